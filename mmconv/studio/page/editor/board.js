// What the user has. It decides the meter, the choices that are offered and the main download.

import { byId, make, refill, setOptions } from "../deck/dom.js";
import { withShared } from "./project.js";

/** @import { Project } from "./project.js" */
/** @import { Session, Start } from "./session.js" */
/**
 * @typedef {object} Board
 * @property {string} name The format that it takes.
 * @property {string} title
 * @property {string} download What its file is called.
 * @property {string} memory What its meter counts.
 * @property {[name: string, title: string][]} chips The first is the usual one.
 * @property {string[]} formats Those that are only for this board.
 */

/** @type {Board["chips"]} */
const ARDUINOS = [
  ["atmega328p", "Uno or Nano"],
  ["atmega32u4", "Leonardo"],
  ["atmega2560", "Mega"],
  ["attiny85", "ATtiny85"],
  ["attiny45", "ATtiny45"],
  ["", "ESP32 or Pico"],
];

/**
 * The first is for a user who has named none.
 * @type {(start: Start) => Board[]}
 */
export const boardsOf = ({ chips }) =>
  [
    { name: "wav", title: "Choose what you have", download: "WAV", memory: "μMML", formats: [] },
    { name: "hex", title: "A bare chip", download: "HEX", memory: "flash", chips: Object.entries(chips) },
    { name: "arduino", title: "An Arduino", download: "sketch", memory: "music", chips: ARDUINOS },
    { name: "micropython", title: "A MicroPython board", download: "Python file", memory: "heap" },
    { name: "gb-rom", title: "A Game Boy", download: "ROM", memory: "ROM", formats: ["gb-rom", "gbs"] },
  ].map((board) => ({ chips: [], formats: [board.name], ...board }));

const picker = byId("board", HTMLSelectElement);

/** @param {number} count */
const counted = (count) => count.toLocaleString("en");

/** @type {(project: Project, start: Start) => Board} */
export const boardOf = (project, start) =>
  boardsOf(start).find(({ name }) => name === project.board) ?? boardsOf(start)[0];

/**
 * Each board remembers its own chip, so that no song is fitted to the chip of another.
 * @type {(project: Project, board: Board) => Project}
 */
export function onBoard(project, { name, chips }) {
  const known = { ...project.chips, [project.board ?? ""]: project.choices.chip ?? "" };
  return {
    ...withShared(project, { chip: chips[0] && (known[name] ?? chips[0][0]) }),
    board: name,
    chips: known,
  };
}

/** @type {(session: Session, start: Start) => void} */
export function showBoard(session, start) {
  const { work, fit, stage } = session;
  const boards = boardsOf(start);
  const board = boards.find(({ name }) => name === work.project.board) ?? boards[0];
  /** @param {Board} chosen */
  const choose = (chosen) => work.change(onBoard(work.project, chosen));
  const tiles = boards.slice(1).map((each) =>
    make(
      "button",
      {
        name: each.name,
        ariaPressed: String(each === board),
        onclick: () => choose(each === board ? boards[0] : each),
      },
      each.title,
    ),
  );
  refill(byId("boards", HTMLElement), tiles);
  setOptions(
    picker,
    boards.map(({ name, title }) => [name, title]),
    board.name,
  );
  picker.onchange = () => choose(boards[picker.selectedIndex]);
  picker.classList.toggle("asking", board === boards[0]);

  const isTooLarge = session.faults.some(({ code }) => code === "does-not-fit");
  const share = isTooLarge ? 1 : fit?.room ? fit.used / fit.room : 0;
  byId("meter", HTMLElement).style.setProperty("--used", `${Math.min(100 * share, 100)}%`);
  const size = `${counted(fit?.used ?? 0)}${fit?.room ? ` of ${counted(fit.room)}` : ""} bytes of ${board.memory}`;
  byId("size", HTMLElement).textContent = {
    arranging: "Measuring…",
    fitting: "Measuring…",
    done: size,
    failed: "Not measured",
  }[stage];
  byId("share", HTMLElement).textContent = stage === "done" && share ? `${Math.floor(100 * share)}%` : "";
  const [text, severity] =
    stage === "failed"
      ? [isTooLarge ? "It does not fit." : "Mend the fault first.", "error"]
      : verdict(session);
  Object.assign(byId("verdict", HTMLElement), { textContent: text, title: text, className: severity });
}

/** @type {(session: Session) => [text: string, severity: string]} */
function verdict({ fit }) {
  if (!fit) return ["", ""];
  const givenUp = [...new Set(fit.tunes.flatMap((tune) => tune.givenUp))];
  const count = fit.tunes.filter((tune) => tune.givenUp.length).length;
  const who = fit.tunes.length > 1 ? `${count} of ${fit.tunes.length} tunes` : "it";
  if (count) return [`To fit, ${who} gave up ${givenUp.join(", ")}.`, "warning"];
  if (fit.room)
    return fit.used > fit.room
      ? ["It may be too large for the board.", "warning"]
      : ["It fits with nothing given up.", ""];
  return ["Nothing is given up for size.", ""];
}
