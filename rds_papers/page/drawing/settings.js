// Everything that a reader can set, and how it is kept in the address. Teachers hand out those
// addresses, so a name or a value, once offered, must keep its meaning.

/** @import { Experiment } from "../simulation/experiment.js" */
/**
 * @typedef {object} Story
 * @property {number} step
 * @property {number} guess The reader's guess of the small town's size; 0 for none.
 * @property {number} recruited
 * @property {number} asked
 * @property {"crossing" | "code_error" | "outsiders"} fault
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

/** @type {(value: number) => string} */
export const whole = (value) => Math.round(value).toLocaleString("en-US");

/** @type {(share: number) => string} */
export const percent = (share) => `${Math.round(100 * share)}%`;

/** @type {(first: number, last: number) => number[]} */
export const range = (first, last) => Array.from({ length: last - first + 1 }, (_, k) => first + k);

const FAULTS = ["crossing", "code_error", "outsiders"];
const HASH_SIZES = [250, 1000, 2000, 4000, 16_000, 32_000, 64_000, 256_000];
const FAMILIES = ["lognormal", "poisson", "exponential"];
export const ESTIMATORS = ["n1", "n2", "n3", "n2_psi", "n3_psi"];

const SANDBOX = {
  show: { label: "Estimators", start: "all", values: ["all", ...ESTIMATORS] },
  sample_size: { label: "Respondents", start: 500, values: [125, 250, 500, 750, 1000] },
  population: { label: "Population", start: 10_000, values: [2000, 5000, 10_000, 20_000, 40_000] },
  hash_size: { label: "Codes", start: 32_000, values: HASH_SIZES },
  mean_degree: { label: "Mean degree", start: 8, values: [3, 5, 8, 10, 15] },
  family: { label: "Degrees vary", start: "poisson", values: FAMILIES },
  clustering: { label: "Clustering", start: 0, values: [0, 0.3, 0.4, 0.5, 0.6, 0.8] },
  seeds: { label: "Seeds", start: 7, values: [1, 2, 3, 7, 15, 30] },
  contact_cap: { label: "Contacts named", start: Infinity, values: [1, 2, 3, 5, 10, Infinity] },
  crossing: { label: "Ties that cross", start: 0.5, values: [0, 0.02, 0.05, 0.5] },
  code_error: { label: "Wrong codes", start: 0, values: [0, 0.1, 0.2, 0.3] },
  outsiders: { label: "Outsiders", start: 0, values: [0, 0.1, 0.2, 0.3] },
};

/** Every step has these in its address, though it may show no control for them. */
export const EVERY_STEP = {
  step: { label: "Step", start: 1, values: range(1, 7) },
  seed: { label: "Town", start: 1, values: range(1, 999) },
  guess: { label: "Your guess", start: 0, values: range(0, 60).map((tens) => 10 * tens) },
};

/** @type {Record<number, Record<string, Control>>} The controls of each step. */
export const CONTROLS = {
  1: {
    guess: EVERY_STEP.guess,
    recruited: { label: "Respondents so far", start: 0, values: range(0, 50) },
  },
  2: { asked: { label: "Respondents asked", start: 0, values: range(0, 50) } },
  3: { sample_size: { label: "Respondents", start: 250, values: [125, 250, 500, 1000] } },
  4: { clustering: { label: "Clustering", start: 0, values: [0, 0.3, 0.4, 0.5] } },
  5: {
    hash_size: { label: "Codes", start: 256_000, values: [1000, 4000, 16_000, 64_000, 256_000] },
  },
  6: {
    fault: { label: "What goes wrong", start: "crossing", values: FAULTS },
    crossing: { ...SANDBOX.crossing, start: 0.05 },
    code_error: SANDBOX.code_error,
    outsiders: SANDBOX.outsiders,
  },
  7: SANDBOX,
};

/** @type {Record<string, string>} */
const WORDS = {
  crossing: "Seeds from one community",
  code_error: "Wrong codes",
  outsiders: "Outsiders",
  n2_psi: "n2ψ",
  n3_psi: "n3ψ",
  lognormal: "little (lognormal)",
  poisson: "more (Poisson)",
  exponential: "much (exponential)",
  Infinity: "all",
};

/** @type {(name: string, value: number | string) => string} A value as the reader sees it. */
export function wordsFor(name, value) {
  if (typeof value === "string" || value === Infinity) return WORDS[value] ?? String(value);
  if (name === "guess" && value === 0) return "none yet";
  return ["clustering", ...FAULTS].includes(name) ? percent(value) : whole(value);
}

/**
 * The settings in an address such as "#step=4&clustering=0.5", and the parts that cannot be used.
 * @param {string} address
 */
export function readAddress(address) {
  const asked = new URLSearchParams(address.slice(1));
  const step = EVERY_STEP.step.values.find((each) => String(each) === asked.get("step")) ?? 1;
  const starts = Object.entries(SANDBOX).map(([name, { start }]) => [name, start]);
  const settings = /** @type {Settings} */ (Object.fromEntries(starts));
  for (const [name, { start, values }] of Object.entries({ ...EVERY_STEP, ...CONTROLS[step] })) {
    const value = values.find((each) => String(each) === asked.get(name));
    Object.assign(settings, { [name]: value ?? start });
    if (value !== undefined) asked.delete(name);
  }
  return { settings, refused: Array.from(asked, (pair) => pair.join("=")) };
}

/**
 * The address of these settings, with the values of these controls.
 * @type {(settings: Settings, controls: Record<string, Control>) => string}
 */
export function addressOf(settings, controls) {
  const names = /** @type {Name[]} */ (Object.keys({ ...EVERY_STEP, ...controls }));
  const set = names.filter((name) => name !== "guess" || settings.guess);
  return `#${set.map((name) => `${name}=${settings[name]}`).join("&")}`;
}
