export const byId = (id) => document.getElementById(id);

// Builds an element. Children that are strings become text, never markup.
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter(Boolean));
  return node;
}

export const button = (label, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, label);

export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const baseName = (path) => path.slice(path.lastIndexOf("/") + 1);
