// The keys that work anywhere in the page.
import { stepByKey } from "./boxes.js";
import { element } from "./dom.js";

/**
 * Space plays, also after a click on a control. It is left to a control that was reached by Tab, and to text.
 * @param {() => void} play
 */
export function connectKeys(play) {
  let tabbed = false;
  /** @param {KeyboardEvent} event */
  const plays = ({ key, target }) =>
    key === " " &&
    !element("player").hidden &&
    target instanceof Element &&
    !target.closest("dialog, [type=text]") &&
    !(tabbed && target.matches("button, select, summary, [type=checkbox], [type=color]"));
  addEventListener("pointerdown", () => (tabbed = false), true);
  addEventListener("keydown", (event) => {
    tabbed ||= event.key === "Tab";
    stepByKey(event);
    if (!plays(event)) return;
    event.preventDefault();
    if (!event.repeat) play();
  });
  addEventListener("keyup", (event) => plays(event) && event.preventDefault()); // which is what clicks a button
}
