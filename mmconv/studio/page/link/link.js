// Asks `mmconv/studio/engine.py` a question, through the server or through a worker.

/**
 * `full` is the line that the command line prints, and `text` leaves out the file and the severity.
 * `choice` is the key of the choice that caused it, if one did.
 * @typedef {{severity: string, code: string, choice?: string, full: string, text: string, file: string | null,
 *   line: number | null, column: number | null}} Message
 */
/** @typedef {(question: string, signal?: AbortSignal) => Promise<Uint8Array<ArrayBuffer>>} Transport */

const MOST_TRIES = 3;

/** The engine's refusal. Any other error means that the engine was not reached. */
export class Refusal extends Error {
  /** @param {Message[]} messages */
  constructor(messages) {
    super(messages.map((message) => message.full).join("\n"));
    this.messages = messages;
  }
}

/**
 * @param {boolean} isSlow Slow questions go to an engine of their own.
 * @returns {Transport}
 */
export function server(isSlow) {
  return async (body, signal) => {
    const response = await fetch(isSlow ? "engine?slow" : "engine", { method: "POST", body, signal }).catch(
      () => {
        throw new Error(
          "The studio has stopped. Run 'mmconv studio' again; this browser has kept your work.",
        );
      },
    );
    if (!response.ok) throw new Error(await response.text());
    return new Uint8Array(await response.arrayBuffer());
  };
}

/**
 * The worker starts at the first question. It cannot be interrupted, so it gets one question at a time,
 * and one that is withdrawn while it waits is never sent.
 * @returns {Transport}
 */
export function worker() {
  /** @type {Worker | undefined} */
  let python;
  /** @type {Promise<unknown>} */
  let queue = Promise.resolve();
  /** @type {Transport} */
  const send = (question, signal) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      python ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" });
      /** @param {string} cause */
      const fail = (cause) => {
        python?.terminate();
        python = undefined;
        reject(new Error(`mmconv could not run in this browser: ${cause}`));
      };
      python.onmessage = ({ data }) => (typeof data === "string" ? fail(data) : resolve(data));
      python.onerror = (event) => fail(event.message ?? "its files did not load");
      python.postMessage(question);
    });
  return (question, signal) => {
    const answer = queue.then(() => send(question, signal));
    queue = answer.catch(() => {});
    return answer;
  };
}

export class Link {
  #transport;
  #files;

  /**
   * @param {Transport} transport
   * @param {Map<string, Uint8Array>} files By id. They are sent when the engine says that it lacks them.
   */
  constructor(transport, files) {
    this.#transport = transport;
    this.#files = files;
  }

  /**
   * Once `signal` is aborted, this throws, and never gives an answer.
   * @template Answer
   * @param {string} ask
   * @param {object} [details]
   * @param {AbortSignal} [signal]
   * @returns {Promise<Answer & {attached: Uint8Array<ArrayBuffer>}>}
   */
  async ask(ask, details, signal) {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      signal?.throwIfAborted();
      const bytes = await this.#transport(JSON.stringify({ ask, ...details }), signal);
      signal?.throwIfAborted();
      const end = bytes.indexOf(10);
      const answer = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
      if (answer.errors) throw new Refusal(answer.errors);
      if (!answer.missing) return { ...answer, attached: bytes.subarray(end + 1) };
      for (const id of answer.missing) await this.ask("upload", { id, base64: base64(this.#files.get(id)) });
    }
    throw new Error("These files are together too large for the studio.");
  }
}

/** @param {Uint8Array} [bytes] */
function base64(bytes = new Uint8Array()) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += 8192)
    pieces.push(String.fromCharCode(...bytes.subarray(at, at + 8192)));
  return btoa(pieces.join(""));
}
