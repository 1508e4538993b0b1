// Keeps the engine's answers in step with the work: first a quick preview, and then the fitted result.
// An answer never changes the work. A value that is refused stays where the user put it, beside its fault.

import { Refusal } from "../link/link.js";

/** @import { SongData } from "../deck/song.js" */
/** @import { Link, Message } from "../link/link.js" */
/** @import { Project } from "./project.js" */
/** @import { Work } from "./work.js" */
/**
 * @typedef {object} Listing
 * @property {string} text
 * @property {[line: number, column: number, length: number][]} places
 * @property {[start: number, end: number, place: number][][]} marks For each channel, in milliseconds.
 */
/**
 * The present tune. It has a `listing` once there is μMML that plays as it is written.
 * @typedef {{song: SongData, messages: Message[], listing?: Listing}} Result
 */
/**
 * The whole work on the user's board. `used` and `room` are in bytes.
 * @typedef {object} Fit
 * @property {number} used
 * @property {number | null} room
 * @property {{seconds: number, givenUp: string[]}[]} tunes
 */
/**
 * A choice of the stage "PLAY" is one for the whole album. `flags` are its names in messages.
 * @typedef {{key: string, flags: string[], stage: string, type: string, help: string, example: string | null}} Choice
 */
/**
 * @typedef {object} Start
 * @property {string} version
 * @property {string} launch
 * @property {string[][]} given
 * @property {{example: string, file: string, title: string, about: string}[]} examples
 * @property {Record<string, string>} chips Their titles. The first is the usual one.
 * @property {Choice[]} choices
 * @property {{name: string, about: string, extension: string, choices: string[]}[]} formats
 * @property {number} mostFileBytes
 */

/** Work waits this long, so that it does not slow a change that follows at once. */
const FIT_DELAY_MILLISECONDS = 200;
const TYPING_PAUSE_MILLISECONDS = 350;

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Every question is about this form of the project, whether it is for the roll, the meter or a download.
 * @param {Project} project
 */
export const forEngine = ({ choices, tunes, current, board = "wav", album, recipe }) => ({
  ...{ choices, current, board, album, recipe },
  tunes: tunes.map(({ file, id, choices, protect, toml, text, unedited }) => ({
    ...{ file, id, choices, protect, toml },
    text: unedited && text,
  })),
});

export class Session {
  /** @type {"arranging" | "fitting" | "done" | "failed"} */
  stage = "done";
  /** @type {Result | null} What is shown and played. After a fault, it is the last one that worked. */
  result = null;
  /** @type {Fit | null} Until the stage is "done", it is that of an earlier change. */
  fit = null;
  /** @type {Message[]} They stay until the next answer. */
  faults = [];
  /** Whether `result` is of the work as it is now. */
  isFresh = false;
  /** @type {Map<string, string>} Each tune's title when it was last heard. Typing can change it. */
  titles = new Map();
  onchange = () => {};
  /** @type {(song: SongData, isSameTune: boolean) => void} */
  onsong = () => {};
  #asked = "";
  /** @type {Work["tune"]} */
  #tune;
  #latest = new AbortController();

  /**
   * @param {Work} work
   * @param {Link} quick
   * @param {Link} slow For packing and fitting, which must not hold up a preview.
   */
  constructor(work, quick, slow) {
    this.work = work;
    this.quick = quick;
    this.slow = slow;
  }

  /** Each call withdraws the questions of the one before, so a late answer is never shown. */
  async refresh() {
    const [project, tune, before] = [forEngine(this.work.project), this.work.tune, this.#tune];
    const asked = JSON.stringify([project, tune?.key]);
    if (asked === this.#asked) return this.onchange();
    [this.#asked, this.#tune, this.isFresh] = [asked, tune, false];
    this.#latest.abort();
    this.#latest = new AbortController();
    const { signal } = this.#latest;
    if (tune?.key !== before?.key) [this.result, this.fit, this.faults] = [null, null, []];
    this.#reach(tune ? "arranging" : "done");
    if (!tune) return;
    try {
      if (tune.key === before?.key && tune.text !== before.text) await pause(TYPING_PAUSE_MILLISECONDS);
      this.#hear(await this.quick.ask("preview", { project }, signal), tune.key);
      this.#reach("fitting");
      await pause(FIT_DELAY_MILLISECONDS);
      /** @type {Result & Fit} */
      const fitted = await this.slow.ask("fit", { project }, signal);
      this.fit = fitted;
      this.#hear(fitted, tune.key);
      this.#reach("done");
    } catch (error) {
      if (!signal.aborted) this.#fail(error);
    }
  }

  /** @type {(result: Result, key: string) => void} */
  #hear(result, key) {
    const isSameTune = this.result !== null;
    [this.result, this.faults, this.isFresh] = [result, [], true];
    this.titles.set(key, result.song.title);
    this.onsong(result.song, isSameTune);
  }

  /** @param {unknown} error */
  #fail(error) {
    this.fit = null;
    if (error instanceof Refusal) {
      this.faults = error.messages;
      this.work.restoreFuture();
    } else {
      const text = error instanceof Error ? error.message : String(error);
      this.faults = [
        { severity: "error", code: "link", text, full: text, file: null, line: null, column: null },
      ];
      this.#asked = "";
    }
    this.#reach("failed");
  }

  /** @param {Session["stage"]} stage */
  #reach(stage) {
    this.stage = stage;
    this.onchange();
  }
}
