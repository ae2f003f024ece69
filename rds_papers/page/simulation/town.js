// A random population and its ties: Khan et al. (2018), Definition 5, with circles and a river.
import { exponential, lognormal, pick, poisson } from "./random.js";

/** @import { Random } from "./random.js" */
/** @typedef {number[][]} Town The contacts of each person. People are numbered from 0. */
/**
 * @typedef {object} TownPlan
 * @property {"lognormal" | "poisson" | "exponential"} family How much the degrees vary.
 * @property {number} population
 * @property {number} mean_degree
 * @property {number} clustering The share of ties that people try to make inside their circle.
 * @property {number} crossing The share of the other ties that join the two halves of the town.
 *   At 0.5 the halves mean nothing.
 */

const CIRCLE = 10; // people

/**
 * Give each person their ends of ties, and join those at random: first within circles, then
 * within each half of the town, or anywhere.
 * @type {(plan: TownPlan, random: Random) => Town}
 */
export function makeTown({ family, population, mean_degree, clustering, crossing }, random) {
  const extraDegree = { lognormal, poisson, exponential }[family];
  const town = Array.from({ length: population }, () => /** @type {number[]} */ ([]));
  /** @type {number[][]} Ends for the first half, for the second half, and for anywhere. */
  const pools = [[], [], []];
  /** @param {number} person */
  const addToPool = (person) => {
    const half = person < population / 2 ? 0 : 1;
    pools[random() < 2 * crossing ? 2 : half].push(person);
  };
  for (let first = 0; first < population; first += CIRCLE) {
    const circle = [];
    for (let person = first; person < Math.min(first + CIRCLE, population); person += 1) {
      const degree = 1 + Math.round(extraDegree(random, mean_degree - 1));
      for (let end = 0; end < degree; end += 1) {
        if (random() < clustering) circle.push(person);
        else addToPool(person);
      }
    }
    joinEnds(town, circle, random).forEach(addToPool);
  }
  for (const pool of pools) joinEnds(town, pool, random);
  return town;
}

/**
 * Pair the ends at random. A pair that would make a loop or repeat a tie is tried again.
 * @type {(town: Town, ends: number[], random: Random) => number[]} Gives the ends left over.
 */
function joinEnds(town, ends, random) {
  for (let round = 0; round < 4 && ends.length > 1; round += 1) {
    const mixed = pick(random, ends, ends.length);
    ends = mixed.length % 2 ? mixed.slice(-1) : [];
    for (let place = 1; place < mixed.length; place += 2) {
      const one = mixed[place - 1];
      const other = mixed[place];
      if (one === other || town[one].includes(other)) {
        ends.push(one, other);
      } else {
        town[one].push(other);
        town[other].push(one);
      }
    }
  }
  return ends;
}
