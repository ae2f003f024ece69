// The survey, as in part 1 of rds_core/reference.py, and what can go wrong in an interview.
import { below, pick, poisson, scramble } from "./random.js";

/** @import { Random } from "./random.js" */
/** @import { Town } from "./town.js" */
/** @typedef {Map<number, number | null>} Sample Each respondent's recruiter; null for a seed. */
/**
 * @typedef {object} Respondent All that a survey knows of one respondent (Assumption 3).
 * @property {number} seed The seed from whom their recruitment tree grew.
 * @property {number} degree How many people they know, with their recruiter and recruits.
 * @property {number} code Their own code. Before `anonymize`, it is their number in the town.
 * @property {number[]} contacts The codes that they reported.
 */
/** @typedef {{ contact_cap: number, code_error: number, outsiders: number }} Fieldwork */

/** @type {Fieldwork} */
export const FAULTLESS = { contact_cap: Infinity, code_error: 0, outsiders: 0 };

/**
 * Each respondent recruits two contacts, or one time in ten only one (§3.2). After the paper's
 * exponential waits, everybody who is waiting has the same chance to be next.
 * @param {Town} town
 * @param {number} sampleSize
 * @param {number} seeds
 * @param {Random} random
 * @param {number} [seedsBelow] The first seeds are among the people with a number below this.
 * @returns {Sample}
 */
export function recruit(town, sampleSize, seeds, random, seedsBelow = town.length) {
  /** @type {Sample} */
  const recruiterOf = new Map();
  /** @type {number[]} */
  const waiting = [];
  while (recruiterOf.size < sampleSize) {
    if (recruiterOf.size < seeds || waiting.length === 0) {
      const seed = below(random, recruiterOf.size < seeds ? seedsBelow : town.length);
      if (recruiterOf.has(seed)) continue;
      recruiterOf.set(seed, null);
      waiting.push(seed);
      continue;
    }
    const [recruiter] = waiting.splice(below(random, waiting.length), 1);
    const candidates = town[recruiter].filter((person) => !recruiterOf.has(person));
    const wanted = Math.min(random() < 0.9 ? 2 : 1, sampleSize - recruiterOf.size);
    for (const person of pick(random, candidates, wanted)) {
      recruiterOf.set(person, recruiter);
      waiting.push(person);
    }
  }
  return recruiterOf;
}

/**
 * Ask each respondent for their degree, and their contacts other than recruiter and recruits.
 * An outsider, and a contact whose code is wrong, get a number that nobody in the town has.
 * @type {(town: Town, sample: Sample, fieldwork: Fieldwork, random: Random) => Respondent[]}
 */
export function interview(town, recruiterOf, { contact_cap, code_error, outsiders }, random) {
  const seedOf = new Map();
  let nobody = town.length;
  return Array.from(recruiterOf, ([person, recruiter]) => {
    seedOf.set(person, recruiter === null ? person : seedOf.get(recruiter));
    let contacts = town[person].filter(
      (contact) => contact !== recruiter && recruiterOf.get(contact) !== person,
    );
    const outside = poisson(random, (contacts.length * outsiders) / (1 - outsiders));
    for (let count = 0; count < outside; count += 1) contacts.push(nobody++);
    if (contacts.length > contact_cap) contacts = pick(random, contacts, contact_cap);
    if (code_error) contacts = contacts.map((code) => (random() < code_error ? nobody++ : code));
    const degree = town[person].length + outside;
    return { seed: seedOf.get(person), degree, code: person, contacts };
  });
}

/**
 * Give each person a random one of `hashSize` codes, whoever reports them: the hash ψ.
 * @type {(people: Respondent[], hashSize: number, random: Random) => Respondent[]}
 */
export function anonymize(people, hashSize, random) {
  const key = below(random, 2 ** 30);
  /** @param {number} person */
  const psi = (person) => Math.floor(scramble(key + person) * hashSize);
  return people.map((each) => ({
    ...each,
    code: psi(each.code),
    contacts: each.contacts.map(psi),
  }));
}
