// The table of parts. Its buttons show and change the whole song, or the bars that are selected.

import { byId, icon, iconButton, make, refill, setOptions } from "../deck/dom.js";
import { channelColour } from "../deck/paint.js";
import { hasNotes } from "../deck/song.js";
import { barsOf, barsText, isCalled, MELODY, Scopes, STYLE, traitsOf } from "./scopes.js";

/** @import { Deck } from "../deck/deck.js" */
/** @import { Bars, Part, SongData } from "../deck/song.js" */
/** @import { Choices } from "./project.js" */
/** @import { Trait } from "./scopes.js" */
/** @import { Work } from "./work.js" */

/** @type {[string, string][]} */
const STYLES = [
  ["", "Song's style"],
  ["plain", "Plain"],
  ["natural", "Natural"],
  ["chiptune", "Chiptune"],
];

/** @type {(values: unknown[], test?: (value: unknown) => unknown) => string} */
const pressed = (values, test = Boolean) =>
  values.every(test) ? "true" : values.some(test) ? "mixed" : "false";

/** @type {(select: HTMLSelectElement, options: [string, string][], values: unknown[]) => void} */
function showValues(select, options, values) {
  if (values.length > 1) setOptions(select, [...options, ["mixed", "Mixed"]], "mixed");
  else setOptions(select, options, String(values[0] ?? ""));
}

export class Parts {
  #work;
  #deck;
  #first = byId("first-bar", HTMLInputElement);
  #last = byId("last-bar", HTMLInputElement);
  #style = byId("section-style", HTMLSelectElement);
  /** @type {Bars | null} The bars that the buttons change. Null is the whole song, whatever is selected. */
  #bars = null;
  #selected = "null";

  /**
   * @param {Work} work
   * @param {Deck} deck
   */
  constructor(work, deck) {
    this.#work = work;
    this.#deck = deck;
    byId("whole-song", HTMLButtonElement).onclick = () => {
      this.#bars = null;
      this.show();
    };
    byId("some-bars", HTMLButtonElement).onclick = () => this.#select(deck.barsAtCursor());
    this.#first.onchange = this.#last.onchange = ({ target }) => {
      const [first, last] = [this.#first, this.#last].map((input) => Math.round(Number(input.value)));
      this.#select(target === this.#first ? [first, Math.max(first, last)] : [Math.min(first, last), last]);
    };
    byId("keep-bars", HTMLButtonElement).onclick = () =>
      this.#bars && work.choose({ bars: barsText(this.#bars) });
    this.#style.onchange = () => this.#style.value !== "mixed" && this.#set([STYLE, this.#style.value]);
    byId("top", HTMLButtonElement).onclick = () =>
      this.#set([MELODY, this.#topState === "true" ? "" : "top"]);
  }

