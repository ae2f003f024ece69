// What each step shows. Every sentence here is made from the same numbers as the picture.
import {
  freeEnds,
  harmonicDegree,
  matches,
  n2,
  stubs,
  sum,
  total,
} from "../simulation/estimators.js";
import { oneSurvey, quartiles, sharedCode, smallTown } from "../simulation/experiment.js";
import { FAULTLESS } from "../simulation/survey.js";
import { matchBar, pilePicture } from "./charts.js";
import { ESTIMATORS, percent, range, whole } from "./settings.js";
import { circlesSketch, riverSketch, rowOfPeople } from "./sketches.js";
import { townPicture } from "./town_picture.js";

/** @import { Measure } from "../simulation/experiment.js" */
/** @import { Pile } from "./charts.js" */
/** @import { Settings } from "./settings.js" */
/** @typedef {Record<string, number | null>} Result What was measured in one survey. */
/**
 * @typedef {object} Scene
 * @property {(trial: number) => Result} [survey] Simulates one survey, if the step shows many.
 * @property {(results: Result[], width: number, height: number) => string} picture As SVG.
 * @property {(results: Result[]) => string[]} finding As paragraphs of HTML.
 */

/** @type {Record<string, string>} */
const ROW_LABELS = {
  n1: "n1: uniform sample",
  n2: "n2: all matches",
  n3: "n3: across trees",
  n2_psi: "n2ψ: n2 for codes",
  n3_psi: "n3ψ: n3 for codes",
  n3_on_codes: "n3: no correction",
  faultless: "n3ψ, no fault",
  faulty: "n3ψ, your setting",
};

/** @type {(count: number, one: string, many?: string) => string} */
const counted = (count, one, many = `${one}s`) => `${whole(count)} ${count === 1 ? one : many}`;

/** @type {(estimate: number, truth: number) => string} */
function verdict(estimate, truth) {
  const error = estimate / truth - 1;
  if (Math.abs(error) < 0.005) return "within 1% of the truth";
  return `${percent(Math.abs(error))} too ${error > 0 ? "high" : "low"}`;
}

/** @type {(results: Result[], measure: Measure) => number} */
const average = (results, measure) =>
  sum(results, (each) => each[measure] ?? 0) / (results.length || 1);

/** @type {(settings: Settings) => Scene} */
function recruitment({ seed, recruited }) {
  const small = smallTown(seed);
  const recruiters = [...small.sample.values()].slice(0, recruited);
  const seeds = recruiters.filter((recruiter) => recruiter === null).length;
  const parts = `${counted(seeds, "seed")} and ${counted(recruited - seeds, "recruit")}`;
  const words = `<b>${counted(recruited, "respondent")}</b>: ${parts}.`;
  return {
    picture: () => townPicture(small, recruited, 0),
    finding: () => [recruited ? words : "Nobody has taken part yet."],
  };
}

/** @type {(settings: Settings) => Scene} */
function matching({ seed, asked, guess }) {
  const small = smallTown(seed);
  const people = small.people.map((each, row) => (row < asked ? each : { ...each, contacts: [] }));
  const names = freeEnds(people);
  const found = total(matches(people, people));
  const weight = (stubs(people) / harmonicDegree(people)).toFixed(2);
  const estimate = n2(people);
  const words = [
    `So far: <b>${counted(names, "name")}</b> and <b>${counted(found, "match", "matches")}</b>.
    The ${people.length} respondents count as <b>${weight}</b> average people.`,
    estimate === null
      ? "There is no match yet, so there is no estimate."
      : `Estimate: ${weight} × ${names} ÷ ${found} = <b>${whole(estimate)}&nbsp;people</b>`,
  ];
  if (asked === people.length) {
    const ours = estimate ? `The estimate is ${verdict(estimate, small.population)}.` : "";
    const yours = guess ? `Your guess of ${guess} is ${verdict(guess, small.population)}.` : "";
    words.push(`The town has <b>${small.population} people</b>. ${ours} ${yours}`);
    words.push("One small survey can be far off. Step 3 shows how far.");
  }
  return { picture: () => townPicture(small, people.length, asked), finding: () => words };
}

/**
 * A pile and a sentence for each of `rows`. The `counts` are measured too, but not drawn.
 * @type {(settings: Settings, rows: string[], counts?: Measure[]) => Scene}
 */
