// Random numbers that a seed fixes, so that one address shows the same picture on every phone.

/** @typedef {() => number} Random Gives a number from 0 up to, but without, 1. */

/** @type {(whole: number) => number} A number from 0 to 1 that only looks random. */
export function scramble(whole) {
  let bits = Math.imul(whole, 0x9e3779b9);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** @type {(seed: number) => Random} */
export function randomNumbers(seed) {
  let counter = (scramble(seed) * 2 ** 32) | 0;
  return () => scramble((counter = (counter + 1) | 0));
}

/** @type {(random: Random, limit: number) => number} A whole number from 0 to limit − 1. */
export const below = (random, limit) => Math.floor(random() * limit);

/** @type {(random: Random, mean: number) => number} */
export const exponential = (random, mean) => -mean * Math.log(1 - random());

/** @type {(random: Random, mean: number) => number} How many waits of mean 1 fit in this time. */
export function poisson(random, mean) {
  const limit = Math.exp(-mean);
  let count = 0;
  for (let product = random(); product > limit; product *= random()) count += 1;
  return count;
}

/** @type {(random: Random, mean: number) => number} Its standard deviation is 1. */
export function lognormal(random, mean) {
  const variance = Math.log1p(1 / mean ** 2); // of the logarithm
  const normal = Math.sqrt(exponential(random, 2)) * Math.cos(2 * Math.PI * random());
  return mean * Math.exp(Math.sqrt(variance) * normal - variance / 2);
}

/**
 * Some of the items, chosen at random and in a random order. All of them, if there are too few.
 * @type {(random: Random, items: number[], count: number) => number[]}
 */
export function pick(random, items, count) {
  const picked = items.slice();
  for (let place = 0; place < Math.min(count, items.length); place += 1) {
    const other = place + below(random, items.length - place);
    const item = picked[other];
    picked[other] = picked[place];
    picked[place] = item;
  }
  return count < items.length ? picked.slice(0, count) : picked;
}
