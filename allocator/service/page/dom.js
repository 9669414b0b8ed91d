// Panels describe their elements, and `patch` changes only what differs, so focus and scroll stay.
// Children are elements or text, never markup, so users' names stay text.

const described =
  (space) =>
  (tag, attributes = {}, ...children) => ({
    space,
    tag,
    attributes,
    children: children.flat(Infinity).map(asChild),
  });

// What is left out still holds its place, so that its siblings keep their elements.
const asChild = (child) => (child?.tag ? child : child || child === 0 ? String(child) : "");

export const html = described("http://www.w3.org/1999/xhtml");
export const svg = described("http://www.w3.org/2000/svg");

export const button = (text, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, text);

// `choices` are pairs of a value and its text.
export const select = (choices, value, choose, attributes = {}) =>
  html(
    "select",
    { value, onchange: (event) => choose(event.target.value), ...attributes },
    choices.map(([each, text]) => html("option", { value: each }, text)),
  );

export const checkbox = (checked, toggle, attributes = {}) =>
  html("input", {
    type: "checkbox",
    checked,
    onchange: (event) => toggle(event.target.checked),
    ...attributes,
  });

export function tableHead(titles) {
  const cells = titles.map((title) => html("th", { scope: "col" }, title));
  return html("thead", {}, html("tr", {}, cells));
}

export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const listed = (names, most = 6) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

const shown = new WeakMap(); // element → its description
let typingIn = null;
addEventListener("input", (event) => (typingIn = event.target), true);
addEventListener("input", () => (typingIn = null));

export function patch(parent, children) {
  const nodes = [...parent.childNodes];
  children.map(asChild).forEach((child, place) => {
    const node = nodes[place];
    const fresh = node && fits(node, child) ? node : created(child);
    if (child.tag) update(fresh, child);
    else if (fresh.data !== child) fresh.data = child;
    if (!node) parent.append(fresh);
    else if (fresh !== node) node.replaceWith(fresh);
  });
  for (const node of nodes.slice(children.length)) node.remove();
}

function fits(node, child) {
  if (!child.tag) return node.nodeType === Node.TEXT_NODE;
  const before = shown.get(node);
  return before?.tag === child.tag && before.attributes.type === child.attributes.type;
}

const created = (child) =>
  child.tag ? document.createElementNS(child.space, child.tag) : document.createTextNode(child);

function update(node, description) {
  if (shown.get(node) === description) return;
  const [before, now] = [shown.get(node)?.attributes ?? {}, description.attributes];
  shown.set(node, description);
  patch(node, description.children);
  for (const name of Object.keys({ ...before, ...now })) {
    const value = now[name];
    if (name.startsWith("on")) node[name] = value;
    else if (name === "checked") node.checked = Boolean(value);
    else if (name === "value" && description.tag === "select") node.value = value;
    else if (value === before[name]) continue;
    else if (name === "value" && node === typingIn)
      continue; // or "2 " would lose its space
    else if (name === "value") node.value = value ?? "";
    else if (value === undefined || value === null || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
}
