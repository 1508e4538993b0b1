// The user's work, as a value. Each function here changes what it is asked to, and nothing else.

/**
 * The keys are those of a recipe.
 * @typedef {{bars?: string, melody?: string | number, pin?: Record<string, string>, drop?: (string | number)[],
 *   section?: Choices[], style?: string, chip?: string, [key: string]: unknown}} Choices
 */
/**
 * @typedef {object} Tune
 * @property {string} key Stays the same through every change to the tune.
 * @property {string} file No other song of the project has this name.
 * @property {string} id The id of the file's bytes.
 * @property {string} title
 * @property {Choices} choices They replace those of the project.
 * @property {boolean} [protect]
 * @property {string} [text] The user's own μMML, with or without a slip. Only typing changes it.
 * @property {Partial<Tune>} [unedited] What the tune was before its text was edited.
 * @property {boolean} [isOnlyHere] The user has no file of this name, as for an example.
 * @property {string} [toml] Its lines in the recipe that it came from, with their comments.
 */
/**
 * @typedef {object} Project
 * @property {Choices} choices They serve every tune.
 * @property {Tune[]} tunes
 * @property {number} current
 * @property {string} [board] The format that the user's board takes.
 * @property {Record<string, string | undefined>} [chips] The chip that was last chosen for each board.
 * @property {boolean} [album]
 * @property {{name: string, toml: string}} [recipe] The recipe that was opened, and its lines above the tunes.
 */

/** With these, a tune turns down a choice that the recipe makes for all tunes. @type {Choices} */
const NONE = { drop: [], pin: {}, section: [], melody: "" };
/** These choices are about size. All others of a tune are written into the μMML that mmconv makes of it. */
const FITTING = ["cut", "max_bytes", "effort"];
const EXTENSION = /(\.[^./\\]*)?$/;

export const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

/** @param {unknown} value */
const isGiven = (value) => (value instanceof Object ? Object.keys(value).length > 0 : (value ?? "") !== "");

/**
 * The choices with some changed. One that becomes empty is left out, to keep the recipe short.
 * @type {(choices: Choices, changes: Choices) => Choices}
 */
export const merged = (choices, changes) =>
  Object.fromEntries(
    Object.entries({ ...choices, ...changes }).filter(([key, value]) => !(key in changes) || isGiven(value)),
  );

/** @type {(keys: string[]) => Choices} */
export const emptied = (keys) => Object.fromEntries(keys.map((key) => [key, undefined]));

/**
 * All the choices that hold for the present tune.
 * @type {(project: Project) => Choices}
 */
export const choicesOf = ({ choices, tunes, current }) => ({ ...choices, ...tunes[current]?.choices });

/** @type {(project: Project, changes: Partial<Tune>) => Project} */
export function withTune(project, changes) {
  const { tunes, current } = project;
  return { ...project, tunes: tunes.with(current, { ...tunes[current], ...changes }) };
}

/**
 * Changes choices for the present tune alone.
 * @type {(project: Project, changes: Choices) => Project}
 */
export const withChoices = (project, changes) => Object.entries(changes).reduce(withChoice, project);

/** @type {(project: Project, choice: [string, unknown]) => Project} */
function withChoice(project, [key, value]) {
  const { choices, tunes, current } = project;
  const own = tunes[current].choices;
  if (key in choices && !(key in own) && tunes.length === 1) return withShared(project, { [key]: value });
  if (key in choices && !isGiven(value)) {
    if (key in NONE) return withTune(project, { choices: { ...own, [key]: NONE[key] } });
    // A recipe cannot say "all tunes but this one", so the others each get the choice for themselves.
    const others = tunes.map((tune) => ({ ...tune, choices: { [key]: choices[key], ...tune.choices } }));
    project = { ...withShared(project, { [key]: undefined }), tunes: others };
  }
  return withTune(project, { choices: merged(own, { [key]: value }) });
}

/** @type {(project: Project, changes: Choices) => Project} */
export const withShared = (project, changes) => ({ ...project, choices: merged(project.choices, changes) });

/**
 * The present tune with this μMML. If mmconv wrote the text, that text now takes the song's place.
 * @type {(project: Project, text: string, tuneKeys: string[]) => Project} `tuneKeys` are the choices that a tune has for itself.
 */
export function withText(project, text, tuneKeys) {
  const tune = project.tunes[project.current];
  if (tune.text !== undefined) {
    // A recipe can play one file twice, and only this tune is edited.
    const file = freeName(tune.file, project.tunes.toSpliced(project.current, 1));
    return withTune(
      project,
      tune.unedited ? { text } : { text, file, unedited: { text: tune.text, file: tune.file } },
    );
  }
  const edited = withChoices(project, emptied(tuneKeys.filter((key) => !FITTING.includes(key))));
  const choices = { ...merged(project.choices, emptied(Object.keys(edited.choices))), ...tune.choices };
  const file = freeName(tune.file.replace(EXTENSION, ".mmml"), project.tunes);
  return withTune(edited, { text, file, unedited: { text: undefined, file: tune.file, choices } });
}

/**
 * A recipe knows a song by its path, so a namesake goes into a numbered folder. That keeps its title.
 * @type {(name: string, tunes: Tune[]) => string}
 */
export function freeName(name, tunes) {
  const taken = tunes.flatMap((tune) => [tune.file.toLowerCase(), tune.unedited?.file?.toLowerCase()]);
  let free = name;
  for (let number = 2; taken.includes(free.toLowerCase()); number++) {
    free = `${number}/${name.split(/[/\\]/).at(-1)}`;
  }
  return free;
}
