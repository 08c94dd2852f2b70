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
 * @template {HTMLElement} T
 * @param {Element} parent
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
export function within(parent, selector, kind) {
  const found = parent.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page lacks its element '${selector}'`);
  return found;
}

/** @param {string} id of a template that holds one element */
export function copyOfTemplate(id) {
  return /** @type {HTMLElement} */ (document.importNode(element(id, HTMLTemplateElement).content.children[0], true));
}

/**
 * Tells the listeners that a control has changed, as if the user had typed.
 * @param {Element} control
 */
export function changed(control) {
  control.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * Leaves a list that would stay the same alone, and with it what the user has selected there.
 * @param {Element} list
 * @param {string[][]} facts each a name and a text
 */
export function listFacts(list, facts) {
  if (list.textContent !== facts.flat().join(""))
    list.replaceChildren(...facts.flatMap(([name, text]) => [make("dt", name), make("dd", text)]));
}

/**
 * Shows a message until it is dismissed, and each only once.
 * @param {string} message
 * @param {string} [file] the name of the one that it is about
 */
export function complain(message, file = "") {
  const list = element("problem-list");
  if (![...list.children].some((item) => item.textContent === message))
    list.appendChild(make("li", message)).dataset.file = file;
  element("problems").hidden = false;
}

/** @param {string} file the name of one that has gone, or has been replaced */
export function withdrawComplaints(file) {
  const list = element("problem-list");
  for (const item of list.querySelectorAll("li")) if (item.dataset.file === file) item.remove();
  element("problems").hidden = list.children.length === 0;
}

export function dismissComplaints() {
  element("problem-list").replaceChildren();
  element("problems").hidden = true;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
