// Messages that appear over the page after a file is opened or saved. The next change closes them.

import { byId, iconButton, make } from "../deck/dom.js";
import { inPageWords } from "./fields.js";

const MOST_LINES = 5;
const notices = byId("notices", HTMLElement);

/** @type {(title: string, lines: string[], severity?: string) => HTMLElement} */
export function notify(title, lines, severity = "error") {
  const more = lines.length > MOST_LINES ? [`and ${lines.length - MOST_LINES} more`] : [];
  const paragraphs = [...lines.slice(0, MOST_LINES), ...more].map((line) => make("p", {}, line));
  const text = make("div", {}, make("strong", {}, title), ...paragraphs);
  const close = iconButton("close", "Close this message", clearNotices);
  const notice = make("div", { className: `notice panel ${severity}` }, text, close);
  notices.replaceChildren(notice);
  return notice;
}

/** @type {(title: string, error: unknown, choices?: import("./session.js").Choice[]) => void} */
export function complain(title, error, choices = []) {
  const lines = (error instanceof Error ? error.message : String(error)).split("\n");
  notify(
    title,
    lines.map((line) => inPageWords(line, choices)),
  );
}

export function clearNotices() {
  notices.replaceChildren();
}
