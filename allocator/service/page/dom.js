// Panels describe their elements, and `patch` changes only what differs, so focus and scroll stay.
// Children are elements or text, never markup, so users' names stay text.
// Where siblings can come, go or move, give each a `key`: an element never passes to another key,
// so the cursor cannot end up in another field.

const described =
  (space) =>
  (tag, { key, ...attributes } = {}, ...children) => ({
    space,
    tag,
    key,
    attributes,
    children: children.flat(Infinity).map(asChild),
  });

// What is left out still holds its place, so that its siblings keep their elements.
const asChild = (child) => (child?.tag ? child : child || child === 0 ? String(child) : "");

export const html = described("http://www.w3.org/1999/xhtml");
export const svg = described("http://www.w3.org/2000/svg");

// For items that are known only by their place: when one comes or goes, all are made anew.
export const keyByPlace = (place, list) => `${place} of ${list.length}`;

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
  const descriptions = children.map(asChild);
  const nodes = nodesFor(descriptions, [...parent.childNodes]);
  arrange(parent, nodes);
  descriptions.forEach((child, place) => {
    const node = nodes[place];
    if (child.tag) update(node, child);
    else if (node.data !== child) node.data = child;
  });
}

// Each child takes the next old node that has its key, or that has none if it has none.
function nodesFor(children, oldNodes) {
  const byKey = new Map();
  for (const node of oldNodes.toReversed()) {
    const key = shown.get(node)?.key;
    if (!byKey.has(key)) byKey.set(key, []);
    byKey.get(key).push(node);
  }
  return children.map((child) => {
    const node = byKey.get(child.key)?.pop();
    return node && fits(node, child) ? node : created(child);
  });
}

// To move a node takes the focus from it, so those that are in order are left alone.
function arrange(parent, nodes) {
  const wanted = new Set(nodes);
  for (const node of [...parent.childNodes]) if (!wanted.has(node)) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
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
    else if (name === "open") node.open ||= Boolean(value); // only the user folds it again
    else if (name === "value" && node === typingIn)
      continue; // or "2 " would lose its space
    else if (name === "value") node.value = value ?? "";
    else if (value === undefined || value === null || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
}
