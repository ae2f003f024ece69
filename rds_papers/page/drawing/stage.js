// The picture and its numbers. They are simulated in slices, so that the controls keep answering.
import { SURVEYS } from "../simulation/experiment.js";
import { sceneOf } from "./scenes.js";

/** @import { Result } from "./scenes.js" */
/** @import { Settings } from "./settings.js" */

const SLICE = 30; // milliseconds of simulation, after which the page answers the reader again
export const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** @type {(id: string) => HTMLElement} */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

let simulating = 0; // the timer of the next slice
let redraw = () => {};

/** @param {Settings} settings Their estimates pile up, in place of whatever was being drawn. */
export function simulate(settings) {
  clearTimeout(simulating);
  const scene = sceneOf(settings);
  const picture = element("picture");
  /** @type {Result[]} */
  const results = [];
  redraw = () => {
    const height = Math.min(Math.max(0.45 * innerHeight, 270), 380);
    picture.innerHTML = scene.picture(results, picture.clientWidth, height);
    element("stage").style.setProperty("--picture-height", `${picture.offsetHeight}px`);
  };
  /** @param {number} milliseconds */
  const work = (milliseconds) => {
    const until = performance.now() + milliseconds;
    while (scene.survey && results.length < SURVEYS && performance.now() < until) {
      results.push(scene.survey(results.length));
    }
    const done = !scene.survey || results.length === SURVEYS;
    if (done || results.length === 0 || !reducedMotion.matches) redraw();
    element("stage").setAttribute("aria-busy", String(!done));
    if (done) element("finding").innerHTML = `<p>${scene.finding(results).join("</p><p>")}</p>`;
    else simulating = setTimeout(work, 0, SLICE);
  };
  work(0);
}

/** Show the picture and its numbers together. In a window too low for both, the picture wins. */
export function scrollToPicture() {
  for (const id of ["finding", "picture"]) element(id).scrollIntoView({ block: "nearest" });
}

addEventListener("resize", () => redraw());
