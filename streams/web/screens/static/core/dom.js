// Describes elements and patches the page to match, so that focus, scrolling and a finger on
// its way to a button survive a live update. Strings only ever become text nodes.

const SVG = "http://www.w3.org/2000/svg";
const described = new WeakMap();

/** `h("a.chip.red", {href, onclick, key}, ...children)`. Children may be nested, or falsy. */
export function h(selector, props, ...children) {
  const [tag, ...classes] = selector.split(".");
  if (props?.constructor !== Object || props.isDescription) return h(selector, {}, props, children);
  const names = [...classes, props.class].filter(Boolean).join(" ");
  return { isDescription: true, tag, props: { ...props, class: names || null }, children };
}

/** Make the children of `parent` match. An element with `own: true` keeps its children. */
export function render(parent, ...children) {
  const wanted = children.flat(Infinity).filter((child) => child || child === 0);
  const spare = groupBy(parent.childNodes, identityOf);
  const nodes = wanted.map((child) => {
    const node = spare.get(identity(child))?.shift() ?? create(child, parent);
    update(node, child);
    return node;
  });
  for (const unused of spare.values()) unused.forEach((node) => node.remove());
  const focused = document.activeElement;
  let cursor = parent.firstChild;
  for (const node of nodes) {
    if (node === cursor) cursor = cursor.nextSibling;
    else parent.insertBefore(node, cursor);
  }
  // Moving an element takes the focus from it.
  if (focused !== document.activeElement && focused?.isConnected)
    focused.focus({ preventScroll: true });
}

/** A function that runs `draw` once before the next paint, however often it is called. */
export function batched(draw) {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      draw();
    });
  };
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

function identity(child) {
  return child.isDescription ? `${child.tag}:${child.props.key ?? ""}` : "text";
}

function identityOf(node) {
  return identity(described.get(node) ?? "");
}

function create(child, parent) {
  if (!child.isDescription) return document.createTextNode("");
  const drawn = child.tag === "svg" || parent.namespaceURI === SVG;
  return drawn ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

function update(node, child) {
  if (!child.isDescription) {
    if (node.data !== String(child)) node.data = String(child);
    return;
  }
  // A view that was kept, because nothing in it changed.
  if (described.get(node) === child) return;
  const before = described.get(node)?.props ?? {};
  described.set(node, child);
  // Children first: a select takes its value only once it has the options.
  if (!child.props.own) render(node, child.children);
  for (const name of Object.keys({ ...before, ...child.props })) {
    if (before[name] !== child.props[name]) set(node, name, child.props[name]);
  }
}

function set(node, name, value) {
  if (name === "key" || name === "own") return;
  if (name === "vars") {
    for (const [variable, each] of Object.entries(value ?? {}))
      node.style.setProperty(`--${variable}`, each);
  } else if (name.startsWith("on")) node[name] = value ?? null;
  else if (name === "checked" || name === "defaultChecked") node[name] = Boolean(value);
  else if (name === "value" && node.matches("input, select, textarea")) {
    if (node.value !== String(value ?? "")) node.value = value ?? "";
  } else if (value == null || (value === false && !name.startsWith("aria-")))
    node.removeAttribute(name);
  else node.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
}
