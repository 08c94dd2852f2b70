// What view/page/page.c has put into the page.

/**
 * @typedef {{name: string, content: string[] | Blob | URL, levels?: number, stamp?: string}} Input A file: runs of
 * base64, the user's own, or a server's. With `levels` it was cut short on purpose, and has only so many.
 */

/** @param {string[]} runs */
export function fromBase64(runs) {
  const texts = runs.map((run) => atob(run));
  const bytes = new Uint8Array(texts.reduce((sum, text) => sum + text.length, 0));
  let at = 0;
  for (const text of texts) for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
  return bytes;
}

/**
 * The blocks of one kind. Each goes on through the elements after it that name no kind.
 * @param {string} kind
 */
function blocks(kind) {
  return [...document.querySelectorAll(`script[data-kind="${kind}"]`)].map((first) => {
    const runs = [first.textContent];
    for (let next = first.nextElementSibling; next?.matches("[type]:not([data-kind])"); next = next.nextElementSibling)
      runs.push(next.textContent);
    return runs;
  });
}

/** @param {string} kind */
function texts(kind) {
  return blocks(kind).map((runs) => new TextDecoder().decode(fromBase64(runs)));
}

export function readEmbedded() {
  const names = texts("name");
  const levels = texts("levels").map((text) => (text === "all" ? undefined : Number(text)));
  const found = {
    decoder: fromBase64(blocks("decoder")[0]),
    /** @type {import("./form.js").Start} */
    figure: JSON.parse(texts("figure")[0]),
    level: Number(texts("level")[0]),
    list: texts("list").at(0),
    /** @type {Input[]} */
    inputs: blocks("file").map((content, k) => ({ name: names[k], content, levels: levels[k] })),
  };
  for (const block of document.querySelectorAll("script[type]")) block.remove(); // they may be large
  return found;
}
