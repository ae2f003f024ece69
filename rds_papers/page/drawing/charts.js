// Piles of estimates and bars of matches, as SVG. Sizes are in pixels, so text is never scaled.
// A sentence stands outside the SVG, where it can take a second line in a language of long words.
import { quartiles } from "../simulation/experiment.js";
import { plural, say, whole } from "./language.js";

/** @typedef {{ name: string, label: string, estimates: (number | null)[] }} Pile */

/** @type {(x: number, y: number, words: string, kind?: string) => string} */
const text = (x, y, words, kind = "") => `<text class="${kind}" x="${x}" y="${y}">${words}</text>`;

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
  const bottom = height - 44;
  const rowHeight = bottom / piles.length;
  const isLow = rowHeight < 60; // then a pile needs the room of its label, and has only a name

  const rows = piles.map(({ name, label, estimates }, row) => {
    const top = row * rowHeight;
    const floor = top + rowHeight;
    const found = estimates.filter((each) => each !== null);
    const shown = found.filter((each) => each <= limit);
    const notes = notesOnUnseen(estimates.length - found.length, found.length - shown.length);
    const firstNote = top + (isLow ? 16 : 32); // beside a name, or under a label
    const { lower, upper } = quartiles(estimates) ?? { lower: 0, upper: 0 };
    return `<g class="pile"><path class="floor" d="M0 ${floor}H${width}"/>
      ${stackedDots(shown.map(xOf), floor, rowHeight - (isLow ? 12 : 26))}
      <path class="middle-half" d="M${xOf(lower)} ${floor}H${xOf(upper)}"/>
      ${text(0, top + 17, isLow ? name : label, "name")}
      ${notes.map((note, k) => text(width, firstNote + 13 * k, note, "unseen")).join("")}</g>`;
  });
  const ticks = ["", "centre", "centre", "centre", "end"].map((kind, k) =>
    text(xOf((k * limit) / 4), bottom + 18, whole((k * limit) / 4), kind),
  );
  const axis = say("Estimate (dashed: the truth, {truth})", { truth });
  return `<svg class="piles" viewBox="0 0 ${width} ${bottom + 24}">
    <path class="truth" d="M${xOf(truth)} 0V${bottom + 5}"/>${rows.join("")}${ticks.join("")}</svg>
    <p class="axis">${axis}</p>`;
}

/** @type {(failed: number, tooLarge: number) => string[]} */
function notesOnUnseen(failed, tooLarge) {
  const notes = [];
  // Translators: So many surveys.
  if (failed) notes.push(plural("{n} with no estimate", "{n} with no estimate", failed));
  // Translators: So many estimates lie beyond the end of the axis.
  if (tooLarge) notes.push(plural("{n} too large to show", "{n} too large to show", tooLarge));
  return notes;
}

/** @typedef {{ count: number, words: string }} Part The words include the count. */

/**
 * One bar of the matches that are of use, and then those that mislead. `most` fills the width.
 * @type {(useful: Part, misleading: Part, most: number, width: number) => string}
 */
export function matchBar(useful, misleading, most, width) {
  const scale = width / Math.max(most, useful.count + misleading.count);
  const split = useful.count * scale;
  const title = say("Matches in an average survey");
  return `<div class="bar"><p class="title">${title}</p><svg viewBox="0 0 ${width} 16">
    <rect class="useful" height="16" width="${split}"/>
    <rect class="misleading" height="16" x="${split}" width="${misleading.count * scale}"/></svg>
    <p><b class="useful">${useful.words}</b> + <b class="misleading">${misleading.words}</b></p></div>`;
}
