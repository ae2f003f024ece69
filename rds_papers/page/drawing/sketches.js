// Small sketches of what a slider changes, as SVG. The simulated town is too large to draw.
import { below, randomNumbers } from "../simulation/random.js";
import { percent, say } from "./language.js";
import { range } from "./settings.js";

/** @import { Spot } from "./town_picture.js" */

const PEOPLE = 60;
const TIES = 100;

/**
 * People, and ties among them. The first `share` of the ties are red. `partner` gives a tie's
 * other end. The random numbers are always the same, so only the ties that turn red move.
 * @param {Spot[]} spots
 * @param {number} share
 * @param {(person: number, isRed: boolean, chance: number) => number} partner
 */
function tiesAmong(spots, share, partner) {
  const random = randomNumbers(1);
  const ties = range(1, TIES).map((k) => {
    const person = below(random, PEOPLE);
    const isRed = k <= Math.round(share * TIES);
    const from = spots[person];
    const to = spots[partner(person, isRed, random())];
    return `<path class="tie ${isRed ? "red" : ""}" d="M${from.x} ${from.y}L${to.x} ${to.y}"/>`;
  });
  const people = spots.map(({ x, y }) => `<circle class="named" cx="${x}" cy="${y}" r="2"/>`);
  return ties.reverse().join("") + people.join("");
}

/** @type {(title: string, drawing: string, width: number, height: number) => string} */
const sketch = (title, drawing, width, height) =>
  `<div class="sketch"><p class="title">${title}</p>
    <svg viewBox="0 0 ${width} ${height}">${drawing}</svg></div>`;

/** @type {(clustering: number, width: number) => string} Six circles of ten people. */
export function circlesSketch(clustering, width) {
  const spots = range(0, PEOPLE - 1).map((person) => ({
    x: ((Math.floor(person / 10) + 0.5) * width) / 6 + 20 * Math.cos((person * Math.PI) / 5),
    y: 26 + 22 * Math.sin((person * Math.PI) / 5),
  }));
  const ties = tiesAmong(spots, clustering, (person, isRed, chance) => {
    const first = person - (person % 10); // of their circle
    if (isRed) return first + ((person + 1 + Math.floor(9 * chance)) % 10);
    return (first + 10 + Math.floor((PEOPLE - 10) * chance)) % PEOPLE;
  });
  const title = say("Sketch: {share} of ties in circles (orange)", { share: percent(clustering) });
  return sketch(title, ties, width, 53);
}

/** @type {(crossing: number, width: number) => string} Two halves of a town, and four seeds. */
export function riverSketch(crossing, width) {
  const random = randomNumbers(2);
  const half = PEOPLE / 2;
  const spots = range(0, PEOPLE - 1).map((person) => ({
    x: 6 + ((width - 42) * person) / (PEOPLE - 1) + (person < half ? 0 : 30),
    y: 7 + 46 * random(),
  }));
  const ties = tiesAmong(spots, crossing, (person, isRed, chance) => {
    const other = (person + 1 + Math.floor((half - 1) * chance)) % half;
    const isLeft = isRed ? person >= half : person < half;
    return isLeft ? other : other + half;
  });
  const isDivided = crossing < 0.5;
  const seeds = (isDivided ? [3, 10, 17, 24] : [3, 17, 40, 54]).map(
    (person) => `<circle class="seed" cx="${spots[person].x}" cy="${spots[person].y}" r="4"/>`,
  );
  const river = `<rect class="river" x="${width / 2 - 10}" y="2" width="20" height="56"/>`;
  const title = isDivided
    ? say("Sketch: seeds (rings) on one side")
    : say("Sketch: seeds on both sides");
  return sketch(title, river + ties + seeds.join(""), width, 59);
}

/** @type {(title: string, kinds: string[], width: number) => string} A figure for each kind. */
export function rowOfPeople(title, kinds, width) {
  const gap = Math.min(18, (width - 16) / kinds.length);
  const people = kinds.map(
    (kind, k) => `<g class="${kind}" transform="translate(${8 + k * gap} 7)">
      <circle r="4"/><path d="M-6 17a6 11 0 0 1 12 0z"/></g>`,
  );
  return sketch(title, people.join(""), width, 27);
}
