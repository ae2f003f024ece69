// The page itself: it reads the address, offers the step's controls, and keeps the picture current.
import { SURVEYS } from "../simulation/experiment.js";
import { sceneOf } from "./scenes.js";
import { addressOf, CONTROLS, EVERY_STEP, readAddress, wordsFor } from "./settings.js";

/** @import { Result } from "./scenes.js" */
/** @import { Control, Name, Settings } from "./settings.js" */

const SLICE = 30; // milliseconds of simulation, after which the page answers the reader again
const PACE = 220; // milliseconds for each respondent, while the play button runs
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** @type {(id: string) => HTMLElement} */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {(selector: string) => NodeListOf<HTMLElement>} */
const elements = (selector) => document.querySelectorAll(selector);

let current = readAddress("").settings;
let simulating = 0; // the timer of the simulation
let playing = 0; // and that of the play button
let redraw = () => {};

/** Simulate a slice at a time, so that the estimates pile up and the controls keep answering. */
function simulate() {
  clearTimeout(simulating);
  const scene = sceneOf(current);
  /** @type {Result[]} */
  const results = [];
  redraw = () => {
    const height = Math.min(Math.max(0.45 * innerHeight, 270), 380);
    element("picture").innerHTML = scene.picture(results, element("picture").clientWidth, height);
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

/** @type {(control: [string, Control]) => string} */
function controlHtml([name, { label, values }]) {
  const options = values.map((each, k) => `<option value="${k}">${wordsFor(name, each)}</option>`);
  const list = `<select id="${name}">${options.join("")}</select>`;
  const slider = `<b id="${name}-value" aria-hidden="true"></b>
    <input id="${name}" type="range" max="${values.length - 1}">`;
  return `<div class="control" id="${name}-control"><label for="${name}">${label}</label>
    ${typeof values[0] === "string" ? list : slider}</div>`;
}

/** Make the controls, the links and the picture agree with the settings. */
function update() {
  const { step, fault } = current;
  for (const [name, { values }] of Object.entries(CONTROLS[step])) {
    const input = /** @type {HTMLInputElement} */ (element(name));
    const value = current[/** @type {Name} */ (name)];
    input.value = String(values.indexOf(value));
    if (input.type === "range") {
      input.setAttribute("aria-valuetext", wordsFor(name, value));
      element(`${name}-value`).textContent = wordsFor(name, value);
      element(`${name}-control`).hidden = step === 6 && name !== fault;
    }
  }
  for (const part of elements("[data-fault]")) part.hidden = part.dataset.fault !== fault;
  for (const link of elements("[data-to]")) {
    const to = link.dataset.to ?? "";
    const target = { back: step - 1, next: step + 1 }[to] ?? Number(to);
    link.setAttribute("href", addressOf({ ...current, step: target }, {}));
    link.setAttribute("aria-current", target === step ? "step" : "false");
  }
  element("address").textContent = location.href.split("#")[0] + addressOf(current, CONTROLS[step]);
  simulate();
}

/** @param {Partial<Settings>} changes */
function change(changes) {
  current = { ...current, ...changes };
  element("refused").hidden = true;
  update();
  // Not while playing: some browsers allow only a few changes of address a second.
  if (!playing) history.replaceState(null, "", addressOf(current, CONTROLS[current.step]));
}

function stopPlaying() {
  clearInterval(playing);
  playing = 0;
  element("play").textContent = "Play";
}

/** @param {number} count So many more are recruited or asked. After the last, it starts again. */
function advance(count) {
  const name = current.step === 1 ? "recruited" : "asked";
  const last = CONTROLS[current.step][name].values.length - 1;
  const value = Math.min((current[name] % last) + count, last);
  if (value === last) stopPlaying();
  change({ [name]: value });
}

function play() {
  element("stage").scrollIntoView({ block: "nearest" }); // the picture and its numbers together
  if (playing) {
    stopPlaying();
    change({});
  } else if (reducedMotion.matches) {
    advance(Infinity);
  } else {
    playing = setInterval(advance, PACE, 1);
    element("play").textContent = "Pause";
    advance(1);
  }
}

function openAddress() {
  stopPlaying();
  const { settings, refused } = readAddress(location.hash);
  current = settings;
  element("refused").hidden = refused.length === 0;
  element("refused").textContent = `This step does not offer ${refused.join(", ")}.
    It uses the values that its controls show.`;
  for (const part of elements("[data-steps]")) {
    part.hidden = !part.dataset.steps?.includes(String(current.step));
  }
  document.body.className = `step-${current.step}`;
  element("controls").innerHTML = Object.entries(CONTROLS[current.step]).map(controlHtml).join("");
  update();
}

element("controls").addEventListener("input", (event) => {
  const { id, value } = /** @type {HTMLInputElement} */ (event.target);
  stopPlaying();
  change({ [id]: CONTROLS[current.step][id].values[Number(value)] });
});
element("play").addEventListener("click", play);
element("one-more").addEventListener("click", () => {
  stopPlaying();
  advance(1);
});
element("again").addEventListener("click", () => {
  stopPlaying();
  const seed = (current.seed % EVERY_STEP.seed.values.length) + 1;
  change({ seed, guess: 0, recruited: 0, asked: 0 });
});
addEventListener("resize", () => redraw());
addEventListener("hashchange", () => {
  const stepBefore = current.step;
  openAddress();
  if (current.step !== stepBefore) {
    elements("section:not([hidden]) h2")[0].focus();
    scrollTo(0, 0);
  }
});
element("no-script").hidden = true;
elements("main")[0].hidden = false;
openAddress();
