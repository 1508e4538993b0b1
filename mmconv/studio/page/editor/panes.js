// The handles between the panes. A drag or an arrow key moves one, and a double click puts it back.

import { byId } from "../deck/dom.js";
import { clamp } from "../deck/song.js";

const KEY_PIXELS = 20;
const LEAST_PIXELS = 200;

/** Each handle sets the size of the pane before it, in a variable of the style sheet. */
export function listenToHandles() {
  const main = byId("main", HTMLElement);
  for (const handle of main.querySelectorAll("hr")) {
    const name = `--${handle.dataset.pane}-size`;
    const pane = byId(handle.dataset.pane ?? "", HTMLElement);
    const [start, end] = /** @type {["left", "right"]} */ (
      handle.ariaOrientation === "vertical" ? ["left", "right"] : ["top", "bottom"]
    );
    /** @param {number} [edge] Where the pane is to end. */
    const move = (edge) => {
      const [from, to] = [pane.getBoundingClientRect()[start], main.getBoundingClientRect()[end]];
      const share =
        edge &&
        (100 * clamp(edge - from, LEAST_PIXELS, to - from - LEAST_PIXELS)) /
          (start === "left" ? innerWidth : innerHeight);
      main.style.setProperty(name, share ? `${share}${start === "left" ? "vw" : "vh"}` : "");
      handle.ariaValueNow = share ? String(Math.round(share)) : null;
      remembering(() => localStorage.setItem(name, main.style.getPropertyValue(name)));
    };
    remembering(() => main.style.setProperty(name, localStorage.getItem(name)));
    handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
    handle.onpointermove = (event) => {
      if (handle.hasPointerCapture(event.pointerId)) move((start === "left" ? event.x : event.y) - 5);
    };
    handle.ondblclick = () => move();
    handle.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      move(pane.getBoundingClientRect()[end] + step * KEY_PIXELS);
    };
  }
}

/** @param {() => void} action */
function remembering(action) {
  try {
    action();
  } catch {
    // A browser that keeps nothing has the usual sizes at each visit.
  }
}
