// The list of tunes, in the order of the album.

import { byId, clock, iconButton, make, refill } from "../deck/dom.js";

/** @import { Session } from "./session.js" */
/** @import { Work } from "./work.js" */

/** @param {Session} session */
export function showAlbum({ work, fit, stage, titles }) {
  const { tunes, current } = work.project;
  const rows = tunes.map(({ key, file, unedited, ...tune }, index) => {
    const [title, seconds] = [titles.get(key) ?? tune.title, stage === "done" && fit?.tunes[index]?.seconds];
    const choose = make(
      "button",
      {
        className: "tune",
        name: key,
        title: file,
        ariaCurrent: String(index === current),
        onclick: () => work.turnTo(index),
      },
      make("strong", {}, title),
      make(
        "span",
        {},
        [file, unedited && "edited", seconds && clock(Math.round(seconds))].filter(Boolean).join(" · "),
      ),
    );
    /** @type {(name: "up" | "down" | "close", label: string, action: () => void) => HTMLElement} */
    const tool = (name, label, action) =>
      Object.assign(iconButton(name, label, action), { name: `${name} ${key}` });
    const moves = [
      tool("up", `Move ${title} up`, () => move(work, index, -1)),
      tool("down", `Move ${title} down`, () => move(work, index, 1)),
    ];
    return make(
      "li",
      {},
      choose,
      ...(tunes.length > 1 ? moves : []),
      tool("close", `Remove ${title}`, () => remove(work, index)),
    );
  });
  refill(byId("tunes", HTMLElement), rows);
  byId("album-title", HTMLElement).textContent = tunes.length > 1 ? `Album of ${tunes.length} tunes` : "Tune";
}

/** @type {(work: Work, index: number, step: number) => void} */
function move(work, index, step) {
  const { project, tune } = work;
  const other = index + step;
  if (!tune || !project.tunes[other]) return;
  const tunes = project.tunes.with(index, project.tunes[other]).with(other, project.tunes[index]);
  work.change({ ...project, tunes, current: tunes.indexOf(tune) });
}

/** @type {(work: Work, index: number) => void} */
function remove(work, index) {
  const { project } = work;
  const tunes = project.tunes.toSpliced(index, 1);
  const current = Math.min(project.current - Number(index < project.current), tunes.length - 1);
  work.change({ ...project, tunes, current: Math.max(current, 0) });
}
