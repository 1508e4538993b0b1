// Builds elements. Strings always become text nodes, so that a title or a name can never be markup.

const ICONS = {
  play: "M8 5.5v13l11-6.5z",
  pause: "M8.5 6v12M15.5 6v12",
  rewind: "M6 6v12M18 6.5v11l-8.5-5.5z",
  loop: "M17 3l3 3-3 3M4 12v-2a4 4 0 0 1 4-4h12M7 21l-3-3 3-3M20 12v2a4 4 0 0 1-4 4H4",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  close: "M6 6l12 12M18 6L6 18",
  up: "M6 15l6-6 6 6",
  down: "M6 9l6 6 6-6",
  undo: "M9 14L4 9l5-5M4 9h10a5.5 5.5 0 0 1 0 11h-3",
  redo: "M15 14l5-5-5-5M20 9H10a5.5 5.5 0 0 0 0 11h3",
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  more: "M5 12h.01M12 12h.01M19 12h.01",
  listen: "M4 19v-6a8 8 0 0 1 16 0v6h-3v-6h3M4 19h3v-6H4",
};

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {NoInfer<Partial<HTMLElementTagNameMap[Tag]>>} [properties]
 * @param {(Node | string)[]} children
 * @returns {NoInfer<HTMLElementTagNameMap[Tag]>}
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return Object.assign(element, properties);
}

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const space = "http://www.w3.org/2000/svg";
  const picture = document.createElementNS(space, "svg");
  picture.setAttribute("viewBox", "0 0 24 24");
  picture.setAttribute("class", `icon ${name}`);
  picture.appendChild(document.createElementNS(space, "path")).setAttribute("d", ICONS[name]);
  picture.ariaHidden = "true";
  return picture;
}

/**
 * @param {keyof typeof ICONS} name
 * @param {string} label
 * @param {() => void} onclick
 */
export function iconButton(name, label, onclick) {
  return make("button", { className: "square", title: label, ariaLabel: label, onclick }, icon(name));
}

/**
 * Makes the children like the given ones. Elements stay in the page, so that a click that has begun on one
 * is not lost, and an open list stays open. The focus follows an element's `name`.
 * @param {Element} parent
 * @param {Node[]} children
 */
export function refill(parent, children) {
  const focused = parent.contains(document.activeElement) && document.activeElement?.getAttribute("name");
  updateChildren(parent, children);
  const heir = focused && parent.querySelector(`[name="${CSS.escape(focused)}"]`);
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/** @type {(parent: Node, models: Node[]) => void} */
function updateChildren(parent, models) {
  const present = [...parent.childNodes];
  for (const node of present.slice(models.length)) node.remove();
  for (const [index, model] of models.entries()) {
    const node = present[index];
    if (!node) parent.appendChild(model);
    else if (node instanceof HTMLElement && model instanceof HTMLElement && node.tagName === model.tagName)
      update(node, model);
    else if (!node.isEqualNode(model)) node.replaceWith(model);
  }
}

/** @type {(element: HTMLElement, model: HTMLElement) => void} */
function update(element, model) {
  for (const name of new Set([...element.getAttributeNames(), ...model.getAttributeNames()])) {
    const value = model.getAttribute(name);
    if (value === element.getAttribute(name)) continue;
    if (value === null) element.removeAttribute(name);
    else if (name === "style")
      element.style.cssText = value; // The page's policy forbids the attribute.
    else element.setAttribute(name, value);
  }
  Object.assign(element, { onclick: model.onclick, onchange: model.onchange, onfocus: model.onfocus });
  const chosen = model instanceof HTMLSelectElement ? model.value : "";
  updateChildren(element, [...model.childNodes]);
  if (element instanceof HTMLSelectElement && element.value !== chosen) element.value = chosen;
}

/**
 * @param {HTMLSelectElement} select
 * @param {[value: string, label: string][]} options
 * @param {string} chosen
 */
export function setOptions(select, options, chosen) {
  refill(
    select,
    options.map(([value, label]) => make("option", { value }, label)),
  );
  if (select.value !== chosen) select.value = chosen;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`The page has no ${kind.name} called ${id}.`);
  return element;
}

/** @param {number} seconds */
export const clock = (seconds) =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
