// The page itself: it opens an address, offers the step's controls, and answers them.
import { addressOf, isReturning, readAddress, saveInAddress, saveNow } from "./address.js";
import { LANGUAGES, plural, say, speak } from "./language.js";
import { CONTROLS, remember, settingsAt, townNumber, TOWNS, wordsFor } from "./settings.js";
import { element, reducedMotion, scrollToPicture, simulate } from "./stage.js";

/** @import { Control, Name, Settings } from "./settings.js" */

const PACE = 220; // milliseconds for each respondent, while the play button runs

/** @type {(selector: string) => NodeListOf<HTMLElement>} */
const elements = (selector) => document.querySelectorAll(selector);
const languageList = /** @type {HTMLSelectElement} */ (element("language"));
const previousTown = /** @type {HTMLButtonElement} */ (element("previous"));

let current = readAddress("").settings;
let playing = 0; // the timer of the play button

/** @type {(control: [string, Control]) => string} */
function controlHtml([name, { label, values }]) {
  const options = values.map((each, k) => `<option value="${k}">${wordsFor(name, each)}</option>`);
  const list = `<select id="${name}">${options.join("")}</select>`;
  const slider = `<b id="${name}-value" aria-hidden="true"></b>
    <input id="${name}" type="range" max="${values.length - 1}">`;
  return `<div class="control" id="${name}-control"><label for="${name}">${say(label)}</label>
    ${typeof values[0] === "string" ? list : slider}</div>`;
}

function updateControls() {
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
}

/** Each link keeps the town and the language, and leads to a step as the reader left it. */
function updateLinks() {
  const { step, seed, guess, lang } = current;
  for (const link of elements("[data-to]")) {
    const to = link.dataset.to ?? "";
    const target = { back: step - 1, next: step + 1 }[to] ?? Number(to);
    if (!CONTROLS[target]) continue;
    link.setAttribute("href", addressOf(settingsAt(target, townNumber(current), lang)));
    link.setAttribute("aria-current", target === step ? "step" : "false");
  }
  for (const link of elements("[data-preset]")) {
    const { settings } = readAddress(`step=7&${link.dataset.preset}`);
    link.setAttribute("href", addressOf({ ...settings, seed, guess, lang }));
  }
  element("address").textContent = location.href.split("#")[0] + addressOf(current);
}

function updateTown() {
  const town = townNumber(current);
  const name = say("Town {number}", { number: town });
  const size = plural("{n} person", "{n} people", current.population);
  const sample = plural("{n} respondent", "{n} respondents", current.sample_size);
  // Translators: As in "Town 1: 10,000 people. 500 respondents in each survey."
  const design = say("{name}: {size}. {sample} in each survey.", { name, size, sample });
  element("town").textContent = current.step <= 2 ? name : design;
  element("typical").hidden = town !== 1;
  previousTown.disabled = town === 1;
}

/** Make everything agree with the settings. */
function update() {
  remember(current);
  updateControls();
  updateLinks();
  updateTown();
  simulate(current);
}

/** @param {Partial<Settings>} changes */
function change(changes) {
  current = { ...current, ...changes };
  element("refused").hidden = true;
  update();
  saveInAddress(current);
}

function stopPlaying() {
  clearInterval(playing);
  playing = 0;
  element("play").textContent = say("Play");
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
  if (playing) {
    stopPlaying();
  } else if (reducedMotion.matches) {
    advance(Infinity);
  } else {
    playing = setInterval(advance, PACE, 1);
    element("play").textContent = say("Pause");
    advance(1);
  }
  scrollToPicture();
}

/** @param {number} town */
function goToTown(town) {
  stopPlaying();
  change(settingsAt(current.step, town, current.lang));
}

/** Show the current step, with its own controls, in the current language. */
function showStep() {
  const language = speak(current.lang);
  languageList.value = language.tag;
  element("notice").textContent = language.notice;
  stopPlaying();
  for (const part of elements("[data-steps]")) {
    part.hidden = !part.dataset.steps?.includes(String(current.step));
  }
  document.body.className = `step-${current.step}`;
  element("controls").innerHTML = Object.entries(CONTROLS[current.step]).map(controlHtml).join("");
  update();
}

function openAddress() {
  const { settings, refused } = readAddress(location.hash);
  // An address that names no language, such as a link on a slide, leaves the reader's choice.
  // So does an earlier address, which names an earlier choice.
  const lang = isReturning() ? current.lang || settings.lang : settings.lang || current.lang;
  current = { ...settings, lang };
  if (current.lang !== settings.lang) saveInAddress(current);
  showStep();
  element("refused").hidden = refused.length === 0;
  element("refused").textContent = say(
    "This step does not offer {settings}. It uses the values that its controls show.",
    { settings: refused.join(", ") },
  );
}

element("controls").addEventListener("input", (event) => {
  const { id, value } = /** @type {HTMLInputElement} */ (event.target);
  stopPlaying();
  change({ [id]: CONTROLS[current.step][id].values[Number(value)] });
});
languageList.addEventListener("change", () => {
  current = { ...current, lang: languageList.value };
  element("refused").hidden = true;
  showStep();
  saveInAddress(current);
});
element("play").addEventListener("click", play);
element("one-more").addEventListener("click", () => {
  stopPlaying();
  advance(1);
});
element("again").addEventListener("click", () => goToTown((townNumber(current) % TOWNS) + 1));
previousTown.addEventListener("click", () => {
  goToTown(townNumber(current) - 1);
  if (previousTown.disabled) element("again").focus({ preventScroll: true });
});
// The browser's own Back button returns to the address that was left, so that must be up to date.
for (const link of elements("a")) link.addEventListener("click", saveNow);
addEventListener("hashchange", () => {
  const stepBefore = current.step;
  openAddress();
  if (current.step !== stepBefore) {
    elements("section:not([hidden]) h2")[0].focus();
    scrollTo(0, 0);
  }
});

languageList.append(...LANGUAGES.map(({ name, tag }) => new Option(name, tag)));
languageList.hidden = false;
element("no-script").hidden = true;
elements("main")[0].hidden = false;
openAddress();
