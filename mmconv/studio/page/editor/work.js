// The project with its history. Only the user changes it, and every change can be undone, typing included.
// All tabs show the same work, so that none can overwrite another's.

import { choicesOf, newId, withChoices, withText } from "./project.js";
import { Store } from "./store.js";

/** @import { Choices, Project, Tune } from "./project.js" */
/** @typedef {{id: string, project: Project}} Step */

const MOST_STEPS = 500;

export class Work {
  /** @type {Step[]} */
  past = [];
  /** @type {Step[]} */
  future = [];
  /** @type {Map<string, Uint8Array>} */
  files = new Map();
  /** Names the run of `mmconv studio` whose files have been opened. */
  launch = "";
  store = new Store();
  onchange = () => {};
  /** @type {Step} */
  #now = { id: newId(), project: { choices: {}, tunes: [], current: 0 } };
  /** @type {Step[]} What could be redone before the last change. */
  #futureBefore = [];

  get project() {
    return this.#now.project;
  }

  /** @returns {Tune | undefined} */
  get tune() {
    return this.project.tunes[this.project.current];
  }

  get choices() {
    return choicesOf(this.project);
  }

  /** @param {Uint8Array} bytes */
  addFile(bytes) {
    const id = newId();
    this.files.set(id, bytes);
    return id;
  }

  /** @type {(project: Project, joinsLastStep?: boolean) => void} */
  change(project, joinsLastStep = false) {
    if (JSON.stringify(project) === JSON.stringify(this.project)) return this.onchange();
    if (!joinsLastStep) this.past = [...this.past, this.#now].slice(-MOST_STEPS);
    [this.#futureBefore, this.future] = [this.future, []];
    this.#show({ id: newId(), project });
  }

  /** @param {Choices} changes For the present tune alone. */
  choose(changes) {
    this.change(withChoices(this.project, changes));
  }

  /** @param {number} current */
  turnTo(current) {
    this.#show({ id: this.#now.id, project: { ...this.project, current } });
  }

  undo() {
    this.#step(this.past, this.future);
  }

  redo() {
    this.#step(this.future, this.past);
  }

  /** A change that the engine refuses must not cost the steps that could be redone. */
  restoreFuture() {
    if (!this.#futureBefore.length) return;
    [this.future, this.#futureBefore] = [this.#futureBefore, []];
    this.save();
  }

  save() {
    const steps = [...this.past, this.#now, ...this.future];
    const ids = new Set(steps.flatMap(({ project }) => project.tunes.map((tune) => tune.id)));
    /** @type {Map<string, unknown>} */
    const values = new Map(steps.map(({ id, project }) => [id, project]));
    for (const id of ids) values.set(id, this.files.get(id));
    values.set("index", { steps: steps.map(({ id }) => id), now: this.past.length, launch: this.launch });
    this.store.save(values);
  }

  async restore() {
    const values = await this.store.load();
    const [index, old] = [values.get("index"), values.get("last")];
    for (const [id, value] of [...values, ...(old?.files ?? [])]) {
      if (value instanceof Uint8Array) this.files.set(id, value);
    }
    if (index) {
      /** @type {Step[]} */
      const steps = index.steps.map((/** @type {string} */ id) => ({ id, project: values.get(id) }));
      [this.past, this.#now, this.future] = [
        steps.slice(0, index.now),
        steps[index.now],
        steps.slice(index.now + 1),
      ];
      [this.launch, this.#futureBefore] = [index.launch, []];
    } else if (old) {
      [this.past, [this.#now], this.future] = [old.state.past, [old.state.project], old.state.future].map(
        (projects) =>
          projects.map((/** @type {Project} */ project) => ({
            id: newId(),
            project: this.#upgraded(project),
          })),
      );
    }
  }

  /**
   * Release 0.3.0 knew no board but a chip. It kept μMML in the tune's file, or in `draft` if it had a slip.
   * @type {(project: Project) => Project}
   */
  #upgraded(project) {
    const tunes = project.tunes.map((/** @type {Tune & {draft?: string}} */ { draft, ...tune }) => {
      const text = /\.mmml$/i.test(tune.file) ? new TextDecoder().decode(this.files.get(tune.id)) : undefined;
      const alone = { choices: {}, tunes: [{ ...tune, text: text?.replace(/\r\n?/g, "\n") }], current: 0 };
      return (draft === undefined ? alone : withText(alone, draft, Object.keys(tune.choices))).tunes[0];
    });
    return { ...project, tunes, board: project.choices.chip && "hex" };
  }

  /** @type {(from: Step[], to: Step[]) => void} */
  #step(from, to) {
    const step = from.pop();
    if (!step) return;
    to.push(this.#now);
    this.#futureBefore = [];
    this.#show(step);
  }

  /** @param {Step} step */
  #show(step) {
    this.#now = step;
    this.save();
    this.onchange();
  }
}
