// Piles of estimates and bars of matches, as SVG. Sizes are in pixels, so text is never scaled.
import { quartiles } from "../simulation/experiment.js";
import { whole } from "./settings.js";

/** @typedef {{ label: string, estimates: (number | null)[] }} Pile */

/** @type {(x: number, y: number, words: string, kind?: string) => string} */
export const text = (x, y, words, kind = "") =>
  `<text class="${kind}" x="${x}" y="${y}">${words}</text>`;

/**
 * Dots at these places, stacked in columns. They overlap if a column would be too tall.
 * @type {(places: number[], floor: number, room: number) => string}
 */
function stackedDots(places, floor, room) {
  const size = room > 60 ? 5 : 3;
  const columns = places.map((x) => size * Math.round(x / size));
  const heights = columns.map((x, k) => columns.slice(0, k).filter((each) => each === x).length);
  const rise = Math.min(size, room / Math.max(1, ...heights));
  const dots = columns.map((x, k) => `M${x} ${floor - 6 - rise * heights[k]}h0.01`);
  return `<path class="dots" stroke-width="${size - 0.5}" d="${dots.join("")}"/>`;
}

/**
 * A row for each pile, with a dot for each estimate. Surveys without a dot are counted in words.
 * @type {(piles: Pile[], truth: number, width: number, height: number) => string}
 */
export function pilePicture(piles, truth, width, height) {
  // The axis stays at twice the truth where that will do, so that a change shows as a change.
  const reach = Math.max(...piles.map((pile) => quartiles(pile.estimates)?.upper ?? 0));
  const limit = truth * (reach > 1.9 * truth ? 4 : 2);
  /** @param {number} value */
  const xOf = (value) => 4 + ((width - 8) * Math.min(value, limit)) / limit;
  const bottom = height - 42;
  const rowHeight = bottom / piles.length;
  const isLow = rowHeight < 60; // then a pile needs the room of its label, which is cut short

  const rows = piles.map(({ label, estimates }, row) => {
    const top = row * rowHeight;
    const floor = top + rowHeight;
    const found = estimates.filter((each) => each !== null);
    const shown = found.filter((each) => each <= limit);
    const failed = estimates.length - found.length;
    const tooLarge = found.length - shown.length;
    const { lower, upper } = quartiles(estimates) ?? { lower: 0, upper: 0 };
    return `<g class="pile"><path class="floor" d="M0 ${floor}H${width}"/>
      ${stackedDots(shown.map(xOf), floor, rowHeight - (isLow ? 12 : 26))}
      <path class="middle-half" d="M${xOf(lower)} ${floor}H${xOf(upper)}"/>
      ${text(0, top + 17, isLow ? label.split(":")[0] : label, "name")}
      ${failed ? text(width, top + 16, `${failed} with no estimate`, "unseen") : ""}
      ${tooLarge ? text(width, top + (failed ? 29 : 16), `${tooLarge} too large to show`, "unseen") : ""}</g>`;
  });
  const ticks = ["", "centre", "centre", "centre", "end"].map((kind, k) =>
    text(xOf((k * limit) / 4), bottom + 18, whole((k * limit) / 4), kind),
  );
  return `<svg class="piles" viewBox="0 0 ${width} ${height}">
    <path class="truth" d="M${xOf(truth)} 0V${bottom + 5}"/>${rows.join("")}${ticks.join("")}
    ${text(width / 2, height - 5, `Estimate (dashed: the truth, ${whole(truth)})`, "centre")}</svg>`;
}

/** @typedef {{ count: number, words: string }} Part */

/**
 * One bar of the matches that are of use, and then those that mislead. `most` fills the width.
 * @type {(useful: Part, misleading: Part, most: number, width: number) => string}
 */
export function matchBar(useful, misleading, most, width) {
  const scale = width / Math.max(most, useful.count + misleading.count);
  const split = useful.count * scale;
  return `<svg class="bar" viewBox="0 0 ${width} 66">
    ${text(0, 22, "Matches in an average survey", "name")}
    <rect class="useful" y="28" height="16" width="${split}"/>
    <rect class="misleading" y="28" height="16" x="${split}" width="${misleading.count * scale}"/>
    <text y="61"><tspan class="useful">${whole(useful.count)} ${useful.words}</tspan> +
    <tspan class="misleading">${whole(misleading.count)} ${misleading.words}</tspan></text></svg>`;
}
