// Makes and finds elements. A string that is given as a child always becomes text, never markup.

/** @typedef {Node | string | false | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Child[]} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  fill(made, ...children);
  return made;
}

/**
 * Replaces the children of an element, and leaves out those that are false or empty.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * @param {string} className
 * @param {() => void} onClick
 * @param {Child[]} children
 */
export function button(className, onClick, ...children) {
  const made = element("button", className, ...children);
  made.type = "button";
  made.addEventListener("click", onClick);
  return made;
}

/**
 * Finds a part of the page by its class. Ids are not used, because a card chooses its own.
 * @template {Element} Type
 * @param {string} className
 * @param {new () => Type} type
 */
export function part(className, type) {
  const found = document.querySelector(`.${className}`);
  if (!(found instanceof type)) throw new Error(`The page has no ${className}.`);
  return found;
}
