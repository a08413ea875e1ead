// Describe elements with `h`, and bring the page in line with `render`. Only what differs is
// touched, so focus and typed text stay. Strings become text nodes, and are never parsed as HTML.

/**
 * @typedef {{ tag: string, props: Record<string, any>, children: (View | string)[] }} View
 * @typedef {View | string | number | boolean | null | undefined | Children} Child
 * @typedef {readonly Child[]} Children
 */

// These are set as properties, because their attributes give only the first value.
const PROPERTIES = new Set(["value", "checked"]);
/** @type {WeakMap<Node, View | string>} */
const shown = new WeakMap();

/**
 * Describe an element. A `key` among the props identifies it in a list.
 * @param {string} tag @param {Record<string, any> | null} [props] @param {Child[]} children
 * @returns {View}
 */
export function h(tag, props, ...children) {
  return { tag, props: props ?? {}, children: flatten(children) };
}

/** Make these the parent's children. @param {Element} parent @param {Child[]} children */
export function render(parent, ...children) {
  updateChildren(parent, flatten(children));
}

/**
 * A child that is left out becomes an empty text, so that its siblings keep their places.
 * @param {Children} children @returns {(View | string)[]}
 */
function flatten(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return flatten(child);
    if (child === null || child === undefined || typeof child === "boolean") return "";
    return typeof child === "number" ? String(child) : /** @type {View | string} */ (child);
  });
}

/** Return a function that names each child by its tag, and its key or else its place. */
function namer() {
  let place = 0;
  /** @param {View | string | undefined} view */
  return (view) =>
    typeof view === "object" ? `${view.tag} ${view.props.key ?? place++}` : `#text ${place++}`;
}

/** @param {Element} parent @param {(View | string)[]} views */
function updateChildren(parent, views) {
  const [nameOld, nameNew] = [namer(), namer()];
  const unused = new Map([...parent.childNodes].map((node) => [nameOld(shown.get(node)), node]));
  const nodes = views.map((view) => {
    const name = nameNew(view);
    const node = unused.get(name) ?? create(view);
    unused.delete(name);
    update(node, view);
    return node;
  });
  for (const node of unused.values()) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** @param {View | string} view */
function create(view) {
  return typeof view === "string" ? document.createTextNode("") : document.createElement(view.tag);
}

/** @param {ChildNode} node @param {View | string} view */
function update(node, view) {
  const before = shown.get(node);
  if (before === view) return;
  shown.set(node, view);
  if (typeof view === "string") {
    node.textContent = view;
    return;
  }
  const element = /** @type {Element} */ (node);
  // The children come first, because a select's value must be one of its options.
  updateChildren(element, view.children);
  const old = typeof before === "object" ? before.props : {};
  for (const name of Object.keys({ ...old, ...view.props })) {
    if (name !== "key" && old[name] !== view.props[name]) setProp(element, name, view.props[name]);
  }
}

/** @param {Element} element @param {string} name @param {unknown} value */
function setProp(element, name, value) {
  if (value !== undefined && (name.startsWith("on") || PROPERTIES.has(name))) {
    Reflect.set(element, name, value);
  } else if (value === undefined || value === null || value === false) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, value === true ? "" : String(value));
  }
}
