// Adds songs and recipes to the project. Each tune keeps the choices that it came with.

import { boardOf, boardsOf, onBoard } from "./board.js";
import { hasControl, isShared } from "./fields.js";
import { emptied, freeName, merged, newId, withChoices, withShared, withTune } from "./project.js";

/** @import { Choices, Project, Tune } from "./project.js" */
/** @import { Start } from "./session.js" */
/**
 * A song or a recipe.
 * @typedef {{choices: Choices, tunes: Tune[], album?: boolean, recipe?: Project["recipe"]}} Opened
 */

/** @param {Tune} tune */
const isUntouched = (tune) =>
  !(tune.unedited || tune.protect || tune.toml) &&
  Object.entries(tune.choices).every(([key, value]) => key === "style" && value === "natural");

/** @type {(project: Project, opened: Opened[], start: Start, startsAfresh: boolean) => [Project, notes: string[]]} */
export function joined(project, opened, start, startsAfresh) {
  const shared = start.choices.filter(isShared).map(({ key }) => key);
  const ownKeys = start.choices.map(({ key }) => key).filter((key) => !shared.includes(key));
  // A recipe takes over the songs that were added for it beforehand.
  const taken = opened.flatMap(({ recipe, tunes }) => (recipe ? tunes.map(({ id }) => id) : []));
  const kept = project.tunes.filter(
    (tune) => !startsAfresh && !(taken.includes(tune.id) && isUntouched(tune)),
  );
  // New work starts with the board of the old, and nothing else.
  if (!kept.length) {
    const { board, chips, choices } = project;
    project = {
      choices: merged({}, { chip: choices.chip, speaker: choices.speaker }),
      tunes: [],
      current: 0,
      board,
      chips,
    };
  } else project = { ...project, tunes: kept };
  const notes = [];
  for (const { choices: top, tunes, album, recipe } of opened) {
    // A recipe of one tune may have the album's choices under that tune.
    const choices = { ...top, ...merged(tunes[0].choices, emptied(ownKeys)) };
    const isFirst = !project.tunes.length;
    if (isFirst && recipe)
      project = {
        ...withRecipeChoices(
          { ...project, choices: merged({}, { chip: project.choices.chip }) },
          choices,
          start,
        ),
        album,
        recipe,
      };
    for (const key of shared.filter((each) => !isFirst && each in choices)) {
      const [had, wanted] = [project.choices[key], choices[key]].map((value) => String(value).toLowerCase());
      if (!(key in project.choices)) project = withRecipeChoices(project, { [key]: choices[key] }, start);
      else if (had !== wanted)
        notes.push(`${recipe?.name} asks for ${key} ${wanted}, but the album keeps ${had}.`);
    }
    for (const [index, tune] of tunes.entries()) {
      const file = freeName(
        tune.file,
        project.tunes.filter((other) => other.id !== tune.id || other.unedited),
      );
      // A later recipe's opening comments stay, above its first tune.
      const toml =
        isFirst || index ? tune.toml : (recipe?.toml.match(/^\s*#.*\n/gm) ?? []).join("") + (tune.toml ?? "");
      const own = merged(tune.choices, emptied(shared));
      const added = {
        ...tune,
        choices: own,
        key: newId(),
        file,
        toml,
        isOnlyHere: tune.isOnlyHere || file !== tune.file,
      };
      project = { ...project, tunes: [...project.tunes, added], current: project.tunes.length };
      if (isFirst) continue;
      const refused = ownKeys.filter((key) => !inherits(key, start, !recipe && "style" in own));
      const brought = recipe || !project.choices.style ? { ...merged(top, emptied(shared)), ...own } : {};
      project = withChoices(withTune(project, { choices: {} }), { ...emptied(refused), ...brought });
    }
  }
  return [{ ...project, current: Math.min(kept.length, project.tunes.length - 1) }, notes];
}

/**
 * A chip that the user's board cannot have brings its own board with it.
 * @type {(project: Project, choices: Choices, start: Start) => Project}
 */
function withRecipeChoices(project, choices, start) {
  const boards = [boardOf(project, start), ...boardsOf(start)];
  const board = boards.find(({ chips }) => chips.some(([name]) => name === choices.chip?.toLowerCase()));
  return withShared(board ? onBoard(project, board) : project, choices);
}

/**
 * Whether a new tune takes this key from the top of the recipe. The album's size and packing serve all tunes,
 * and its sound and ending serve a song that is still to be arranged. Bars and parts belong to their own song.
 * @type {(key: string, start: Start, isPlainSong: boolean) => boolean}
 */
function inherits(key, { choices }, isPlainSong) {
  const choice = choices.find((each) => each.key === key);
  if (!choice || !hasControl(choice) || key === "max_bytes") return true;
  return isPlainSong && ["EXPRESS", "END", "FIT"].includes(choice.stage);
}
