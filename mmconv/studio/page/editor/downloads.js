// The main download, which is the file for the user's board, and the dialog with all the others.

import { byId, make, refill } from "../deck/dom.js";
import { boardOf, boardsOf } from "./board.js";
import { inPageWords } from "./fields.js";
import { complain, notify } from "./notices.js";
import { forEngine } from "./session.js";

/** @import { Message } from "../link/link.js" */
/** @import { Session, Start } from "./session.js" */
/** @import { Project } from "./project.js" */
/** @import { Work } from "./work.js" */

const dialog = byId("downloads", HTMLDialogElement);
byId("close-downloads", HTMLButtonElement).onclick = () => dialog.close();

/** @type {(session: Session, start: Start) => void} */
export function showDownloads(session, start) {
  const { project, tune } = session.work;
  const [board, isAlbum] = [boardOf(project, start), project.tunes.length > 1];
  byId("board-file", HTMLElement).textContent = board.download;
  byId("download", HTMLElement).ariaLabel = `Download ${board.download}`;
  byId("download", HTMLElement).onclick = () => download(session, start, board.name);

  /** @param {{name: string, about: string, extension: string}} format */
  const item = ({ name, about, extension }) => {
    const onclick = () => {
      dialog.close();
      download(session, start, name);
    };
    return make("button", { name, onclick }, make("span", {}, about), make("code", {}, extension));
  };
  byId("more-downloads", HTMLElement).onclick = () => {
    const [text, withSongs, alone] = [
      {
        name: "text",
        about: `The μMML${isAlbum ? " of this tune" : ""}, as in the editor`,
        extension: ".mmml",
      },
      { name: "recipe with songs", about: "The recipe with its songs", extension: ".zip" },
      { name: "recipe", about: "The recipe alone", extension: ".toml" },
    ].map(item);
    const missing = project.tunes.filter((each) => each.unedited || each.isOnlyHere).map(({ file }) => file);
    alone.disabled = missing.length > 0;
    refill(byId("work-formats", HTMLElement), [text, withSongs, alone]);
    byId("recipe-hint", HTMLElement).textContent = missing.length
      ? `The recipe alone is not enough, since only this page has ${missing.join(", ")} as you hear it.`
      : `A recipe opens here again, and gives the same ${board.download} on the command line.`;
    // The editor's text is the μMML download, unless an album or the user's choices make another text of it.
    const hasOtherText = isAlbum || tune?.text !== undefined;
    const foreign = boardsOf(start).flatMap((each) => (each.name === board.name ? [] : each.formats));
    const others = start.formats.filter(
      ({ name }) => !foreign.includes(name) && (name !== "mmml" || hasOtherText),
    );
    const about = isAlbum ? "μMML of the whole album" : "μMML with your choices written in";
    refill(
      byId("other-formats", HTMLElement),
      others.map((format) => item(format.name === "mmml" ? { ...format, about } : format)),
    );
    dialog.showModal();
  };
}

/** @type {(session: Session, start: Start, to: string) => Promise<void>} */
async function download({ slow, work, result }, { choices, formats }, to) {
  notify("Preparing the download…", [], "note");
  try {
    const own = to === "text" && ownText(work);
    const [name, recipeName] = [to, "recipe"].map((each) => nameOf(work.project, each, formats));
    /** @type {{messages?: Message[], attached: Uint8Array<ArrayBuffer>}} */
    const { messages = [], attached } = own
      ? { attached: own }
      : await slow.ask("download", { project: forEngine(work.project), to, recipeName });
    const href = URL.createObjectURL(new Blob([attached], { type: "application/octet-stream" }));
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    const known = new Set(result?.messages.map(({ text }) => text));
    const news = messages
      .filter(({ text }) => !known.has(text))
      .map(({ text }) => inPageWords(text, choices));
    const notice = notify(`Downloaded ${name}`, news, "note");
    if (!news.length) setTimeout(() => notice.remove(), 4000);
  } catch (error) {
    complain("Nothing was downloaded", error, choices);
  }
}

/**
 * The user's own μMML needs no engine, so it can be saved with a slip, or after the studio has stopped.
 * @param {Work} work
 */
function ownText({ tune, files }) {
  if (tune?.text === undefined) return null;
  const saved = new Uint8Array(files.get(tune.id) ?? []);
  const wasText = tune.unedited?.text !== undefined;
  const text = wasText && saved.includes(13) ? tune.text.replaceAll("\n", "\r\n") : tune.text;
  return tune.unedited || !/\.mmml$/i.test(tune.file) ? new TextEncoder().encode(text) : saved;
}

/** @type {(project: Project, to: string, formats: Start["formats"]) => string} */
function nameOf({ tunes, current, recipe }, to, formats) {
  const base = (/** @type {string} */ path) => path.replace(/^.*[/\\]/, "");
  const stemOf = (/** @type {string} */ path) => base(path).replace(/\.[^.]*$/, "");
  const stem = stemOf(recipe?.name ?? (tunes.length > 1 ? "album" : tunes[0].file));
  if (to === "text") return `${stemOf(tunes[current].file)}.mmml`;
  if (to === "recipe") return `${stem}.toml`;
  if (to === "recipe with songs") return `${stem}-recipe.zip`;
  const extension = formats.find(({ name }) => name === to)?.extension;
  // It must not be saved over the song.
  return stem + (tunes.some(({ file }) => base(file) === stem + extension) ? "-arranged" : "") + extension;
}
