// A control for each choice. It shows what the work holds, and changes only its own key.

import { byId, make, setOptions } from "../deck/dom.js";
import { boardOf } from "./board.js";
import { FIELDS, fieldFor, hasControl, isShared } from "./fields.js";
import { withShared, withTune } from "./project.js";

/** @import { Context } from "./fields.js" */
/** @import { Choice, Session, Start } from "./session.js" */
/** @import { Work } from "./work.js" */

const protect = byId("protect", HTMLInputElement);

/** @type {(control: HTMLInputElement | HTMLSelectElement, choice: Choice) => unknown} */
function enteredValue(control, { key, type }) {
  if (control instanceof HTMLInputElement && control.type === "checkbox") return control.checked || undefined;
  const text = control.value.trim();
  if (type === "bool") return text && text === "true";
  if (key === "bars") return text.replace(/\s/g, "").replace(/[–—]/, "-");
  const isNumber = (type !== "str" || key === "tempo") && text && Number.isFinite(Number(text));
  return isNumber ? Number(text) : text;
}

/** @type {(work: Work, choice: Choice) => (context: Context, isRefused: boolean) => void} */
function addControl(work, choice) {
  const { key, type, help, example } = choice;
  const field = fieldFor(key);
  const isTick = type === "bool" && !field.options;
  const control = field.options
    ? make("select")
    : make("input", isTick ? { type: "checkbox" } : { autocomplete: "off" });
  const className = isTick ? "tick wide" : field.isWide ? "wide" : "";
  const label = make("label", { className, title: help }, make("span", {}, field.label), control);
  byId(`${field.panel}-fields`, HTMLElement).append(label);
  control.id = key;
  control.onchange = () => {
    const change = { [key]: enteredValue(control, choice) };
    if (isShared(choice)) work.change(withShared(work.project, change));
    else work.choose(change);
  };
  let shown = "";
  return (context, isRefused) => {
    const { value, boardChoices } = context;
    const text = String(value ?? "");
    // A tune's choice that has no effect here stays in sight, so that it can be taken back.
    const isTaken = isShared(choice) ? boardChoices.includes(key) : hasControl(choice) || value !== undefined;
    label.hidden = !isTaken || field.isOffered?.(context) === false;
    control.ariaInvalid = String(isRefused);
    if (control instanceof HTMLSelectElement) {
      const [options, chosen] = [field.options?.(context) ?? [], text.toLowerCase()];
      setOptions(
        control,
        options.some(([each]) => each === chosen) ? options : [...options, [chosen, text]],
        chosen,
      );
    } else if (isTick) {
      control.checked = value === true;
    } else {
      // What the user is typing is left alone, unless the choice itself has changed.
      if (control !== document.activeElement || text !== shown) control.value = text;
      control.placeholder = field.placeholder?.(context) ?? example?.toLowerCase() ?? "";
    }
    shown = text;
  };
}

/**
 * Makes the controls, and returns the function that brings them up to date.
 * @type {(session: Session, start: Start) => () => void}
 */
export function addSettings(session, start) {
  const { work } = session;
  const order = [...Object.keys(FIELDS), ...start.choices.map(({ key }) => key)];
  const choices = start.choices
    .filter(({ key }) => fieldFor(key).panel)
    .sort((a, b) => order.indexOf(a.key) - order.indexOf(b.key));
  const controls = choices.map((choice) => ({ choice, show: addControl(work, choice) }));
  protect.onchange = () => work.change(withTune(work.project, { protect: protect.checked }));
  return () => {
    const { project, tune } = work;
    const board = boardOf(project, start);
    const context = {
      board,
      boardChoices: ["chip", ...(start.formats.find(({ name }) => name === board.name)?.choices ?? [])],
      song: session.result?.song,
      isAlbum: project.tunes.length > 1 || Boolean(project.album),
      isText: tune?.text !== undefined,
      codes: (session.result?.messages ?? []).map(({ code }) => code),
    };
    for (const { choice, show } of controls) {
      const value = (isShared(choice) ? project.choices : work.choices)[choice.key];
      show(
        { ...context, value },
        session.faults.some((fault) => fault.choice === choice.key && fault.file === tune?.file),
      );
    }
    protect.checked = tune?.protect ?? false;
    byId("protect-field", HTMLElement).hidden = project.tunes.length < 2;
  };
}
