// What the mouse, a finger and the keyboard do on the roll.

import { RULER } from "./roll.js";

/** @import { Deck } from "./deck.js" */

const DRAG_PIXELS = 5;

/** @param {Deck} deck */
export function listen(deck) {
  listenToPointer(deck);
  listenToKeys(deck);
  const { roll } = deck;
  roll.overview.onpointerdown = roll.overview.onpointermove = (event) => {
    if (event.type === "pointerdown") roll.overview.setPointerCapture(event.pointerId);
    if (!event.buttons || !roll.song) return;
    deck.scrollTo((event.offsetX / roll.overview.clientWidth) * roll.song.seconds - roll.span / 2);
  };
  roll.element.onwheel = (event) => {
    const sideways = event.deltaX || (event.shiftKey ? event.deltaY : 0);
    if (event.ctrlKey || event.metaKey)
      deck.zoom(Math.exp(-event.deltaY / 200), roll.secondsAt(event.offsetX));
    else if (sideways) deck.scrollTo(roll.start + roll.secondsAt(sideways) - roll.secondsAt(0));
    else return;
    event.preventDefault();
  };
}

/**
 * A click moves the cursor, and a drag selects bars. A finger scrolls instead, except on the bar numbers.
 * @param {Deck} deck
 */
function listenToPointer(deck) {
  const { roll } = deck;
  /** @type {{x: number, seconds: number, scrolls: boolean, hasMoved: boolean} | null} */
  let drag = null;
  roll.element.onpointerdown = (event) => {
    if (event.button) return;
    roll.element.setPointerCapture(event.pointerId);
    const scrolls = event.pointerType === "touch" && event.offsetY > RULER;
    drag = { x: event.offsetX, seconds: roll.secondsAt(event.offsetX), scrolls, hasMoved: false };
  };
  roll.element.onpointermove = (event) => {
    deck.describe(drag ? [] : roll.notesAt(event.offsetX, event.offsetY));
    if (!drag || !roll.song) return;
    drag.hasMoved ||= Math.abs(event.offsetX - drag.x) > DRAG_PIXELS;
    if (!drag.hasMoved) return;
    const seconds = roll.secondsAt(event.offsetX);
    if (drag.scrolls) return deck.scrollTo(roll.start + drag.seconds - seconds);
    if (!roll.shows(seconds)) deck.scrollTo(roll.start + (Math.sign(seconds - roll.start) * roll.span) / 60);
    deck.select([Math.floor(roll.song.barAt(drag.seconds)), Math.floor(roll.song.barAt(seconds))]);
  };
  roll.element.onpointerup = () => {
    if (drag && !drag.hasMoved) deck.seek(drag.seconds);
    drag = null;
  };
  roll.element.onpointercancel = roll.element.onpointerleave = () => {
    drag = null;
    deck.describe([]);
  };
}

/** @param {Deck} deck */
function listenToKeys(deck) {
  const { roll, player } = deck;
  let anchor = 0;
  roll.element.onkeydown = (event) => {
    const song = roll.song;
    if (!song || event.altKey || event.ctrlKey || event.metaKey) return;
    const steps = { ArrowLeft: -1, ArrowRight: 1, PageUp: -8, PageDown: 8, Home: -1e9, End: 1e9 }[event.key];
    if (!steps) return;
    event.preventDefault();
    const bar = Math.floor(song.barAt(player.position + 0.001));
    if (!event.shiftKey) return deck.seek(song.secondsAt(Math.min(bar + steps, song.lastBar)));
    const [first, last] = roll.selection ?? [bar, bar];
    if (anchor !== last || !roll.selection) anchor = first;
    deck.select([anchor, roll.selection ? (anchor === first ? last : first) + steps : bar]);
  };
  /** @type {Record<string, () => void>} */
  const actions = {
    " ": () => deck.togglePlaying(),
    l: () => deck.toggleLooping(),
    s: () => deck.hear({ isChip: !player.sound.isChip }),
    "+": () => deck.zoom(1.5),
    "=": () => deck.zoom(1.5),
    "-": () => deck.zoom(1 / 1.5),
    Escape: () => deck.select(null),
  };
  // A control that is done with gives up the focus, so that Space plays and does not work it again.
  const letGo = (/** @type {string} */ kinds) => {
    if (document.activeElement instanceof HTMLElement && document.activeElement.matches(kinds))
      document.activeElement.blur();
  };
  addEventListener(
    "click",
    ({ detail }) => detail && setTimeout(letGo, 0, "button, summary, [type=checkbox]"),
  );
  addEventListener("keyup", ({ key }) => key === "Enter" && letGo("input"));
  addEventListener("keydown", (event) => {
    // In a list, letters pick an option. Space plays, since the arrows and Enter work the list.
    const takers =
      event.key === " " ? "textarea, input, button, summary" : "textarea, select, input:not([type=checkbox])";
    const isTaken =
      (event.target instanceof Element && event.target.matches(takers)) ||
      document.querySelector("dialog[open]");
    if (isTaken || event.altKey || event.ctrlKey || event.metaKey || !actions[event.key]) return;
    event.preventDefault();
    actions[event.key]();
  });
}
