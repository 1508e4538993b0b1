// Brings files into the work: those that are picked, dropped or given on the command line, and the examples.

import { byId, make } from "../deck/dom.js";
import { joined } from "./joining.js";
import { clearNotices, complain, notify } from "./notices.js";

/** @import { Message } from "../link/link.js" */
/** @import { Opened } from "./joining.js" */
/** @import { Session, Start } from "./session.js" */
/** @typedef {{name: string, bytes: Uint8Array, isOnlyHere?: boolean, isUnzipped?: boolean}} NewFile */

export class Opener {
  #session;
  #start;
  #queue = Promise.resolve();

  /**
   * @param {Session} session
   * @param {Start} start
   */
  constructor(session, start) {
    this.#session = session;
    this.#start = start;
    const picker = byId("picker", HTMLInputElement);
    for (const id of ["choose", "add"]) byId(id, HTMLButtonElement).onclick = () => picker.click();
    picker.onchange = () => {
      this.#openPicked([...(picker.files ?? [])]);
      picker.value = "";
    };
    this.#listenForDrops();
    const examples = start.examples.map(({ example, file, title, about }) => {
      const onclick = () =>
        this.#open(async () => [[{ ...(await this.#fetch(file, { example })), isOnlyHere: true }]]);
      return make("button", { onclick }, make("strong", {}, title), make("span", {}, about));
    });
    byId("examples", HTMLElement).replaceChildren(...examples);
  }

  /** The command line's files are opened once. After a reload, the changes to them count. */
  async openGiven() {
    const { work } = this.#session;
    const { given, launch } = this.#start;
    if (!given.length || work.launch === launch) return;
    const groups = given.map((names, group) =>
      // A song from a pipe has a made-up name, which has no extension.
      names.map(async (name, index) => ({
        ...(await this.#fetch(name, { group, index })),
        isOnlyHere: !name.includes("."),
      })),
    );
    await this.#open(() => Promise.all(groups.map((files) => Promise.all(files))), true);
    work.launch = launch;
    work.save();
  }

  #listenForDrops() {
    /** @param {DragEvent} event */
    const onDrag = (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      byId("drop-cover", HTMLElement).hidden = event.type !== "dragover" && !event.relatedTarget;
      if (event.type === "drop") this.#openPicked([...event.dataTransfer.files]);
    };
    for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
      addEventListener(type, onDrag);
  }

  /** @type {(name: string, which: object) => Promise<NewFile>} */
  async #fetch(name, which) {
    return { name, bytes: (await this.#session.quick.ask("fetch", which)).attached };
  }

  /** @param {File[]} files */
  #openPicked(files) {
    // One byte over the limit is enough for the engine to refuse the file.
    const read = async (/** @type {File} */ file) => ({
      name: file.name,
      bytes: new Uint8Array(await file.slice(0, this.#start.mostFileBytes + 1).arrayBuffer()),
    });
    if (files.length) this.#open(async () => [await Promise.all(files.map(read))]);
  }

  /** @type {(getGroups: () => Promise<NewFile[][]>, startsAfresh?: boolean) => Promise<void>} */
  #open(getGroups, startsAfresh = false) {
    const { work } = this.#session;
    this.#queue = this.#queue.then(async () => {
      clearNotices();
      document.body.classList.add("opening");
      try {
        const answers = [];
        for (const group of await getGroups()) answers.push(await this.#read(group, startsAfresh));
        const [opened, hadWork] = [answers.flatMap((each) => each.opened), Boolean(work.tune)];
        const [project, notes] = joined(work.project, opened, this.#start, startsAfresh);
        if (opened.length) work.change(project);
        if (opened.length && startsAfresh && hadWork) notes.push("Undo brings your earlier work back.");
        const problems = answers.flatMap((each) => each.problems.map(({ full }) => full));
        if (problems.length) complain("Could not open the file", problems.join("\n"));
        else if (notes.length) notify("Opened", notes, "note");
      } catch (error) {
        complain("Could not open the file", error);
      }
      document.body.classList.remove("opening");
    });
    return this.#queue;
  }

  /** @type {(group: NewFile[], startsAfresh: boolean) => Promise<{opened: Opened[], problems: Message[]}>} */
  async #read(group, startsAfresh) {
    const { work, quick } = this.#session;
    const files = group.map(({ name, bytes, isOnlyHere }) => ({
      file: name,
      id: work.addFile(bytes),
      isOnlyHere,
    }));
    const tunes = startsAfresh ? [] : work.project.tunes;
    const known = tunes.map(({ file, id, unedited, isOnlyHere }) => ({
      file: unedited?.file ?? file,
      id,
      isOnlyHere,
    }));
    /** @type {{opened: Opened[], problems: Message[], archives: Record<string, string>[]}} */
    const { opened, problems, archives } = await quick.ask("open", { files, known });
    for (const archive of archives) {
      if (group.some(({ isUnzipped }) => isUnzipped)) break; // An archive can hold itself.
      const members = Object.entries(archive).map(([name, base64]) => {
        const bytes = Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
        return { name, bytes, isOnlyHere: true, isUnzipped: true };
      });
      const inside = await this.#read(members, startsAfresh);
      opened.push(...inside.opened);
      problems.push(...inside.problems);
    }
    return { opened, problems };
  }
}
