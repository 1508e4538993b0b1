// The μMML: a text area over a coloured copy of its text, with marks on the notes that sound.
// It shows the user's own text whenever there is one. Only otherwise does it show what mmconv wrote.

import { byId, make, refill } from "../deck/dom.js";
import { channelColour } from "../deck/paint.js";
import { firstIndex } from "../deck/song.js";
import { hasControl, inPageWords, isShared } from "./fields.js";
import { withText, withTune } from "./project.js";

/** @import { Message } from "../link/link.js" */
/** @import { Listing, Session, Start } from "./session.js" */

/** After a pause this long, typing starts a new step of Undo. So do a space and a move of the caret. */
const STEP_MILLISECONDS = 1000;
const HINTS = {
  own: "This text stays as you write it. Your choices change the music that is made from it.",
  written:
    "c8 is an eighth-note C, r a rest, o the octave and v the volume. An edit takes the song's place, with the choices written in.",
};

export class Code {
  #session;
  #choices;
  #area = byId("source", HTMLTextAreaElement);
  #scroller = byId("code", HTMLElement);
  #follow = byId("follow", HTMLSelectElement);
  #marks = byId("marks", HTMLElement);
  /** @type {Listing | undefined} Only while it is of the text that is shown. */
  #listing;
  #marked = "";
  #tuneKey = "";

  /**
   * @param {Session} session
   * @param {Start} start
   */
  constructor(session, { choices }) {
    this.#session = session;
    this.#choices = choices;
    const [{ work }, area] = [session, this.#area];
    const tuneKeys = choices
      .filter((choice) => hasControl(choice) && !isShared(choice))
      .map(({ key }) => key);
    let last = { inputType: "", timeStamp: 0, caret: 0, project: work.project };
    let continues = false;
    area.onbeforeinput = ({ inputType, timeStamp, data }) => {
      const isInPlace =
        work.project === last.project &&
        area.selectionStart === last.caret &&
        area.selectionEnd === last.caret;
      const isKey = /^(insertText|insertCompositionText|deleteContent)/.test(inputType) && data !== " ";
      continues =
        isInPlace && isKey && inputType === last.inputType && timeStamp - last.timeStamp < STEP_MILLISECONDS;
      last = { ...last, inputType, timeStamp };
    };
    area.oninput = () => {
      this.#colour();
      work.change(withText(work.project, area.value, tuneKeys), continues);
      [last.caret, last.project, continues] = [area.selectionEnd, work.project, false];
    };
    byId("discard", HTMLButtonElement).onclick = () =>
      work.change(withTune(work.project, { ...work.tune?.unedited, unedited: undefined }));
  }

  show() {
    const { work, result, stage, isFresh, faults } = this.#session;
    const { key = "", text: own, file, unedited } = work.tune ?? {};
    const listing = isFresh ? result?.listing : undefined;
    const isSameTune = key === this.#tuneKey;
    this.#setText(
      own ?? listing?.text ?? (isSameTune ? this.#area.value : ""),
      isSameTune && own !== undefined,
    );
    [this.#listing, this.#tuneKey, this.#marked] = [listing, key, "stale"];
    // Text that packing is about to replace must not be edited.
    this.#area.readOnly = own === undefined && !listing;
    this.#area.placeholder = !this.#area.readOnly
      ? ""
      : stage === "failed"
        ? "The μMML appears once the fault is mended."
        : "Packing…";
    this.#scroller.classList.toggle("stale", this.#area.readOnly);
    byId("discard", HTMLButtonElement).disabled = !unedited;
    const messages = own === undefined ? [] : faults.length ? faults : (result?.messages ?? []);
    this.#showFaults(
      messages.filter((message) => message.line && message.file === file),
      own === undefined ? HINTS.written : HINTS.own,
    );
  }

  /** @param {number} seconds */
  markAt(seconds) {
    const [listing, now] = [this.#listing, 1000 * seconds];
    const places = (listing?.marks ?? []).map((marks) => {
      const mark = marks[firstIndex(marks, ([, end]) => end > now)];
      return mark?.[0] <= now ? listing?.places[mark[2]] : undefined;
    });
    if (String(places) === this.#marked) return;
    this.#marked = String(places);
    const marks = places.map((place, channel) => {
      const mark = make("mark", { hidden: !place });
      const [row, column, length] = place ?? [];
      const colour = `var(${channelColour(channel, places.length)})`;
      for (const [name, value] of Object.entries({ row, column, length, colour })) {
        mark.style.setProperty(`--${name}`, String(value));
      }
      return mark;
    });
    this.#marks.replaceChildren(...marks);
    const followed = marks[Number.parseInt(this.#follow.value, 10)];
    const isBeingRead = this.#area === document.activeElement || this.#scroller.matches(":hover");
    if (followed && !followed.hidden && !isBeingRead) this.#reveal(followed);
  }

  /** @param {{offsetTop: number, offsetHeight: number}} line */
  #reveal({ offsetTop, offsetHeight }) {
    const { scrollTop, clientHeight } = this.#scroller;
    if (offsetTop < scrollTop || offsetTop + offsetHeight > scrollTop + clientHeight) {
      this.#scroller.scrollTop = offsetTop - clientHeight / 4;
    }
  }

  #colour() {
    const text = `${this.#area.value}\n`;
    const pieces = document.createDocumentFragment();
    for (const [index, piece] of text.split(/(%.*)/).entries())
      pieces.append(index % 2 ? make("i", {}, piece) : piece);
    byId("coloured", HTMLElement).replaceChildren(pieces);
    const numbers = this.#area.value.split("\n").map((_, line) => line + 1);
    byId("line-numbers", HTMLElement).textContent = numbers.join("\n");
  }

  /**
   * After Undo or Redo, the caret goes to the end of what has changed.
   * @type {(text: string, showsChange: boolean) => void}
   */
  #setText(text, showsChange) {
    const before = this.#area.value;
    if (text === before) return;
    let [start, kept] = [0, 0];
    const most = Math.min(text.length, before.length);
    while (start < most && text[start] === before[start]) start++;
    while (kept < most - start && text.at(-1 - kept) === before.at(-1 - kept)) kept++;
    this.#area.value = text;
    this.#colour();
    if (showsChange) this.#goTo(text.length - kept, 0);
  }

  /** @type {(offset: number, length: number) => void} */
  #goTo(offset, length) {
    this.#area.setSelectionRange(offset, offset + length);
    const offsetHeight = Number.parseFloat(getComputedStyle(this.#area).lineHeight);
    const row = this.#area.value.slice(0, offset).split("\n").length - 1;
    this.#reveal({ offsetTop: row * offsetHeight, offsetHeight });
  }

  /** @type {(faults: Message[], hint: string) => void} */
  #showFaults(faults, hint) {
    const bands = faults.map(({ line, severity }) => {
      const band = make("div", { className: severity });
      band.style.setProperty("--row", String((line ?? 0) - 1));
      return band;
    });
    const items = faults.map(({ line, column, text, severity }) => {
      const onclick = () => {
        const before = this.#area.value.split("\n", (line ?? 1) - 1);
        this.#area.focus({ preventScroll: true });
        this.#goTo(
          before.reduce((sum, each) => sum + each.length + 1, (column ?? 1) - 1),
          1,
        );
      };
      return make(
        "li",
        { className: severity },
        make("button", { onclick }, `Line ${line}: ${inPageWords(text, this.#choices)}`),
      );
    });
    refill(byId("bands", HTMLElement), bands);
    refill(byId("faults", HTMLElement), items.length ? items : [make("li", { className: "hint" }, hint)]);
  }
}
