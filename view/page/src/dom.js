// The page's elements. Texts go in only as text, never as markup.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [kind]
 * @returns {T}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`the page lacks its element '${id}'`);
  return /** @type {T} */ (found);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {...(string | Node)} children
 */
export function make(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * Shows a message until it is dismissed, and each only once.
 * @param {string} message
 */
export function complain(message) {
  const list = element("problem-list");
  if (![...list.children].some((item) => item.textContent === message)) list.append(make("li", message));
  element("problems").hidden = false;
}

export function dismissComplaints() {
  element("problem-list").replaceChildren();
  element("problems").hidden = true;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
