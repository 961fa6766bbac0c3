import { baseName, byId, element } from "./dom.js";

// Shows how each table was understood, with controls that correct it.
export function showLayouts(layouts, form, failed) {
  const panel = byId("layouts");
  const focused = panel.contains(document.activeElement) && document.activeElement.id;
  const opened = new Set([...panel.querySelectorAll("details[open]")].map((node) => node.dataset.file));
  const correctable = form.sheet.job.params.some((param) => param.name === "column");
  panel.replaceChildren(...(correctable ? layouts : []).map((layout, index) => {
    const found = layout.columns.filter((column) => column.header !== "");
    const node = element("details", { open: failed || opened.has(layout.file) },
      element("summary", {}, element("b", {}, baseName(layout.file)), " was read as ",
        found.map((column) => column.name + (column.unit ? ` [${column.unit}]` : "")).join(", ") || "no known column"),
      element("p", { className: "help" }, `${layout.form}; header on line ${layout.header_line}. Correct a column or its unit here.`),
      element("div", { className: "columns" }, layout.columns.map((column) => row(layout, column, `${index}-${column.name}`, form))));
    node.dataset.file = layout.file;
    return node;
  }));
  if (focused) byId(focused)?.focus();
}

function row(layout, column, id, form) {
  const correct = (parameter, value) => {
    form.sheet.assign(parameter, column.name, value);
    form.rebuild();
  };
  const header = element("select", { id: `header-${id}`, onchange: () => correct("column", header.value) },
    element("option", { value: "" }, "none"), layout.headers.filter(Boolean).map((name) => element("option", { value: name }, name)));
  header.value = column.header;
  const unit = element("input", {
    id: `unit-${id}`, type: "text", value: column.unit, placeholder: column.has_unit ? "unit" : "", ariaLabel: `Unit of ${column.name}`,
    disabled: !column.has_unit || column.header === "", onchange: () => correct("column-unit", unit.value.trim() || null),
  });
  return element("div", {}, element("label", { htmlFor: header.id }, column.name + (column.required ? " (needed)" : "")), header, unit);
}
