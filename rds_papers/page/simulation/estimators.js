// The counts and the five estimators of Khan et al. (2018). The names and the order are those of
// parts 2 to 4 of rds_core/reference.py, which explains each. An estimator gives null if the
// survey has no answer, as when there is no match.

/** @import { Respondent } from "./survey.js" */
/** @typedef {{ person: Respondent, times: number }[]} Matches Who was reported, and how often. */

/** @type {<Item>(items: Item[], value: (item: Item) => number) => number} */
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

/** @type {(found: Matches) => number} */
export const total = (found) => sum(found, (match) => match.times);

/** @type {(people: Respondent[]) => number} R: how many contacts these people reported. */
export const freeEnds = (people) => sum(people, (person) => person.contacts.length);

// How often each code was reported. An array is quicker than a Map. Codes stay below 2²⁰.
const reported = new Int32Array(2 ** 20);

/**
 * M: each of `people`, as often as `reporters` reported their code (Eqs. 7 and 39).
 * @type {(reporters: Respondent[], people: Respondent[]) => Matches}
 */
export function matches(reporters, people) {
  for (const person of reporters) for (const code of person.contacts) reported[code] += 1;
  const found = people
    .filter((person) => reported[person.code] > 0)
    .map((person) => ({ person, times: reported[person.code] }));
  for (const person of reporters) for (const code of person.contacts) reported[code] = 0;
  return found;
}

/** @type {(people: Respondent[]) => number} d̃, without any degree of 0 (Eq. 4). */
export function harmonicDegree(people) {
  const connected = people.filter((person) => person.degree > 0);
  return connected.length / sum(connected, (person) => 1 / person.degree);
}

/** @type {(people: Respondent[]) => number} The ties through which they could be reported. */
export const stubs = (people) => sum(people, (person) => person.degree - 1);

/** @type {(people: Respondent[]) => number} The chances of a match: the numerator of Eq. 15. */
const chances = (people) => (freeEnds(people) * stubs(people)) / harmonicDegree(people);

/** @type {(people: Respondent[]) => { inside: Respondent[], outside: Respondent[] }[]} */
function trees(people) {
  return [...new Set(people.map((person) => person.seed))].map((seed) => ({
    inside: people.filter((person) => person.seed === seed),
    outside: people.filter((person) => person.seed !== seed),
  }));
}

/** @type {(people: Respondent[]) => Matches} X: the matches across trees (Eqs. 27 and 42). */
export function crossMatches(people) {
  return trees(people).flatMap(({ inside, outside }) => matches(inside, outside));
}

/** @type {(people: Respondent[]) => number} The numerator of Eq. 28. */
function crossChances(people) {
  const pairs = sum(trees(people), ({ inside, outside }) => freeEnds(inside) * stubs(outside));
  return pairs / harmonicDegree(people);
}

/** @type {(numerator: number, found: Matches) => number | null} */
const divide = (numerator, found) =>
  found.length && numerator > 0 ? numerator / total(found) : null;

/** @type {(people: Respondent[]) => number | null} For a uniform sample (Eq. 8). */
export const n1 = (people) => divide(people.length * freeEnds(people), matches(people, people));

/** @type {(people: Respondent[]) => number | null} For a respondent-driven sample (Eq. 15). */
export const n2 = (people) => divide(chances(people), matches(people, people));

/** @type {(people: Respondent[]) => number | null} As n2, across trees only (Eq. 28). */
export const n3 = (people) => divide(crossChances(people), crossMatches(people));

/**
 * The probability that a match with a respondent of this degree is real (Lemma 2).
 * @type {(degree: number, population: number, meanDegree: number, hashSize: number) => number}
 */
function realShare(degree, population, meanDegree, hashSize) {
  const ownStubs = degree - 1;
  const otherStubs = ((population - 1) / hashSize) * meanDegree;
  return ownStubs > 0 ? ownStubs / (ownStubs + otherStubs) : 0;
}

/** @type {(people: Respondent[], hashSize: number) => number | null} n2 for codes (Eq. 40). */
export function n2Psi(people, hashSize) {
  return solve(chances(people), matches(people, people), harmonicDegree(people), hashSize);
}

/** @type {(people: Respondent[], hashSize: number) => number | null} n3 for codes (Eq. 43). */
export function n3Psi(people, hashSize) {
  return solve(crossChances(people), crossMatches(people), harmonicDegree(people), hashSize);
}

/**
 * The population N with N = chances / real matches. `gap` only rises, so halving finds it.
 * @type {(numerator: number, found: Matches, meanDegree: number, hashSize: number) => number | null}
 */
function solve(numerator, found, meanDegree, hashSize) {
  /** @param {number} population */
  const gap = (population) => {
    const realMatches = sum(
      found,
      ({ person, times }) => times * realShare(person.degree, population, meanDegree, hashSize),
    );
    return population * realMatches - numerator;
  };
  let low = 1;
  let high = 1e12;
  if (!(numerator > 0 && gap(low) <= 0 && gap(high) > 0)) return null;
  while (high / low > 1 + 1e-9) {
    const middle = Math.sqrt(low * high);
    if (gap(middle) > 0) high = middle;
    else low = middle;
  }
  return low;
}
