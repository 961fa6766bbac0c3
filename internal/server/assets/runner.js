import { button, byId } from "./dom.js";
import { showLayouts } from "./layouts.js";

const formats = { pdf: "PDF", html: "HTML", xlsx: "XLSX", csv: "CSV", json: "JSON", txt: "Text" };
const typingPause = 200;
const unreachable = "The server does not answer. Is hgkit serve still running?";

const post = (path, body, signal) => fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body, signal });

async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = chunk.value.split("\n");
    lines[0] = pending + lines[0];
    pending = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

// Runner keeps the result in step with the form. A result that no longer
// belongs to the inputs is dimmed at once, and removed if they are faulty.
export class Runner {
  constructor(form) {
    this.form = form;
    byId("downloads").append(...Object.entries(formats).map(([format, label]) =>
      button(label, () => this.download(format), { id: `download-${format}`, title: `Download as ${label}` })));
    byId("copy-command").onclick = () => this.copy(byId("command").textContent, "The command is copied.");
    byId("copy-link").onclick = () => this.copy(location.origin + "/" + form.sheet.link(), "The link is copied.");
    byId("cancel").onclick = () => {
      this.stop();
      this.settle("cancelled", "Cancelled. ", button("Run again", () => this.schedule(0)));
    };
  }

  stop() {
    clearTimeout(this.timer);
    clearTimeout(this.slow);
    this.controller?.abort();
    byId("work").hidden = true;
  }

  schedule(delay = typingPause) {
    this.stop();
    this.enter("working");
    this.timer = setTimeout(() => this.run(), delay);
  }

  enter(state) {
    byId("result").dataset.state = state;
    byId("result").ariaBusy = String(state === "working");
    for (const control of byId("toolbar").querySelectorAll("button")) control.disabled = state !== "done";
    const unshareable = this.form.sheet.link() === null;
    byId("copy-link").disabled ||= unshareable;
    byId("copy-link").title = unshareable ? "A calculation on your own files cannot be shared as a link" : "";
  }

  settle(state, ...message) {
    this.enter(state);
    byId("message").replaceChildren(...message);
    if (state === "done") return;
    byId("result").replaceChildren();
    byId("command").replaceChildren();
  }

  async run() {
    const { sheet } = this.form;
    const { signal } = (this.controller = new AbortController());
    this.slow = setTimeout(() => this.progress({ stage: "Working" }), 400);
    try {
      const response = await post(`/workbench/run/${sheet.job.path}`, sheet.body(), signal);
      if (!response.ok) return this.finish({ problem: await response.json() });
      for await (const event of events(response)) {
        if (signal.aborted) return;
        if (event.progress) this.progress(event.progress);
        else this.finish(event);
      }
    } catch {
      if (!signal.aborted) this.finish({ problem: { detail: unreachable } });
    }
  }

  progress({ stage, done, total }) {
    clearTimeout(this.slow);
    byId("work").hidden = false;
    byId("stage").textContent = stage;
    if (total) Object.assign(byId("progress"), { max: total, value: done });
    else byId("progress").removeAttribute("value");
  }

  finish({ html, command, layouts, problem }) {
    clearTimeout(this.slow);
    byId("work").hidden = true;
    const placed = this.form.mark(problem);
    showLayouts(layouts ?? [], this.form, Boolean(problem) && /column|unit/.test(problem.detail));
    if (problem) return this.settle("failed", placed ? "No result yet: see the note beside the input." : problem.detail);
    byId("result").innerHTML = html; // the server escapes all text, and the page's policy allows no inline script
    byId("command").textContent = command;
    this.settle("done");
  }

  async download(format) {
    const { sheet } = this.form;
    try {
      const response = await post(`/api/v1/${sheet.job.path}?format=${format}`, sheet.body());
      if (!response.ok) return byId("message").replaceChildren((await response.json()).detail);
      const link = Object.assign(document.createElement("a"), {
        href: URL.createObjectURL(await response.blob()), download: `${sheet.job.path.replace("/", "-")}.${format}`,
      });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    } catch {
      byId("message").replaceChildren(unreachable);
    }
  }

  // Browsers offer the clipboard only on loopback and HTTPS; elsewhere show the text.
  async copy(text, confirmation) {
    try {
      await navigator.clipboard.writeText(text);
      byId("message").replaceChildren(confirmation);
    } catch {
      byId("message").replaceChildren(text);
      getSelection().selectAllChildren(byId("message"));
    }
  }
}
