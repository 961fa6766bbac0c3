import { byId, element } from "./dom.js";
import { acceptDrops, looksLikeCells, pastedTable } from "./files.js";
import { Form } from "./form.js";
import { Runner } from "./runner.js";
import { Sheet } from "./sheet.js";
import { enableTooltips } from "./tooltip.js";

const pages = await (await fetch("/workbench/pages")).json();
const sheets = new Map(); // by job, so that leaving a page loses nothing

const form = new Form(() => {
  history.replaceState(null, "", form.sheet.link() ?? `#/${form.sheet.job.path}`);
  runner.schedule();
});
const runner = new Runner(form);

function open(sheet) {
  sheets.set(sheet.job, sheet);
  form.show(sheet);
  byId("layouts").replaceChildren();
  runner.settle("working");
  runner.schedule(0);
}

function showNavigation(page, job) {
  const link = (label, target, current) => element("a", { href: `#/${target.path}`, ariaCurrent: current ? "page" : null }, label);
  const focused = document.activeElement?.closest("nav")?.id;
  byId("pages").replaceChildren(...pages.map((each) => link(each.title, each.jobs[0], each === page)));
  byId("tabs").replaceChildren(...(page.jobs.length > 1 ? page.jobs : []).map((each) => link(each.title, each, each === job)));
  if (focused) byId(focused).querySelector("[aria-current]")?.focus();
  byId("title").textContent = page.title;
  byId("summary").textContent = job.summary + ".";
  byId("details").textContent = job.details.replace(/(?<!\n)\n(?![\n ])/g, " ");
  document.title = `${job.title} · hgkit`;
}

async function navigate() {
  const address = location.hash;
  const [, path, query] = address.match(/^#\/([^?]*)(?:\?(.*))?$/) ?? [];
  const job = pages.flatMap((page) => page.jobs).find((each) => each.path === path) ?? pages[0].jobs[0];
  const sheet = query === undefined ? sheets.get(job) ?? await Sheet.example(job) : await Sheet.fromQuery(job, new URLSearchParams(query));
  if (address !== location.hash) return;
  showNavigation(pages.find((page) => page.jobs.includes(job)), job);
  open(sheet);
}

// A file or cells that miss their field still go to the job's main table.
function takeAnywhere(files) {
  const param = form.sheet.job.params.find((each) => each.is_file || (each.positional && each.may_be_file));
  if (param) form.adopt(param, files);
}

acceptDrops(document.body, takeAnywhere);
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!event.target.closest?.("input, textarea") && looksLikeCells(text)) takeAnywhere(pastedTable(text));
});
byId("skip").onclick = () => byId("form").querySelector("input:not([hidden]), select, textarea, button")?.focus();
byId("reset").onclick = async () => {
  history.replaceState(null, "", `#/${form.sheet.job.path}`);
  open(await Sheet.example(form.sheet.job));
};
byId("clear").onclick = () => {
  open(new Sheet(form.sheet.job));
  form.changed();
};
addEventListener("hashchange", navigate);
enableTooltips();
await navigate();
