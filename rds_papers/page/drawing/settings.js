// Everything that a reader can set. Teachers hand out addresses that hold these settings, so a name
// or a value, once offered, must keep its meaning.
import { message, percent, say, whole } from "./language.js";

/** @import { Experiment } from "../simulation/experiment.js" */
/**
 * @typedef {object} Story
 * @property {number} step
 * @property {number} guess The reader's guess of the small town's size; 0 for none.
 * @property {number} recruited
 * @property {number} asked
 * @property {"crossing" | "code_error" | "outsiders"} fault
 * @property {string} lang The language that the reader chose; "" for none.
 * @property {string} show The estimators in the sandbox's picture.
 */
/** @typedef {Experiment & Story} Settings */
/** @typedef {keyof Settings} Name */
/**
 * @typedef {object} Control A slider for numbers, and a list for words.
 * @property {string} label
 * @property {number | string} start
 * @property {(number | string)[]} values
 */

/** @type {(first: number, last: number) => number[]} */
export const range = (first, last) => Array.from({ length: last - first + 1 }, (_, k) => first + k);

export const TOWNS = 999;
// Steps 1 and 2 start with the first small town whose estimate is off by a typical amount: among
// the errors of all 999, it lies in the middle tenth.
const TYPICAL_SEED = 7;

const FAULTS = ["crossing", "code_error", "outsiders"];
const HASH_SIZES = [250, 1000, 2000, 4000, 16_000, 32_000, 64_000, 256_000];
const FAMILIES = ["lognormal", "poisson", "exponential"];
export const ESTIMATORS = ["n1", "n2", "n3", "n2_psi", "n3_psi"];

const SANDBOX = {
  show: { label: message("Estimators"), start: "all", values: ["all", ...ESTIMATORS] },
  sample_size: { label: message("Respondents"), start: 500, values: [125, 250, 500, 750, 1000] },
  population: {
    label: message("Population"),
    start: 10_000,
    values: [2000, 5000, 10_000, 20_000, 40_000],
  },
  hash_size: { label: message("Codes"), start: 32_000, values: HASH_SIZES },
  mean_degree: { label: message("Mean degree"), start: 8, values: [3, 5, 8, 10, 15] },
  family: { label: message("Degrees vary"), start: "poisson", values: FAMILIES },
  clustering: { label: message("Clustering"), start: 0, values: [0, 0.3, 0.4, 0.5, 0.6, 0.8] },
  seeds: { label: message("Seeds"), start: 7, values: [1, 2, 3, 7, 15, 30] },
  contact_cap: {
    label: message("Contacts named"),
    start: Infinity,
    values: [1, 2, 3, 5, 10, Infinity],
  },
  crossing: { label: message("Ties that cross"), start: 0.5, values: [0, 0.02, 0.05, 0.5] },
  code_error: { label: message("Wrong codes"), start: 0, values: [0, 0.1, 0.2, 0.3] },
  outsiders: { label: message("Outsiders"), start: 0, values: [0, 0.1, 0.2, 0.3] },
};

/** Every step has these in its address, though it may show no control for them. */
export const EVERY_STEP = {
  step: { label: "Step", start: 1, values: range(1, 7) },
  seed: { label: "Town", start: 1, values: range(1, TOWNS) },
  guess: { label: message("Your guess"), start: 0, values: range(0, 60).map((tens) => 10 * tens) },
};

/** @type {Record<number, Record<string, Control>>} The controls of each step. */
export const CONTROLS = {
  1: {
    guess: EVERY_STEP.guess,
    recruited: { label: message("Respondents so far"), start: 0, values: range(0, 50) },
  },
  2: { asked: { label: message("Respondents asked"), start: 0, values: range(0, 50) } },
  3: { sample_size: { label: message("Respondents"), start: 250, values: [125, 250, 500, 1000] } },
  4: { clustering: { label: message("Clustering"), start: 0, values: [0, 0.3, 0.4, 0.5] } },
  5: {
    hash_size: {
      label: message("Codes"),
      start: 256_000,
      values: [1000, 4000, 16_000, 64_000, 256_000],
    },
  },
  6: {
    fault: { label: message("What goes wrong"), start: "crossing", values: FAULTS },
    crossing: { ...SANDBOX.crossing, start: 0.05 },
    code_error: SANDBOX.code_error,
    outsiders: SANDBOX.outsiders,
  },
  7: SANDBOX,
};

/** @type {Record<string, string>} */
const WORDS = {
  all: message("all five"),
  crossing: message("Seeds from one community"),
  code_error: message("Wrong codes"),
  outsiders: message("Outsiders"),
  n2_psi: "n2ψ",
  n3_psi: "n3ψ",
  // Translators: This and the next two answer "Degrees vary". At most 16 letters.
  lognormal: message("little (lognormal)"),
  poisson: message("more (Poisson)"),
  exponential: message("much (expon.)"),
  // Translators: All contacts are named.
  Infinity: message("all"),
};

/** @type {(name: string, value: number | string) => string} A value as the reader sees it. */
export function wordsFor(name, value) {
  if (typeof value === "string" || value === Infinity) return say(WORDS[value] ?? String(value));
  // Translators: No guess yet.
  if (name === "guess" && value === 0) return say("none yet");
  return ["clustering", ...FAULTS].includes(name) ? percent(value) : whole(value);
}

/** @type {(step: number) => Record<string, Control>} All that this step has in its address. */
export const controlsOf = (step) => ({ ...EVERY_STEP, ...CONTROLS[step] });

/**
 * A town's number is its seed, except that the typical small town and the one of seed 1 change
 * places. So this gives the number of a seed, and also the seed of a number.
 * @type {(number: number, step: number) => number}
 */
function withTypicalFirst(number, step) {
  if (step > 2) return number;
  return { 1: TYPICAL_SEED, [TYPICAL_SEED]: 1 }[number] ?? number;
}

/** @type {(settings: Settings) => number} The number by which the reader knows the town. */
export const townNumber = ({ seed, step }) => withTypicalFirst(seed, step);

/** @type {(step: number, town?: number) => Settings} A step as a reader first finds it. */
export function startOf(step, town = 1) {
  const controls = Object.entries({ ...SANDBOX, ...controlsOf(step) });
  const starts = Object.fromEntries(controls.map(([name, { start }]) => [name, start]));
  return /** @type {Settings} */ ({
    ...starts,
    step,
    seed: withTypicalFirst(town, step),
    lang: "",
  });
}

/** @type {Map<string, number | string>} What the reader has set so far, by `placeOf`. */
const remembered = new Map();

/** @type {(step: number) => Name[]} */
const namesToRemember = (step) => /** @type {Name[]} */ (["guess", ...Object.keys(CONTROLS[step])]);

/** @type {(name: Name, settings: Settings) => string} Some belong to a town, the rest to a step. */
const placeOf = (name, settings) =>
  ["guess", "recruited", "asked"].includes(name)
    ? `${name} in town ${townNumber(settings)}`
    : `${name} in step ${settings.step}`;

/** @param {Settings} settings */
export function remember(settings) {
  for (const name of namesToRemember(settings.step)) {
    remembered.set(placeOf(name, settings), settings[name]);
  }
}

/** @type {(step: number, town: number, lang: string) => Settings} A step as it was left. */
export function settingsAt(step, town, lang) {
  const settings = { ...startOf(step, town), lang };
  for (const name of namesToRemember(step)) {
    Object.assign(settings, { [name]: remembered.get(placeOf(name, settings)) ?? settings[name] });
  }
  return settings;
}
