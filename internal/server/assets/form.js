import { byId, capitalized, element } from "./dom.js";
import { attachmentControl, chooser, fileControl } from "./files.js";

const other = "\u0000other";

// Form shows a sheet's parameters, and calls changed after each edit.
export class Form {
  constructor(changed) {
    this.changed = changed;
    this.node = byId("form");
    this.node.onsubmit = (event) => event.preventDefault();
  }

  show(sheet) {
    const wasOpen = this.sheet === sheet && this.node.querySelector("details")?.open;
    const focused = document.activeElement?.id;
    this.sheet = sheet;
    const { params } = sheet.job;
    const folded = (param) => param.advanced && !(sheet.job.example ?? []).some((arg) => arg.name === param.name);
    const fields = params.filter((param) => !folded(param)).map((param) => this.field(param));
    if (sheet.attachments.length > 0 || sheet.entries().some(([, value]) => /\.toml$/i.test(value))) {
      fields.splice(1, 0, attachmentControl(sheet, this));
    }
    const more = params.filter(folded);
    const open = wasOpen || (!this.node.contains(byId(focused)) && more.some((param) => sheet.get(param.name).length > 0));
    if (more.length > 0) fields.push(element("details", { open }, element("summary", {}, "More options"), more.map((param) => this.field(param))));
    this.node.replaceChildren(...fields);
    byId(focused)?.focus();
  }

  rebuild() {
    this.show(this.sheet);
    this.changed();
  }

  adopt(param, files) {
    this.sheet.adopt(param, files);
    this.rebuild();
  }

  field(param) {
    const id = `field-${param.name}`;
    const control = this.control(param, id);
    const tag = this.sheet.fromExample.has(param.name) && element("em", {}, "example");
    const units = param.units && element("span", { className: "units" }, param.units.join(", "));
    const node = element("div", { className: param.switch ? "field switch" : "field" },
      element("label", { htmlFor: id }, capitalized(param.name.replaceAll("-", " ")), tag, units), control,
      element("p", { id: `error-${param.name}`, className: "error", role: "alert" }),
      element("p", { id: `help-${param.name}`, className: "help" }, param.help));
    node.oninput = () => tag && tag.remove();
    for (const input of node.querySelectorAll("input, select, textarea")) {
      input.setAttribute("aria-describedby", `error-${param.name} help-${param.name}`);
      input.required = param.required;
    }
    return node;
  }

  control(param, id) {
    const values = this.sheet.get(param.name);
    const set = (texts) => {
      this.sheet.set(param.name, texts);
      this.changed();
    };
    if (param.is_file) return fileControl(param, this.sheet, this);
    if (param.switch) return element("input", { id, type: "checkbox", checked: values[0] === "true", oninput: (e) => set(e.target.checked ? ["true"] : []) });
    if (param.repeatable) {
      return element("textarea", { id, rows: 2, value: values.join("\n"), placeholder: "one on each line", spellcheck: false, oninput: (e) => set(e.target.value.split("\n")) });
    }
    const placeholder = param.placeholder === "DATE" ? "YYYY-MM-DD" : param.default;
    const text = element("input", { id, type: "text", value: values[0] ?? "", placeholder, spellcheck: false, oninput: (e) => set([e.target.value]) });
    const row = element("div", { className: "row" }, text, param.may_be_file && chooser(param.name, "File…", (files) => this.adopt(param, files)));
    return param.choices?.length > 0 ? this.choice(param, text, row, set) : row;
  }

  // A list of the usual values. If others are allowed, the last entry reveals row.
  choice(param, text, row, set) {
    const option = (value, label) => element("option", { value }, label);
    const select = element("select", { id: text.id },
      param.default === "" && option("", "not set"), param.choices.map((name) => option(name, name)), param.open && option(other, "other…"));
    const current = text.value || param.default;
    select.value = current === "" || param.choices.includes(current) ? current : other;
    Object.assign(text, { id: `other-${param.name}`, ariaLabel: `Another ${param.name}`, placeholder: "" });
    row.hidden = select.value !== other;
    select.oninput = () => {
      row.hidden = select.value !== other;
      text.value = "";
      set(row.hidden ? [select.value] : []);
    };
    return [select, row];
  }

  // Shows a problem beside its field, and reports whether there is such a field.
  mark(problem) {
    this.node.querySelectorAll(".error").forEach((node) => node.replaceChildren());
    this.node.querySelectorAll("[aria-invalid]").forEach((node) => node.removeAttribute("aria-invalid"));
    const place = problem?.field && byId(`error-${problem.field}`);
    if (!place) return false;
    place.textContent = problem.detail;
    byId(`field-${problem.field}`)?.setAttribute("aria-invalid", "true");
    place.closest("details")?.setAttribute("open", "");
    return true;
  }
}
