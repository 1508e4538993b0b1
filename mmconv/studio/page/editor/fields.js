// The page's words for the choices. A choice that is not listed here gets a plain field under "More choices".

/** @import { Board } from "./board.js" */
/** @import { Choice, Start } from "./session.js" */
/** @import { SongData } from "../deck/song.js" */
/**
 * @typedef {object} Context
 * @property {Board} board
 * @property {string[]} boardChoices The album's choices that have an effect on it.
 * @property {SongData | undefined} song
 * @property {boolean} isAlbum
 * @property {boolean} isText Whether the tune is the user's own μMML.
 * @property {string[]} codes Those of the messages about the tune.
 * @property {unknown} value
 */
/** @typedef {[value: string, label: string][]} Options */
/**
 * @typedef {object} Field
 * @property {string} label
 * @property {string} [panel] The id of its panel. Without one, the table of parts has its control.
 * @property {boolean} [isWide]
 * @property {(context: Context) => Options} [options]
 * @property {(context: Context) => string} [placeholder]
 * @property {(context: Context) => boolean} [isOffered]
 */

/** @param {number} semitones */
const keyName = (semitones) =>
  semitones ? `${Math.abs(semitones)} ${semitones > 0 ? "up" : "down"}` : "0, as it is";

/** @type {(context: Context) => Options} */
function keys({ song, value }) {
  const moved = value === undefined && song?.transposed ? ` (${keyName(song.transposed)})` : "";
  /** @type {Options} */
  const steps = Array.from({ length: 25 }, (_, index) => [String(12 - index), keyName(12 - index)]);
  return [["", `Auto${moved}`], ...steps];
}

/** @type {(context: Context) => Options} */
function styles({ isText, song, value }) {
  const usual = value === undefined && song ? ` (${song.style})` : "";
  return [
    ["", isText ? "As written" : `Auto${usual}`],
    ["plain", "Plain: steady notes, fewest bytes"],
    ["natural", "Natural: like the instruments"],
    ["chiptune", "Chiptune: like an old game"],
  ];
}

/** @type {(context: Context) => Options} */
const buttons = ({ isAlbum }) =>
  Object.entries(
    isAlbum
      ? {
          "": "A press skips to the next tune",
          once: "A press plays the next tune once",
          shuffle: "A press plays a random tune once",
        }
      : { "": "None: it plays from power-on", once: "A press plays the tune once" },
  );

/** An excerpt, or fitting, can leave bars out. @type {(context: Context) => string} */
const playedBars = ({ song }) =>
  song && song.bars.length < song.original.bars.length
    ? `${song.firstBar}-${song.firstBar + song.bars.length - 2}`
    : "All";

/** @type {Options} */
const GRIDS = [
  ["", "Auto"],
  ["8", "Eighths"],
  ["16", "Sixteenths"],
  ["32", "32nds"],
  ["12", "Triplet eighths"],
  ["24", "Triplet 16ths"],
];

/** @type {Record<string, Field>} */
export const FIELDS = {
  chip: {
    label: "Chip",
    panel: "board",
    options: ({ board }) => board.chips,
    isOffered: ({ board }) => board.chips.length > 0,
  },
  speaker: {
    label: "Speaker",
    panel: "board",
    options: () => [
      ["", "Loudspeaker"],
      ["piezo", "Piezo disc"],
    ],
  },
  button: { label: "Button", panel: "board", isWide: true, options: buttons },
  style: { label: "Style", panel: "sound", isWide: true, options: styles },
  transpose: { label: "Key", panel: "sound", options: keys },
  tempo: {
    label: "Tempo",
    panel: "sound",
    placeholder: ({ song }) => (song ? `${Math.round(song.tempos[0][1])} BPM` : ""),
  },
  excerpt: { label: "Excerpt, in seconds", panel: "sound", placeholder: () => "Whole song" },
  bars: { label: "Bars", panel: "sound", placeholder: playedBars },
  stop: {
    label: "At the end",
    panel: "sound",
    options: () => [
      ["", "Auto"],
      ["false", "Loop"],
      ["true", "Stop"],
    ],
  },
  tune: {
    label: "Tune of the file",
    panel: "sound",
    placeholder: () => "1",
    isOffered: ({ codes, value }) =>
      value !== undefined || codes.some((code) => ["several-tunes", "other-tunes"].includes(code)),
  },
  cut: {
    label: "Fitting may shorten",
    panel: "sound",
    isWide: true,
  },
  metre: { label: "Metre", panel: "beat", placeholder: ({ song }) => song?.original.metre ?? "" },
  pickup: {
    label: "Pickup, in quarters",
    panel: "beat",
    placeholder: ({ song }) => song?.original.pickup ?? "",
  },
  grid: { label: "Grid", panel: "beat", options: () => GRIDS },
  beat: { label: "Felt beat, in BPM", panel: "beat", placeholder: () => "Auto" },
  steady: { label: "Steady tempo", panel: "beat", isWide: true },
  melody: { label: "Tune" },
  pin: { label: "Pin" },
  drop: { label: "Drop" },
  section: { label: "Some bars" },
  from_format: { label: "Read as", panel: "more" },
};

/** @param {Choice} choice */
export const isShared = ({ stage }) => stage === "PLAY";

/** The others hold if a recipe has them, but the page does not offer them. @param {Choice} choice */
export const hasControl = ({ key, stage }) => !["PACK", "NOTATE"].includes(stage) && key !== "strict";

/** @type {(key: string) => Field} */
export const fieldFor = (key) =>
  FIELDS[key] ?? { label: key[0].toUpperCase() + key.slice(1).replace("_", " "), panel: "more" };

/**
 * A message names the page's controls in place of flags. Advice about a flag that has no control is left out.
 * @type {(text: string, choices: Start["choices"]) => string}
 */
export function inPageWords(text, choices) {
  const FLAG = /(?<![\w'"])--[a-z][a-z-]*/g;
  const names = new Map(
    choices
      .filter(hasControl)
      .flatMap(({ key, flags }) => flags.map((flag) => [flag, fieldFor(key).label.split(",")[0]])),
  );
  const hasControls = (/** @type {string} */ clause) =>
    (clause.match(FLAG) ?? []).every((flag) => names.has(flag));
  const clauses = text.split("; ").filter((clause, index) => !index || hasControls(clause));
  // Only a plain word gets a capital. In μMML, or in a file's name, the case matters.
  const sentence = clauses
    .join("; ")
    .replace(/^(?!mmconv)[a-z](?=[a-z]+ )/, (letter) => letter.toUpperCase());
  return sentence.replace(FLAG, (flag) => {
    const value = { "--stop": ": Stop", "--loop": ": Loop" }[flag] ?? "";
    return `“${names.get(flag) ?? flag.slice(2)}${value}”`;
  });
}
