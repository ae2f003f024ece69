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
import { message, percent, plural, say, whole, written } from "./language.js";
import { ESTIMATORS, range } from "./settings.js";
import { circlesSketch, riverSketch, rowOfPeople } from "./sketches.js";
import { townPicture } from "./town_picture.js";

/** @import { Measure } from "../simulation/experiment.js" */
/** @import { Pile } from "./charts.js" */
/** @import { Settings } from "./settings.js" */
/** @typedef {Record<string, number | null>} Result What was measured in one survey. */
/**
 * @typedef {object} Scene
 * @property {(trial: number) => Result} [survey] Simulates one survey, if the step shows many.
 * @property {(results: Result[], width: number, height: number) => string} picture As HTML.
 * @property {(results: Result[]) => string[]} finding As paragraphs of HTML.
 */

/** @type {Record<string, [string, string]>} A row's name in a sentence, and its label. */
const ROWS = {
  // Translators: This and the next seven stand on one line of a phone. At most 36 letters.
  n1: ["n1", message("n1: simple random sample")],
  n2: ["n2", message("n2: all matches")],
  n3: ["n3", message("n3: across trees")],
  n2_psi: ["n2ψ", message("n2ψ: n2 for codes")],
  n3_psi: ["n3ψ", message("n3ψ: n3 for codes")],
  n3_on_codes: ["n3", message("n3: no correction")],
  faultless: [message("n3ψ, no fault"), message("n3ψ, no fault")],
  faulty: [message("n3ψ, your setting"), message("n3ψ, your setting")],
};

/** @type {(estimate: number, truth: number) => string} */
function verdict(estimate, truth) {
  const error = estimate / truth - 1;
  const share = percent(Math.abs(error));
  // Translators: This and the next two fill {verdict}: of an estimate, a guess or a median.
  if (Math.abs(error) < 0.005) return say("within 1% of the truth");
  return error > 0 ? say("{share} too high", { share }) : say("{share} too low", { share });
}

/** @type {(results: Result[], measure: Measure) => number} */
const average = (results, measure) =>
  sum(results, (each) => each[measure] ?? 0) / (results.length || 1);

/** @type {(settings: Settings) => Scene} */
function recruitment({ seed, recruited }) {
  const small = smallTown(seed);
  const recruiters = [...small.sample.values()].slice(0, recruited);
  const seeds = recruiters.filter((recruiter) => recruiter === null).length;
  const counts = {
    respondents: plural("{n} respondent", "{n} respondents", recruited),
    seeds: plural("{n} seed", "{n} seeds", seeds),
    recruits: plural("{n} recruit", "{n} recruits", recruited - seeds),
  };
  const words = say("<b>{respondents}</b>: {seeds} and {recruits}.", counts);
  return {
    picture: () => townPicture(small, recruited, 0),
    finding: () => [recruited ? words : say("Nobody has taken part yet.")],
  };
}

/** @type {(settings: Settings) => Scene} */
function matching({ seed, asked, guess }) {
  const small = smallTown(seed);
  const people = small.people.map((each, row) => (row < asked ? each : { ...each, contacts: [] }));
  const names = freeEnds(people);
  const found = total(matches(people, people));
  const twoDecimals = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  const weight = written(stubs(people) / harmonicDegree(people), twoDecimals);
  const estimate = n2(people);
  const counts = {
    names: plural("{n} name", "{n} names", names),
    matches: plural("{n} match", "{n} matches", found),
  };
  const words = [
    [
      say("So far: <b>{names}</b> and <b>{matches}</b>.", counts),
      // Translators: {weight} has decimals, as in 48.25.
      say("The 50 respondents count as <b>{weight}</b> average people.", { weight }),
    ].join(" "),
  ];
  if (estimate === null) {
    words.push(say("There is no match yet, so there is no estimate."));
  } else {
    const formula = `${weight} × ${whole(names)} ÷ ${whole(found)}`;
    const size = plural("{n} person", "{n} people", estimate);
    words.push(say("Estimate: {formula} = <b>{size}</b>", { formula, size }));
  }
  if (asked === people.length) {
    words.push(theTruth(small.population, estimate, guess));
    words.push(say("One small survey can be far off. Step 3 shows how far."));
  }
  return { picture: () => townPicture(small, people.length, asked), finding: () => words };
}

/** @type {(truth: number, estimate: number | null, guess: number) => string} */
function theTruth(truth, estimate, guess) {
  const sentences = [
    plural("The town has <b>{n} person</b>.", "The town has <b>{n} people</b>.", truth),
  ];
  if (estimate) {
    sentences.push(say("The estimate is {verdict}.", { verdict: verdict(estimate, truth) }));
  }
  if (guess) {
    const values = { guess, verdict: verdict(guess, truth) };
    sentences.push(say("Your guess of {guess} is {verdict}.", values));
  }
  return sentences.join(" ");
}

