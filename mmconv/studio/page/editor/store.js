// Keeps values in the browser, and tells the studio's other tabs when they have changed.

const NAME = "mmconv studio";

/** @type {<Result>(request: IDBRequest<Result>) => Promise<Result>} */
const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

export class Store {
  /** Called when another tab has saved. */
  onchange = () => {};
  /** Called when the browser will not keep the values. */
  onerror = () => {};
  /** @type {IDBDatabase | null} */
  #database = null;
  /** @type {Map<string, unknown>} What the browser holds. */
  #kept = new Map();
  #tabs = new BroadcastChannel(NAME);

  constructor() {
    this.#tabs.onmessage = () => this.onchange();
  }

  /** @returns {Promise<Map<string, any>>} */
  async load() {
    try {
      if (!this.#database) {
        const opening = indexedDB.open(NAME, 1);
        opening.onupgradeneeded = () => opening.result.createObjectStore("work");
        this.#database = await resultOf(opening);
      }
      const table = this.#database.transaction("work").objectStore("work");
      const [keys, values] = await Promise.all([resultOf(table.getAllKeys()), resultOf(table.getAll())]);
      this.#kept = new Map(keys.map((key, index) => [String(key), values[index]]));
    } catch {
      this.onerror();
    }
    return this.#kept;
  }

  /**
   * Writes only the values that are new, so that a long history does not slow typing.
   * @param {Map<string, unknown>} values
   */
  save(values) {
    if (!this.#database) return;
    const saving = this.#database.transaction("work", "readwrite");
    const table = saving.objectStore("work");
    for (const [key, value] of values) if (this.#kept.get(key) !== value) table.put(value, key);
    for (const key of this.#kept.keys()) if (!values.has(key)) table.delete(key);
    this.#kept = values;
    saving.oncomplete = () => this.#tabs.postMessage("saved");
    saving.onabort = () => {
      this.#kept = new Map();
      this.onerror();
    };
    saving.commit();
  }
}
