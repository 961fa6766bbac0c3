import { baseName } from "./dom.js";

const isExample = (name) => name.startsWith("examples/");

async function fetchBytes(name) {
  return new Uint8Array(await (await fetch("/" + name)).arrayBuffer());
}

function toBase64(bytes) {
  let binary = "";
  for (let i = 0; i < bytes.length; i += 0x8000) binary += String.fromCharCode(...bytes.subarray(i, i + 0x8000));
  return btoa(binary);
}

// A Sheet is everything that the user has entered for one job.
export class Sheet {
  values = new Map(); // parameter name → list of texts
  files = new Map(); // file name → bytes
  attachments = []; // names of the files that a run file refers to
  fromExample = new Set(); // parameters that still hold the example's value

  constructor(job) {
    this.job = job;
  }

  static example(job) {
    const sheet = new Sheet(job);
    for (const { name, value } of job.example ?? []) {
      sheet.values.set(name, [...sheet.get(name), value]);
      sheet.fromExample.add(name);
    }
    sheet.attachments = [...(job.example_files ?? [])];
    return sheet.loadExamples();
  }

  static fromQuery(job, query) {
    const sheet = new Sheet(job);
    for (const { name } of job.params) sheet.set(name, query.getAll(name));
    return sheet.loadExamples();
  }

  async loadExamples() {
    const names = [...this.values.values(), this.attachments].flat().filter(isExample);
    await Promise.all(names.map(async (name) => this.files.set(name, await fetchBytes(name))));
    return this;
  }

  get(name) {
    return this.values.get(name) ?? [];
  }

  set(name, values) {
    this.values.set(name, values.filter((value) => value.trim() !== ""));
    this.fromExample.delete(name);
  }

  // Sets NAME=VALUE in a repeatable parameter such as column; null removes it.
  assign(parameter, name, value) {
    const others = this.get(parameter).filter((entry) => !entry.startsWith(name + "="));
    this.set(parameter, value === null ? others : [...others, `${name}=${value}`]);
  }

  // Takes the user's own files. The example's names and choices go, lest its
  // device or its flow basis end up on a real certificate; its quantities stay,
  // marked as the example's.
  adopt(param, files) {
    if (this.fromExample.has(param.name)) {
      for (const other of this.job.params) {
        if (this.fromExample.has(other.name) && !other.units) this.set(other.name, []);
      }
      this.attachments = [];
    }
    for (const { name, bytes } of files) this.files.set(name, bytes);
    const names = files.map((file) => file.name);
    if (param.repeatable) return this.set(param.name, [...new Set([...this.get(param.name), ...names])]);
    const main = names.find((name) => /\.toml$/i.test(name)) ?? names[0];
    this.set(param.name, [main]);
    if (!/\.toml$/i.test(main)) for (const name of ["column", "column-unit", "sheet", "decimal", "date-order"]) this.set(name, []);
    this.attach(files.filter((file) => file.name !== main));
  }

  attach(files) {
    for (const { name, bytes } of files) this.files.set(name, bytes);
    const names = files.map((file) => file.name);
    this.attachments = [...this.attachments.filter((name) => !names.includes(baseName(name))), ...names];
  }

  // An edited example is no longer the built-in file, so it loses its folder.
  edit(param, text) {
    const name = baseName(this.get(param.name)[0] ?? "pasted.tsv");
    this.attach(this.attachments.map((old) => ({ name: baseName(old), bytes: this.files.get(old) })));
    this.files.set(name, new TextEncoder().encode(text));
    this.set(param.name, text.trim() === "" ? [] : [name]);
  }

  entries() {
    return this.job.params.flatMap(({ name }) => this.get(name).map((value) => [name, value]));
  }

  fileNames() {
    return [...new Set([...this.entries().map(([, value]) => value), ...this.attachments])].filter((name) => this.files.has(name));
  }

  // The body of a request to the API.
  body() {
    const parameters = Object.fromEntries(this.job.params.map(({ name }) => [name, this.get(name)]));
    const uploads = this.fileNames().filter((name) => !isExample(name)).map((name) => ({ name, base64: toBase64(this.files.get(name)) }));
    return JSON.stringify({ ...parameters, uploads });
  }

  // The address of this calculation, or null if it needs the user's files.
  link() {
    if (!this.fileNames().every(isExample)) return null;
    return `#/${this.job.path}?${new URLSearchParams(this.entries())}`;
  }
}
