// What the engine says of the work as it is now. A fault is shown for just as long as it is there.

import { byId, make, refill } from "../deck/dom.js";
import { inPageWords } from "./fields.js";

/** @import { Session, Start } from "./session.js" */

const MOST_FAULTS = 3;

/** @type {(session: Session, start: Start) => void} */
export function showRemarks({ work, result, faults, isFresh }, { choices }) {
  const items = (result?.messages ?? []).map(({ severity, text }) =>
    make("li", { className: severity }, inPageWords(text, choices)),
  );
  refill(byId("messages", HTMLElement), items);
  byId("remark-count", HTMLElement).textContent = String(items.length);

  const isSlip =
    work.tune?.text !== undefined && faults.some(({ line, file }) => line && file === work.tune?.file);
  const causes = faults
    .slice(0, MOST_FAULTS)
    .map(({ file, full, text }) => inPageWords(file && file !== work.tune?.file ? full : text, choices));
  const lines = isSlip ? ["The μMML has a slip."] : causes;
  const heard = !result
    ? []
    : [
        make(
          "small",
          {},
          isFresh ? "You hear this tune as it is before fitting." : "You hear the last version that worked.",
        ),
      ];
  const problem = byId("problem", HTMLElement);
  refill(problem, faults.length ? [...lines.map((line) => make("p", {}, line)), ...heard] : []);
  problem.classList.toggle("slip", isSlip);
}
