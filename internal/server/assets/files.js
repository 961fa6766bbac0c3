import { baseName, button, element } from "./dom.js";

const largestEditable = 500_000;

async function readAll(list) {
  return Promise.all([...list].map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })));
}

export const pastedTable = (text) => [{ name: "pasted.tsv", bytes: new TextEncoder().encode(text) }];

export const looksLikeCells = (text) => /[\t,;]/.test(text) && text.trim().includes("\n");

// Calls take with the files that are dropped on a node.
export function acceptDrops(node, take) {
  node.ondragover = (event) => {
    event.preventDefault();
    node.classList.add("dropping");
  };
  node.ondragleave = () => node.classList.remove("dropping");
  node.ondrop = async (event) => {
    event.preventDefault();
    event.stopPropagation();
    document.querySelectorAll(".dropping").forEach((each) => each.classList.remove("dropping"));
    const files = await readAll(event.dataTransfer.files);
    if (files.length > 0) take(files);
  };
}

export function chooser(id, label, take) {
  const input = element("input", { id: `upload-${id}`, type: "file", multiple: true, hidden: true });
  input.onchange = async () => input.files.length > 0 && take(await readAll(input.files));
  return [button(label, () => input.click(), { id: `choose-${id}` }), input];
}

function chips(names, remove) {
  return element("span", { className: "chips" }, names.map((name) =>
    element("span", { className: "chip" }, baseName(name), button("×", () => remove(name), { ariaLabel: `Remove ${baseName(name)}` }))));
}

// Returns a file's text, or null if it is a workbook, in another encoding, or long.
function editableText(bytes) {
  if (bytes.length > largestEditable || bytes.includes(0)) return null;
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return null;
  }
}

function editor(param, sheet, form) {
  const [name] = sheet.get(param.name);
  const text = name === undefined ? "" : editableText(sheet.files.get(name) ?? new Uint8Array());
  if (text === null || param.repeatable) return null;
  const area = element("textarea", {
    id: `field-${param.name}`, value: text, rows: text === "" ? 2 : 8, wrap: "off", spellcheck: false,
    placeholder: "Drop a file here, or paste\ncells with their header row",
  });
  area.oninput = () => {
    sheet.edit(param, area.value);
    form.changed();
  };
  // Pasted cells replace an example; they do not land in the middle of it.
  area.onpaste = (event) => {
    const pasted = event.clipboardData.getData("text/plain");
    if (!sheet.fromExample.has(param.name) || !looksLikeCells(pasted)) return;
    event.preventDefault();
    form.adopt(param, pastedTable(pasted));
  };
  return area;
}

export function fileControl(param, sheet, form) {
  const take = (files) => form.adopt(param, files);
  const remove = (name) => {
    sheet.set(param.name, sheet.get(param.name).filter((other) => other !== name));
    form.rebuild();
  };
  const zone = element("div", { className: "zone" },
    element("div", { className: "zone-bar" }, chips(sheet.get(param.name), remove), chooser(param.name, "Choose…", take)),
    editor(param, sheet, form));
  acceptDrops(zone, take);
  return zone;
}

export function attachmentControl(sheet, form) {
  const take = (files) => {
    sheet.attach(files);
    form.rebuild();
  };
  const remove = (name) => {
    sheet.attachments = sheet.attachments.filter((other) => other !== name);
    form.rebuild();
  };
  const zone = element("div", { className: "zone" },
    element("div", { className: "zone-bar" }, chips(sheet.attachments, remove), chooser("attachments", "Add…", take)));
  acceptDrops(zone, take);
  return element("div", { className: "field" }, element("label", { htmlFor: "choose-attachments" }, "Files that it names"), zone);
}