  show() {
    const { roll, data } = this.#deck;
    if (!data) return;
    if (String(roll.selection) !== this.#selected) {
      this.#bars = roll.selection;
      this.#selected = String(roll.selection);
      [this.#first.value, this.#last.value] = (roll.selection ?? ["", ""]).map(String);
    }
    const { sections } = this.#scopes;
    roll.sections = sections.map(barsOf);
    byId("whole-song", HTMLElement).ariaPressed = String(!this.#bars);
    byId("some-bars", HTMLElement).ariaPressed = String(Boolean(this.#bars));
    byId("top", HTMLElement).ariaPressed = this.#topState;
    this.#style.disabled = byId("keep-bars", HTMLButtonElement).disabled = !this.#bars;
    showValues(
      this.#style,
      STYLES,
      this.#bars ? this.#values(STYLE).map((style) => String(style ?? "").toLowerCase()) : [],
    );
    refill(
      byId("part-rows", HTMLElement),
      data.parts.flatMap((_, index) => (hasNotes(data, index) ? this.#row(data, index) : [])),
    );
    refill(
      byId("sections", HTMLElement),
      sections.map((section) => this.#sectionTag(section, data)),
    );
    this.#deck.redraw();
  }

  get #scopes() {
    const { firstBar, bars } = this.#deck.data?.original ?? { firstBar: 1, bars: [] };
    return new Scopes(this.#work.choices, [firstBar, firstBar + bars.length - 2]);
  }

  get #topState() {
    return pressed(this.#values(MELODY), (name) => String(name).toLowerCase() === "top");
  }

  /** @param {Bars} bars */
  #select(bars) {
    this.#selected = "";
    this.#deck.select(bars);
  }

  /** @param {Trait} trait */
  #values(trait) {
    const scopes = this.#scopes;
    if (!this.#bars && trait.key !== "drop") return [trait.read(scopes.song)];
    return scopes.values(trait, this.#bars ?? scopes.all);
  }

  /** @param {[Trait, unknown][]} changes They are undone together. */
  #set(...changes) {
    const before = this.#scopes;
    const { song } = changes.reduce(
      (scopes, [trait, value]) => scopes.with(trait, this.#bars, value),
      before,
    );
    const keys = ["melody", "pin", "drop", "section"];
    const changed = keys.filter((key) => JSON.stringify(song[key]) !== JSON.stringify(before.song[key]));
    this.#work.choose(Object.fromEntries(changed.map((key) => [key, song[key]])));
  }

  /** @type {(data: SongData, index: number) => HTMLElement} */
  #row(data, index) {
    const [part, { sound }] = [data.parts[index], this.#deck.player];
    const { pin, drop } = traitsOf(part, data.parts);
    /** @type {(label: string, title: string, state: string, act: (isOn: boolean) => void) => HTMLButtonElement} */
    const toggle = (label, title, state, act) =>
      make(
        "button",
        {
          name: `${label} ${index}`,
          title,
          ariaLabel: title,
          ariaPressed: state,
          onclick: () => act(state !== "true"),
        },
        label,
      );
    const solo = toggle(
      "Hear",
      `Hear only ${part.label}`,
      String(!sound.isChip && sound.part === index),
      (isOn) => this.#deck.hear({ isChip: !isOn, part: isOn ? index : null }),
    );
    solo.replaceChildren(icon("listen"));
    solo.className = "square";
    const dropped = pressed(this.#values(drop));
    // A part that gets the tune or a channel must be there to play.
    const tune = toggle(
      "Tune",
      `Make ${part.label} the tune`,
      pressed(this.#values(MELODY), (name) => isCalled(part, name)),
      (isOn) => (isOn ? this.#set([drop, false], [MELODY, part.key]) : this.#set([MELODY, ""])),
    );
    tune.disabled = part.drums;
    const channel = make("select", { name: `Pin ${index}`, ariaLabel: `Channel of ${part.label}` });
    /** @type {[string, string][]} */
    const channels = [...(part.drums ? "D" : "ABCD")].map((name) => [name, `Pin to ${name}`]);
    showValues(channel, [["", "Auto"], ...channels], this.#values(pin));
    channel.classList.toggle("set", channel.value !== "");
    channel.onchange = ({ target }) => {
      const { value } = /** @type {HTMLSelectElement} */ (target);
      if (value !== "mixed") value ? this.#set([drop, false], [pin, value]) : this.#set([pin, ""]);
    };
    const heard = part.played.reduce((sum, count) => sum + count, part.doubled);
    const droppedNotes = data.notes.filter((note) => note[2] === index && note[4] === "dropped").length;
    const total = heard + part.lost + droppedNotes;
    const about = make(
      "div",
      { className: "about" },
      make("span", { className: "name", title: part.name }, make("small", {}, `${index + 1} `), part.name),
      shareBar(data, part, droppedNotes),
      make("span", { className: "percent" }, total ? `${Math.floor((100 * heard) / total)}%` : ""),
    );
    const dropping = toggle("Drop", `Drop ${part.label}`, dropped, (isOn) => this.#set([drop, isOn]));
    return make(
      "li",
      { className: dropped === "true" ? "is-dropped" : "" },
      solo,
      about,
      tune,
      channel,
      dropping,
    );
  }

  /** @type {(section: Choices, data: SongData) => HTMLElement} */
  #sectionTag(section, { parts }) {
    const choices = parts.flatMap((part) => {
      const { pin, drop } = traitsOf(part, parts);
      return [
        isCalled(part, section.melody) && `${part.label} has the tune`,
        pin.read(section) && `${part.label} on ${pin.read(section)}`,
        drop.read(section) && `no ${part.label}`,
      ];
    });
    const text = [section.melody === "top" && "the top notes are the tune", ...choices, section.style]
      .filter(Boolean)
      .join(", ");
    const select = make(
      "button",
      { name: `section ${section.bars}`, title: text, onclick: () => this.#select(barsOf(section)) },
      make("strong", {}, `${String(section.bars).includes("-") ? "Bars" : "Bar"} ${section.bars}`),
      make("span", {}, text),
    );
    const remove = iconButton("close", `Forget the choices for bars ${section.bars}`, () =>
      this.#work.choose({ section: this.#scopes.sections.filter((each) => each !== section) }),
    );
    return make("li", { className: "segments" }, select, remove);
  }
}

/** @type {(data: SongData, part: Part, dropped: number) => HTMLElement} */
function shareBar({ channels }, part, dropped) {
  /** @type {[count: number, colour: string, words: string][]} */
  const shares = part.played.map((count, at) => [
    count,
    channelColour(at, channels.length),
    `on ${channels[at].name}`,
  ]);
  shares.push([part.doubled, "--doubled", "heard in another part"], [part.lost, "--lost", "lost"]);
  shares.push([dropped, "--dropped", "dropped"]);
  const present = shares.filter(([count]) => count);
  const title = `Notes: ${present.map(([count, , words]) => `${count} ${words}`).join(", ")}`;
  const pieces = present.map(([count, colour]) => {
    const piece = make("i", { className: colour === "--lost" ? "lost" : "" });
    Object.assign(piece.style, { flexGrow: count, background: colour === "--lost" ? "" : `var(${colour})` });
    return piece;
  });
  return make("span", { className: "shares", role: "img", title, ariaLabel: title }, ...pieces);
}
