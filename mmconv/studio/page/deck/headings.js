// The song's sections, as a row of buttons that moves with the roll.

import { make, refill } from "./dom.js";
import { GUTTER } from "./roll.js";

/** @import { Deck } from "./deck.js" */

const SHADES = 4;

export class Headings {
  #deck;
  #row = make("div");
  #shown = "";
  element = make("div", { className: "headings", role: "group", ariaLabel: "Sections" }, this.#row);

  /** @param {Deck} deck */
  constructor(deck) {
    this.#deck = deck;
    this.element.style.paddingLeft = `${GUTTER}px`;
  }

  draw() {
    const deck = this.#deck;
    const { song, start, span, selection } = deck.roll;
    const shown = JSON.stringify([song?.headings, song?.seconds, start, span, selection]);
    if (!song || shown === this.#shown) return;
    this.#shown = shown;
    const names = [...new Set(song.data.headings.map(([name]) => name))];
    const buttons = song.headings.map(({ name, bars }) => {
      const [from, to] = song.spanOf(bars);
      const onclick = () => {
        deck.select(bars);
        if (!deck.player.isPlaying) deck.player.seek(from);
      };
      const label = `Section ${name}, bars ${bars.join(" to ")}`;
      const className = `shade-${names.indexOf(name) % SHADES}`;
      const ariaPressed = String(String(bars) === String(selection));
      const button = make(
        "button",
        { name: label, title: label, ariaLabel: label, className, ariaPressed, onclick },
        name,
      );
      // The keyboard can reach a section that is out of view.
      button.onfocus = () =>
        (to <= deck.roll.start || from >= deck.roll.start + deck.roll.span) && deck.scrollTo(from);
      const left = from < start && start < to ? start : from;
      Object.assign(button.style, {
        left: `${(100 * (left - start)) / span}%`,
        width: `${(100 * (to - left)) / span}%`,
      });
      return button;
    });
    refill(this.#row, buttons);
  }
}
