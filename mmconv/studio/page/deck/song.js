// A song as the roll and the player use it. `mmconv/studio/roll.py` makes its data.

/** @typedef {"kept" | "moved" | "doubled" | "lost" | "dropped" | "original"} Outcome */
/** @typedef {[first: number, last: number]} Bars */
/**
 * @typedef {object} Part
 * @property {string} name With its instrument.
 * @property {string} label No other part has the same.
 * @property {boolean} drums
 * @property {string | number} key What a recipe should call the part.
 * @property {string[]} names All that a recipe may call it, in lower case.
 * @property {number[]} played How many of its notes each channel plays.
 * @property {number} moved How many of those are in another octave.
 * @property {number} doubled
 * @property {number} lost
 * @property {[first: number, last: number | null][]} droppedBars
 */
/**
 * Times in the rows of `notes`, `voices` and `hits` are in milliseconds. All others are in seconds.
 * @typedef {object} Timeline
 * @property {number} seconds
 * @property {[start: number, bpm: number][]} tempos
 * @property {number} firstBar
 * @property {number[]} bars When each bar starts, and then when the last one ends.
 * @property {string} metre
 * @property {string} pickup
 * @property {[number, number, number, number, Outcome?, (number | null)?, (number | null)?][]} notes
 */
/** @typedef {Timeline & Arranged} SongData */
/**
 * @typedef {object} Arranged
 * @property {string} title
 * @property {Timeline} original The whole file at its own pitch and tempo, whatever the choices are.
 * @property {[name: string, firstBar: number][]} headings The sections of the whole song, whatever is dropped.
 * @property {string} style
 * @property {number} transposed
 * @property {boolean} loops
 * @property {number} loopStart
 * @property {{name: string, plays: string}[]} channels The last one is the drums.
 * @property {Part[]} parts
 * @property {[start: number, end: number, pitch: number, volume: number][][]} voices
 * @property {[start: number, drum: number][]} hits
 * @property {Record<number, string>} drums Each drum's 1-bit sample.
 * @property {number} drumRate
 * @property {number[]} widths The pulse width of each volume.
 */
/**
 * @typedef {object} Note
 * @property {number} start
 * @property {number} end
 * @property {number} reach The latest end of this note and all those before it.
 * @property {number} part
 * @property {boolean} isDrum
 * @property {number} pitch
 * @property {Outcome} outcome
 * @property {number | null} channel
 * @property {number | null} playedPitch
 */

/** A note that comes this much before a bar line belongs to the next bar. */
const EARLY_SECONDS = 0.03;

/** @param {number} pitch */
export const hertz = (pitch) => 440 * 2 ** ((pitch - 69) / 12);

/**
 * The index of the first item that passes a test which all later items pass too.
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => boolean} test
 */
export function firstIndex(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

export class Song {
  /** @param {SongData} data */
  constructor(data) {
    this.data = data;
    this.seconds = data.seconds;
    this.lastBar = data.firstBar + data.bars.length - 2;
    this.headings = data.headings
      .map(([name, first], index) => {
        const last = (data.headings[index + 1]?.[1] ?? Infinity) - 1;
        /** @type {Bars} */
        const bars = [Math.max(first, data.firstBar), Math.min(last, this.lastBar)];
        return { name, bars };
      })
      .filter(({ bars }) => bars[0] <= bars[1]);
    let reach = 0;
    /** @type {Note[]} */
    this.notes = data.notes.map(
      ([start, end, part, pitch, outcome = "original", channel = null, playedPitch = null]) => {
        reach = Math.max(reach, end / 1000);
        const isDrum = data.parts[part]?.drums;
        return {
          start: start / 1000,
          end: end / 1000,
          reach,
          part,
          isDrum,
          pitch,
          outcome,
          channel,
          playedPitch,
        };
      },
    );
    // A tone takes up the wave where the last one left it, so that a change of volume makes no click.
    this.voices = data.voices.map((voice) => {
      let turns = 0;
      return voice.map(([start, end, pitch, volume]) => {
        const [phase, rate] = [turns % 1, hertz(pitch)];
        turns = phase + ((end - start) / 1000) * rate;
        return { start: start / 1000, end: end / 1000, hertz: rate, width: data.widths[volume], phase };
      });
    });
  }

  /** @type {(from: number, to: number) => Note[]} */
  notesBetween(from, to) {
    const first = firstIndex(this.notes, (note) => note.reach > from);
    const last = firstIndex(this.notes, (note) => note.start > to);
    return this.notes.slice(first, last).filter((note) => note.end > from);
  }

  /**
   * The number of the bar, plus the share of it that has passed.
   * @param {number} seconds
   */
  barAt(seconds) {
    const { bars, firstBar } = this.data;
    const index = clamp(firstIndex(bars, (start) => start > seconds) - 1, 0, bars.length - 2);
    return (
      firstBar + index + clamp((seconds - bars[index]) / (bars[index + 1] - bars[index] || 1), 0, 0.999999)
    );
  }

  /** @param {number} bar */
  secondsAt(bar) {
    const { bars, firstBar } = this.data;
    const place = clamp(bar - firstBar, 0, bars.length - 1);
    const index = Math.min(Math.floor(place), bars.length - 2);
    return bars[index] + (place - index) * (bars[index + 1] - bars[index]);
  }

  /** @param {number} seconds */
  bpmAt(seconds) {
    const { tempos } = this.data;
    return tempos[Math.max(firstIndex(tempos, ([start]) => start > seconds) - 1, 0)][1];
  }

  /** @type {(bars: Bars) => [from: number, to: number]} */
  spanOf([first, last]) {
    return [this.secondsAt(first), this.secondsAt(last + 1)];
  }
}

/** @param {SongData} data */
export const originalOf = (data) => new Song({ ...data, ...data.original, voices: [], loopStart: 0 });

/**
 * The arranger never sees dropped notes, so they are taken from the original and put at their bars.
 * @type {(data: SongData) => SongData}
 */
export function withDroppedNotes(data) {
  if (!data.parts.some((part) => part.droppedBars.length)) return data;
  const [chip, original, notes] = [
    new Song({ ...data, notes: [], voices: [] }),
    originalOf(data),
    [...data.notes],
  ];
  for (const { start, end, part, pitch, isDrum } of original.notes) {
    const bar = Math.floor(original.barAt(start + EARLY_SECONDS));
    const isDropped = data.parts[part]?.droppedBars.some(
      ([first, last]) => first <= bar && bar <= (last ?? bar),
    );
    if (!isDropped || bar < data.firstBar || bar > chip.lastBar) continue;
    // The first bar may have lost its start, so it is lined up by its end.
    const line = bar === data.firstBar && bar < chip.lastBar ? bar + 1 : bar;
    const scale = original.bpmAt(start) / chip.bpmAt(chip.secondsAt(bar + 0.5));
    const [from, to] = [start, end].map(
      (time) => chip.secondsAt(line) + (time - original.secondsAt(line)) * scale,
    );
    if (from < -EARLY_SECONDS || from >= data.seconds) continue;
    notes.push([1000 * from, 1000 * to, part, isDrum ? pitch : pitch + data.transposed, "dropped"]);
  }
  return { ...data, notes: notes.sort((a, b) => a[0] - b[0]) };
}

/** @type {(data: SongData, part: number) => boolean} */
export const hasNotes = ({ original }, part) => original.notes.some((note) => note[2] === part);
