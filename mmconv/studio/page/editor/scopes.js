// Reads and changes one choice for a stretch of bars. A scope is the whole song, or one of its sections.

import { merged } from "./project.js";

/** @import { Bars, Part } from "../deck/song.js" */
/** @import { Choices } from "./project.js" */
/**
 * One thing that a scope can say, such as the channel of one part. Undefined means that it does not say it.
 * @typedef {object} Trait
 * @property {"melody" | "style" | "pin" | "drop"} key
 * @property {(scope: Choices) => unknown} read
 * @property {(scope: Choices, value: unknown) => Choices} write
 * @property {(scope: Choices) => boolean} [clashes] Whether the scope would be refused with this trait in it.
 */

/** @type {(part: Part, name: unknown) => boolean} */
export const isCalled = (part, name) =>
  part.names.includes(
    String(name ?? "")
      .trim()
      .toLowerCase(),
  );

/** @type {(key: "melody" | "style") => Trait} */
const plain = (key) => ({
  key,
  read: (scope) => scope[key] || undefined,
  write: (scope, value) => merged(scope, { [key]: value }),
});
export const [MELODY, STYLE] = [plain("melody"), plain("style")];

/** @type {(part: Part, parts: Part[]) => {pin: Trait, drop: Trait}} */
export function traitsOf(part, parts) {
  /**
   * What stands for a name once this part is taken out. Its namesakes keep the choice.
   * @param {string | number} name
   */
  const others = (name) => {
    const named = parts.filter((each) => isCalled(each, name));
    return named.includes(part) || !named.length
      ? named.flatMap((each) => (each === part ? [] : each.key))
      : [name];
  };
  /** @type {Trait} */
  const pin = {
    key: "pin",
    read: (scope) =>
      Object.entries(scope.pin ?? {})
        .find(([name]) => isCalled(part, name))?.[1]
        .toUpperCase(),
    write: (scope, channel) => {
      const pins = Object.entries(scope.pin ?? {}).flatMap(([name, to]) =>
        others(name).map((each) => [each, to]),
      );
      return merged(scope, { pin: Object.fromEntries(channel ? [...pins, [part.key, channel]] : pins) });
    },
  };
  /** @type {Trait} */
  const drop = {
    key: "drop",
    read: (scope) => scope.drop?.some((name) => isCalled(part, name)) || undefined,
    write: (scope, isOn) =>
      merged(scope, { drop: [...(scope.drop ?? []).flatMap(others), ...(isOn ? [part.key] : [])] }),
    clashes: (scope) =>
      [scope, ...(scope.section ?? [])].some((each) => isCalled(part, each.melody) || pin.read(each)),
  };
  return { pin, drop };
}

/** @param {Bars} bars */
export const barsText = ([first, last]) =>
  first === last ? `${first}` : `${first}-${last === Infinity ? "" : last}`;

/** @type {(section: Choices) => Bars} */
export function barsOf(section) {
  const [first, last = first] = String(section.bars).split("-");
  return [Number(first), last ? Number(last) : Infinity];
}

/** @type {(one: Bars, other: Bars) => boolean} */
const overlap = (one, other) => one[0] <= other[1] && other[0] <= one[1];

/** A tune's choices. The methods that change them return new ones. */
export class Scopes {
  /**
   * @param {Choices} song
   * @param {Bars} all The song's bars.
   */
  constructor(song, all) {
    this.song = song;
    this.sections = song.section ?? [];
    this.all = all;
  }

  /**
   * The different values that hold in these bars. Where sections overlap, the later one decides.
   * @type {(trait: Trait, bars: Bars) => unknown[]}
   */
  values(trait, [first, last]) {
    const saying = this.sections.filter((section) => trait.read(section));
    const values = Array.from({ length: last - first + 1 }, (_, index) => {
      const section = saying.findLast((each) => overlap(barsOf(each), [first + index, first + index]));
      return trait.read(section ?? (trait === STYLE ? {} : this.song));
    });
    return [...new Set(values)];
  }

  /** @type {(trait: Trait, bars: Bars | null, value: unknown) => Scopes} Null stands for the whole song. */
  with(trait, bars, value) {
    if (bars)
      return value ? this.#cut(trait, bars, false).#added(trait, bars, value) : this.#cut(trait, bars);
    if (trait.key !== "drop") return new Scopes(trait.write(this.song, value), this.all);
    // A dropped part cannot have the tune or a pin. A last section drops it, and leaves those choices alone.
    if (value && trait.clashes?.(this.song)) return this.#added(trait, [this.all[0], Infinity], value);
    const isWhole = (/** @type {Choices} */ each) =>
      barsOf(each)[0] <= this.all[0] && barsOf(each)[1] >= this.all[1];
    const sections = this.sections.map((each) => (isWhole(each) && !value ? trait.write(each, value) : each));
    const changed = this.#withSections(sections, trait.write(this.song, value));
    return value || changed.values(trait, this.all).includes(undefined)
      ? changed
      : changed.#cut(trait, this.all);
  }

  /** @type {(sections: Choices[], song?: Choices) => Scopes} */
  #withSections(sections, song = this.song) {
    const section = sections.filter((each) => Object.keys(each).length > 1);
    return new Scopes(merged(song, { section }), this.all);
  }

  /** @type {(trait: Trait, bars: Bars, value: unknown) => Scopes} */
  #added(trait, bars, value) {
    const at = this.sections.findLastIndex((each) => overlap(barsOf(each), bars));
    const last = this.sections[at];
    if (last && String(barsOf(last)) === String(bars) && !trait.clashes?.(last)) {
      return this.#withSections(this.sections.with(at, trait.write(last, value)));
    }
    return this.#withSections([...this.sections, trait.write({ bars: barsText(bars) }, value)]);
  }

  /**
   * Takes the trait out of these bars. A scope that reaches past them keeps it on both sides.
   * @type {(trait: Trait, bars: Bars, ofSong?: boolean) => Scopes}
   */
  #cut(trait, bars, ofSong = trait !== STYLE) {
    /** @type {(scope: Choices, reach: Bars) => Choices[]} */
    const sides = (scope, [first, last]) => {
      /** @type {Bars[]} */
      const both = [
        [first, bars[0] - 1],
        [bars[1] + 1, last],
      ];
      const kept = both.filter((side) => side[0] <= side[1] && overlap(side, this.all));
      return kept.map((side) => trait.write({ bars: barsText(side) }, trait.read(scope)));
    };
    const isInSong = ofSong && trait.read(this.song);
    const rests = isInSong ? sides(this.song, [this.all[0], Infinity]) : [];
    const sections = [...rests];
    for (const each of this.sections) {
      const isCut = trait.read(each) && overlap(barsOf(each), bars);
      const rest = isCut ? sides(each, barsOf(each)) : [];
      sections.push(isCut ? trait.write(each, undefined) : each, ...rest);
      rests.push(...rest);
    }
    // A drop goes last, since no later section may name its part.
    if (trait.key === "drop") sections.sort((a, b) => Number(rests.includes(a)) - Number(rests.includes(b)));
    return this.#withSections(sections, isInSong ? trait.write(this.song, undefined) : this.song);
  }
}