function manySurveys(settings, rows, counts = []) {
  const measures = /** @type {Measure[]} */ ([...rows, ...counts]);
  /** @type {(results: Result[]) => Pile[]} */
  const pilesOf = (results) =>
    rows.map((row) => ({ label: ROW_LABELS[row], estimates: results.map((each) => each[row]) }));
  return {
    survey(trial) {
      const survey = oneSurvey(settings, trial);
      return Object.fromEntries(measures.map((measure) => [measure, survey[measure]()]));
    },
    picture: (results, width, height) =>
      pilePicture(pilesOf(results), settings.population, width, height),
    finding: (results) => pilesOf(results).map((pile) => sentenceOn(pile, settings.population)),
  };
}

/** @type {(pile: Pile, truth: number) => string} */
function sentenceOn({ label, estimates }, truth) {
  const name = `<b>${label.split(":")[0]}</b>`;
  const middle = quartiles(estimates);
  if (middle === null) return `${name}: no survey gave an estimate.`;
  const failed = estimates.filter((each) => each === null).length;
  return `${name}: median ${whole(middle.median)}, <b>${verdict(middle.median, truth)}</b>.
    Middle half: ${whole(middle.lower)} to ${whole(middle.upper)}.
    ${failed ? `This leaves out ${counted(failed, "survey")} with no estimate.` : ""}`;
}

/** @type {(settings: Settings) => Scene} */
function precision(settings) {
  const scene = manySurveys(settings, ["n2"], ["matches"]);
  return {
    ...scene,
    finding: (results) => [
      ...scene.finding(results),
      `An average survey has <b>${whole(average(results, "matches"))} matches</b>.`,
    ],
  };
}

/** @type {(settings: Settings) => Scene} */
function circles(settings) {
  const scene = manySurveys(settings, ["n2", "n3"], ["matches", "cross_matches"]);
  return {
    ...scene,
    picture(results, width, height) {
      const across = { count: average(results, "cross_matches"), words: "across trees" };
      const within = { count: average(results, "matches") - across.count, words: "within a tree" };
      const piles = scene.picture(results, width, height - 70);
      const bar = matchBar(across, within, 380, width);
      return piles + bar + circlesSketch(settings.clustering, width);
    },
  };
}

/** @type {(settings: Settings) => Scene} */
function anonymity(settings) {
  const scene = manySurveys(settings, ["n3_on_codes", "n3_psi"], ["cross_matches", "equal_codes"]);
  const { code, others } = sharedCode(settings);
  const usual = ((settings.population - 1) / settings.hash_size).toPrecision(2);
  return {
    ...scene,
    picture(results, width, height) {
      const real = { count: average(results, "cross_matches"), words: "real" };
      const chance = { count: average(results, "equal_codes") - real.count, words: "by chance" };
      const piles = scene.picture(results, width, height - 70);
      const sharers = ["you", ...range(1, others).map(() => "other")];
      const row = rowOfPeople(`You, and ${others} more with your code`, sharers, width);
      return piles + matchBar(real, chance, 1500, width) + row;
    },
    finding: (results) => [
      ...scene.finding(results),
      `Your code is ${code}. You share it with <b>${counted(others, "other member")}</b> of this
      population. The average is ${usual}.`,
    ],
  };
}

/** @type {(settings: Settings, width: number) => string} */
function faultSketch(settings, width) {
  if (settings.fault === "crossing") return riverSketch(settings.crossing, width);
  const count = Math.round(10 * settings[settings.fault]);
  const faulty = counted(count, settings.fault === "outsiders" ? "outsider" : "wrong code");
  const kinds = range(1, 10).map((k) => (k <= count ? "misleading" : "other"));
  return rowOfPeople(`Among 10 contacts: ${faulty}`, kinds, width);
}

/** @type {(settings: Settings) => Scene} Only the chosen fault is switched on. */
function faults(settings) {
  const faultless = { ...settings, ...FAULTLESS, crossing: 0.5 };
  const faulty = { ...faultless, [settings.fault]: settings[settings.fault] };
  const scene = manySurveys(settings, ["faultless", "faulty"]);
  return {
    ...scene,
    picture: (results, width, height) =>
      scene.picture(results, width, height - 30) + faultSketch(settings, width),
    survey: (trial) => ({
      faultless: oneSurvey(faultless, trial).n3_psi(),
      faulty: oneSurvey(faulty, trial).n3_psi(),
    }),
  };
}

/** @type {(settings: Settings) => Scene} */
const sandbox = (settings) =>
  manySurveys(settings, settings.show === "all" ? ESTIMATORS : [settings.show]);

/** @type {(settings: Settings) => Scene} */
export function sceneOf(settings) {
  const scenes = [recruitment, matching, precision, circles, anonymity, faults, sandbox];
  return scenes[settings.step - 1](settings);
}
