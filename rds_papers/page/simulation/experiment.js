// Many surveys of one town, and what is measured in each.
import { crossMatches, matches, n1, n2, n2Psi, n3, n3Psi, total } from "./estimators.js";
import { below, randomNumbers } from "./random.js";
import { anonymize, FAULTLESS, interview, recruit } from "./survey.js";
import { makeTown } from "./town.js";

/** @import { Fieldwork, Respondent } from "./survey.js" */
/** @import { Town, TownPlan } from "./town.js" */
/** @typedef {{ sample_size: number, seeds: number, hash_size: number, seed: number }} Design */
/** @typedef {TownPlan & Design & Fieldwork} Experiment */
/** @typedef {keyof ReturnType<typeof oneSurvey>} Measure */

export const SURVEYS = 200;

/** @type {Map<string, Town>} Making a town takes the longest, so the last two are kept. */
const towns = new Map();

/** @type {(experiment: Experiment) => Town} */
function townOf(experiment) {
  const { family, population, mean_degree, clustering, crossing, seed } = experiment;
  const key = [family, population, mean_degree, clustering, crossing, seed].join();
  const town = towns.get(key) ?? makeTown(experiment, randomNumbers(-seed));
  towns.delete(key);
  towns.set(key, town);
  if (towns.size > 2) towns.delete([...towns.keys()][0]);
  return town;
}

/**
 * Survey number `trial`, as the things that can be measured in it. Each is worked out on demand.
 * @param {Experiment} experiment
 * @param {number} trial
 */
export function oneSurvey(experiment, trial) {
  const { population, crossing, sample_size, seeds, hash_size, seed } = experiment;
  const town = townOf(experiment);
  /** @param {number} purpose Each has its own numbers, so no measure changes another. */
  const random = (purpose) => randomNumbers((seed * 10_000 + trial) * 10 + purpose);
  const seedsBelow = crossing < 0.5 ? population / 2 : population;
  const sample = recruit(town, sample_size, seeds, random(0), seedsBelow);
  const named = interview(town, sample, experiment, random(1));
  /** @type {Respondent[] | undefined} */
  let withCodes;
  const coded = () => (withCodes ??= anonymize(named, hash_size, random(2)));
  const uniform = () => recruit(town, sample_size, sample_size, random(3));
  return {
    n1: () => n1(interview(town, uniform(), experiment, random(4))),
    n2: () => n2(named),
    n3: () => n3(named),
    n2_psi: () => n2Psi(coded(), hash_size),
    n3_psi: () => n3Psi(coded(), hash_size),
    n3_on_codes: () => n3(coded()),
    matches: () => total(matches(named, named)),
    cross_matches: () => total(crossMatches(named)),
    equal_codes: () => total(crossMatches(coded())), // across trees, real or not
  };
}

/**
 * A town that is small enough to draw, of a size that the reader must guess, and one survey of it.
 * @param {number} seed
 */
export function smallTown(seed) {
  const random = randomNumbers(seed);
  const population = 150 + below(random, 200);
  const plan = { population, mean_degree: 5, clustering: 0, crossing: 0.5 };
  const town = makeTown({ family: "poisson", ...plan }, random);
  const sample = recruit(town, 50, 3, random);
  return { population, sample, people: interview(town, sample, FAULTLESS, random) };
}

/**
 * The code of one member of the town, and how many others have it too.
 * @param {Experiment} experiment
 */
export function sharedCode({ population, hash_size, seed }) {
  const random = randomNumbers(seed);
  const [code, ...codes] = Array.from({ length: population }, () => below(random, hash_size));
  return { code, others: codes.filter((other) => other === code).length };
}

/**
 * The quartiles of the estimates, without the surveys that gave none. Null if none gave one.
 * @param {(number | null)[]} estimates
 */
export function quartiles(estimates) {
  const sorted = estimates.filter((each) => each !== null).sort((one, other) => one - other);
  if (sorted.length === 0) return null;
  const [lower, median, upper] = [0.25, 0.5, 0.75].map((share) => {
    const place = share * (sorted.length - 1);
    const before = sorted[Math.floor(place)];
    return before + (place % 1) * (sorted[Math.ceil(place)] - before);
  });
  return { lower, median, upper };
}
