// Starts the studio, and joins its panels to the work and to the engine.

import { Deck } from "./deck/deck.js";
import { byId, icon } from "./deck/dom.js";
import { showAlbum } from "./editor/album.js";
import { showBoard } from "./editor/board.js";
import { Code } from "./editor/code.js";
import { showDownloads } from "./editor/downloads.js";
import { clearNotices, complain, notify } from "./editor/notices.js";
import { Opener } from "./editor/opening.js";
import { listenToHandles } from "./editor/panes.js";
import { Parts } from "./editor/parts.js";
import { showRemarks } from "./editor/remarks.js";
import { Session } from "./editor/session.js";
import { addSettings } from "./editor/settings.js";
import { Work } from "./editor/work.js";
import { Link, server, worker } from "./link/link.js";

/** @import { Start } from "./editor/session.js" */

const STAGES = { arranging: "Arranging…", fitting: "Packing…", done: "", failed: "" };

export const work = new Work();
export const deck = new Deck(byId("deck", HTMLElement));
const transport = document.body.dataset.engine === "worker" ? worker : server;
export const session = new Session(
  work,
  new Link(transport(false), work.files),
  new Link(transport(true), work.files),
);
const [undo, redo] = ["undo", "redo"].map((id) => byId(id, HTMLButtonElement));

function showHeader() {
  const { stage, result, titles } = session;
  const title = work.tune ? (titles.get(work.tune.key) ?? work.tune.title) : "";
  Object.assign(document.body.dataset, { stage, view: !work.tune ? "welcome" : result ? "song" : "no song" });
  document.title = work.tune ? `${title} · mmconv studio` : "mmconv studio";
  byId("title", HTMLElement).textContent = title;
  byId("stage", HTMLElement).textContent = STAGES[stage];
  undo.disabled = !work.past.length;
  redo.disabled = !work.future.length;
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key.toLowerCase();
  // Escape closes a message first, and only then clears the selection.
  if (key === "escape" && document.querySelector(".notice")) {
    clearNotices();
    event.stopPropagation();
  }
  if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== "z" && key !== "y")) return;
  // Text in a field is not in the work until it is entered, so the browser undoes that.
  if (event.target instanceof HTMLInputElement && event.target.type !== "checkbox") return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo).click();
}

/** The browser's own menu must not undo the μMML apart from the work. @param {InputEvent} event */
function onMenuUndo(event) {
  const button = { historyUndo: undo, historyRedo: redo }[event.inputType];
  if (!button) return;
  event.preventDefault();
  button.click();
}

async function begin() {
  for (const element of document.querySelectorAll("button[data-icon]")) {
    element.prepend(icon(/** @type {Parameters<typeof icon>[0]} */ (element.getAttribute("data-icon"))));
  }
  work.store.onerror = () =>
    notify("This browser will not keep your work", ["Download the recipe with its songs before you leave."]);
  work.store.onchange = () => work.restore().then(() => work.onchange());
  await work.restore();
  /** @type {Start} */
  const start = await session.quick.ask("start");
  session.slow.ask("start").catch(() => {}); // It wakes the slow engine early. A real question reports any fault.
  byId("version", HTMLElement).textContent = start.version;
  const [parts, code, showSettings] = [
    new Parts(work, deck),
    new Code(session, start),
    addSettings(session, start),
  ];
  session.onchange = () => {
    if (!session.result) deck.player.pause();
    for (const show of [showHeader, showAlbum, showBoard, showSettings, showRemarks, showDownloads])
      show(session, start);
    parts.show();
    code.show();
  };
  session.onsong = (song, isSameTune) => deck.load(song, isSameTune);
  deck.onchange = () => parts.show();
  deck.ondraw = (seconds) => code.markAt(deck.player.sound.isChip ? seconds : -1);
  await new Opener(session, start).openGiven();
  work.onchange = () => {
    clearNotices();
    session.refresh();
  };
  undo.onclick = () => work.undo();
  redo.onclick = () => work.redo();
  addEventListener("keydown", onKey, { capture: true });
  byId("source", HTMLElement).addEventListener("beforeinput", onMenuUndo);
  listenToHandles();
  session.refresh();
}

begin().catch((error) => {
  byId("loading", HTMLElement).hidden = true;
  complain("The studio could not start", error);
});
