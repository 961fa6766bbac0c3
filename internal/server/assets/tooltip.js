import { byId } from "./dom.js";

// Shows a plotted point's values at once, also on a touch screen.
export function enableTooltips() {
  const tooltip = byId("tooltip");
  addEventListener("pointerover", ({ target }) => {
    tooltip.hidden = !target.classList?.contains("tip");
    if (tooltip.hidden) return;
    const title = target.querySelector("title");
    if (title) target.dataset.values = title.textContent;
    title?.remove(); // or the browser would show it a second time
    tooltip.textContent = target.dataset.values;
    const point = target.getBoundingClientRect();
    tooltip.style.left = `${Math.max(4, Math.min(point.right + 6, innerWidth - tooltip.offsetWidth - 20))}px`;
    tooltip.style.top = `${Math.max(4, point.top - tooltip.offsetHeight - 4)}px`;
  });
  addEventListener("scroll", () => { tooltip.hidden = true; }, true);
}