/**
 * A pile and a sentence for each of `rows`. The `counts` are measured too, but not drawn.
 * @type {(settings: Settings, rows: string[], counts?: Measure[]) => Scene}
 */
function manySurveys(settings, rows, counts = []) {
  const measures = /** @type {Measure[]} */ ([...rows, ...counts]);
  /** @type {(results: Result[]) => Pile[]} */
  const pilesOf = (results) =>
    rows.map((row) => {
      const [name, label] = ROWS[row].map((english) => say(english));
      return { name, label, estimates: results.map((each) => each[row]) };
    });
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
function sentenceOn({ name, estimates }, truth) {
  const middle = quartiles(estimates);
  if (middle === null) return say("<b>{name}</b>: no survey gave an estimate.", { name });
  const values = { name, ...middle, verdict: verdict(middle.median, truth) };
  const sentence = say(
    "<b>{name}</b>: median {median}, <b>{verdict}</b>. Middle half: {lower} to {upper}.",
    values,
  );
  const failed = estimates.filter((each) => each === null).length;
  const leftOut = plural(
    "This leaves out {n} survey with no estimate.",
    "This leaves out {n} surveys with no estimate.",
    failed,
  );
  return failed ? `${sentence} ${leftOut}` : sentence;
}

/** @type {(settings: Settings) => Scene} */
function precision(settings) {
  const scene = manySurveys(settings, ["n2"], ["matches"]);
  return {
    ...scene,
    finding: (results) => [
      ...scene.finding(results),
      plural(
        "An average survey has <b>{n} match</b>.",
        "An average survey has <b>{n} matches</b>.",
        average(results, "matches"),
      ),
    ],
  };
}

/** @type {(settings: Settings) => Scene} */
function circles(settings) {
  const scene = manySurveys(settings, ["n2", "n3"], ["matches", "cross_matches"]);
  return {
    ...scene,
    picture(results, width, height) {
      const across = average(results, "cross_matches");
      const within = average(results, "matches") - across;
      // Translators: This and the next three count matches, under a bar.
      const useful = {
        count: across,
        words: plural("{n} across trees", "{n} across trees", across),
      };
      const extra = {
        count: within,
        words: plural("{n} within a tree", "{n} within a tree", within),
      };
      const piles = scene.picture(results, width, height - 70);
      const bar = matchBar(useful, extra, 380, width);
      return piles + bar + circlesSketch(settings.clustering, width);
    },
  };
}

/** @type {(settings: Settings) => Scene} */
function anonymity(settings) {
  const scene = manySurveys(settings, ["n3_on_codes", "n3_psi"], ["cross_matches", "equal_codes"]);
  const { code, others } = sharedCode(settings);
  const usual = written((settings.population - 1) / settings.hash_size, {
    maximumSignificantDigits: 2,
  });
  return {
    ...scene,
    picture(results, width, height) {
      const real = average(results, "cross_matches");
      const chance = average(results, "equal_codes") - real;
      const useful = { count: real, words: plural("{n} real", "{n} real", real) };
      const extra = { count: chance, words: plural("{n} by chance", "{n} by chance", chance) };
      const piles = scene.picture(results, width, height - 70);
      const sharers = ["you", ...range(1, others).map(() => "other")];
      const title = others
        ? say("You, and {count} more with your code", { count: others })
        : say("Only you have your code");
      return piles + matchBar(useful, extra, 1500, width) + rowOfPeople(title, sharers, width);
    },
    finding: (results) => [
      ...scene.finding(results),
      [
        say("Your code is {code}.", { code: String(code) }),
        sharedWith(others),
        // Translators: The average number of other people with a person's code, such as 0.16.
        say("The average is {usual}.", { usual }),
      ].join(" "),
    ],
  };
}

/** @type {(others: number) => string} */
function sharedWith(others) {
  if (others === 0) return say("You share it with <b>no other member</b> of this population.");
  return plural(
    "You share it with <b>{n} other member</b> of this population.",
    "You share it with <b>{n} other members</b> of this population.",
    others,
  );
}

/** @type {(settings: Settings, width: number) => string} */
function faultSketch(settings, width) {
  if (settings.fault === "crossing") return riverSketch(settings.crossing, width);
  const count = Math.round(10 * settings[settings.fault]);
  const title =
    settings.fault === "outsiders"
      ? plural("Among 10 contacts: {n} outsider", "Among 10 contacts: {n} outsiders", count)
      : plural("Among 10 contacts: {n} wrong code", "Among 10 contacts: {n} wrong codes", count);
  const kinds = range(1, 10).map((k) => (k <= count ? "misleading" : "other"));
  return rowOfPeople(title, kinds, width);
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
