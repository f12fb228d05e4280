// @ts-check
// Builds elements and brings the document up to date with them. Strings only
// ever become text nodes and attribute values, never markup.

/** @typedef {Record<string, string | number | boolean | null | undefined | EventListener>} Attributes */

const events = /** @type {const} */ (["onclick", "onchange", "oninput", "onsubmit"]);

/**
 * @param {Element} element
 * @param {Attributes} attributes
 * @param {Children[]} children
 * @returns {Element}
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Object.assign(element, { [name]: value });
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  for (const child of children) {
    if (Array.isArray(child)) fill(element, {}, child);
    else if (child instanceof Node) element.append(child);
    else if (child !== false && child != null) element.append(String(child));
  }
  return element;
}

/**
 * An HTML element.
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...Children} children
 * @returns {Element}
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * An SVG element.
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...Children} children
 * @returns {Element}
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => Children} write
 * @returns {Children} the items, with commas between them
 */
export function commaList(items, write) {
  return items.map((item, i) => [i > 0 && ", ", write(item)]);
}

/**
 * Gives parent these children, changing only what differs, so that focus,
 * selected text and open menus outlive each second's update. An element
 * with data-keep stands for the one that is there.
 * @param {Element} parent
 * @param {Children} children
 * @returns {void}
 */
export function show(parent, children) {
  patchChildren(parent, h("div", {}, children));
}

/**
 * @param {Element} old
 * @param {Element} fresh
 * @returns {void}
 */
function patchChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  wanted.forEach((node, i) => {
    const present = old.childNodes[i];
    if (!present) old.append(node);
    else if (present.nodeName !== node.nodeName) present.replaceWith(node);
    else if (present instanceof Element && node instanceof Element) patch(present, node);
    else if (present.nodeValue !== node.nodeValue) present.nodeValue = node.nodeValue;
  });
  while (old.childNodes.length > wanted.length) old.lastChild?.remove();
}

/**
 * @param {Element} old
 * @param {Element} fresh
 * @returns {void}
 */
function patch(old, fresh) {
  if (fresh.hasAttribute("data-keep")) return;
  const stated = statedValue(old);
  const value = statedValue(fresh);
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  if (old instanceof HTMLElement && fresh instanceof HTMLElement) {
    for (const event of events) Object.assign(old, { [event]: fresh[event] });
  }
  patchChildren(old, fresh);
  // What is being typed stays, unless the address has changed under it, as on going back.
  const due = old !== document.activeElement || value !== stated;
  if (value !== undefined && due && /** @type {HTMLInputElement} */ (old).value !== value) Object.assign(old, { value });
}

/**
 * @param {Element} element
 * @returns {string | undefined} the value that a control was drawn with, whatever has been typed or picked since
 */
function statedValue(element) {
  if (element instanceof HTMLInputElement) return element.defaultValue;
  if (element instanceof HTMLSelectElement) return ([...element.options].find((option) => option.defaultSelected) ?? element.options[0])?.value ?? "";
  return undefined;
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byID(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Makes a listener that is given its control's value.
 * @param {(value: string, control: HTMLInputElement) => void} take
 * @returns {EventListener}
 */
export function withValue(take) {
  return (event) => {
    const control = /** @type {HTMLInputElement} */ (event.target);
    take(control.value, control);
  };
}

/**
 * Reads, or with a value writes, a preference. Some browsers forbid storage.
 * @param {string} key
 * @param {string} [value]
 * @returns {string}
 */
export function preference(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(`availmon.${key}`, value);
    return localStorage.getItem(`availmon.${key}`) ?? "";
  } catch {
    return value ?? "";
  }
}
