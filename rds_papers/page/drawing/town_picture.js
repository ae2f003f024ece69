// The small town of steps 1 and 2, as SVG.
import { randomNumbers } from "../simulation/random.js";
import { range } from "./settings.js";

/** @import { smallTown } from "../simulation/experiment.js" */
/** @typedef {ReturnType<typeof smallTown>} SmallTown */
/** @typedef {{ x: number, y: number }} Spot */

/**
 * Where everybody lives, on a map of 100 by 72. Ties are random, so places mean nothing. A recruit
 * gets the free place nearest to their recruiter, only to make the trees easy to see.
 * @type {(small: SmallTown) => Spot[]}
 */
function spotsOf({ population, sample }) {
  const random = randomNumbers(population);
  /** @type {(radius: number, angle: number) => Spot} */
  const spot = (radius, angle) => ({
    x: 50 + 47 * radius * Math.cos(angle),
    y: 36 + 33 * radius * Math.sin(angle),
  });
  const free = range(1, population).map((k) => {
    const radius = Math.sqrt(k / population); // as in a sunflower, and a little untidy
    return spot(radius, k * Math.PI * (3 - Math.sqrt(5)) + (0.05 * random()) / radius);
  });
  /** @type {Spot[]} */
  const spots = [];
  for (const [row, [person, recruiter]] of [...sample].entries()) {
    const near = recruiter === null ? spot(0.55, 1.5 + 2.1 * row) : spots[recruiter];
    const distances = free.map(({ x, y }) => Math.hypot(x - near.x, y - near.y));
    [spots[person]] = free.splice(distances.indexOf(Math.min(...distances)), 1);
  }
  return range(0, population - 1).map((person) => spots[person] ?? free.pop());
}

/**
 * The first `recruited` respondents, and the contacts of the first `asked` of them.
 * @type {(small: SmallTown, recruited: number, asked: number) => string}
 */
export function townPicture(small, recruited, asked) {
  const spots = spotsOf(small);
  /** @type {(kind: string, person: number, radius: number) => string} */
  const dot = (kind, person, radius) =>
    `<circle class="${kind}" cx="${spots[person].x}" cy="${spots[person].y}" r="${radius}"/>`;
  /** @type {(kind: string, from: Spot, to: Spot) => string} */
  const line = (kind, from, to) =>
    `<path class="${kind}" d="M${from.x} ${from.y}L${to.x} ${to.y}"/>`;

  const lines = [];
  const dots = spots.map((_, person) => dot("person", person, 0.9));
  for (const [person, recruiter] of [...small.sample].slice(0, recruited)) {
    if (recruiter !== null) lines.push(line("coupon", spots[recruiter], spots[person]));
    dots.push(dot(recruiter === null ? "seed" : "respondent", person, 1.2));
  }
  for (const [row, { code, contacts }] of small.people.slice(0, asked).entries()) {
    const newest = row === asked - 1;
    for (const contact of contacts) {
      const kind = small.sample.has(contact) ? "match" : "named";
      dots.push(dot(kind, contact, kind === "match" ? 1.8 : 0.9));
      if (newest) lines.push(line(`to-${kind}`, spots[code], spots[contact]));
    }
    if (newest) dots.push(dot("asking", code, 2.7));
  }
  return `<svg class="town" viewBox="0 0 100 72">${lines.join("")}${dots.join("")}</svg>`;
}
