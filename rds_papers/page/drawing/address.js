// The settings in the page's address. Teachers hand out addresses, so each must keep its meaning.
import { languageFor } from "./language.js";
import { controlsOf, EVERY_STEP, startOf } from "./settings.js";

/** @import { Name, Settings } from "./settings.js" */

// WebKit stops a page that changes its address 100 times in 10 seconds; an older one, in 30.
const PAUSE = 350; // milliseconds between two changes

const VISITED = "visited"; // the state of each address in the browser's history that we have shown

let shown = ""; // the address that the page has last read or written
let pause = 0; // its timer
let writeLatest = () => {};

/**
 * The settings in an address such as "#step=4&clustering=0.5", and the parts that cannot be used.
 * If one address was pasted at the end of another, the last one counts.
 * @param {string} address
 */
export function readAddress(address) {
  const asked = new URLSearchParams(address.split("#").pop());
  const step = EVERY_STEP.step.values.find((each) => String(each) === asked.get("step")) ?? 1;
  const settings = startOf(step);
  for (const [name, { values }] of Object.entries(controlsOf(step))) {
    const value = values.find((each) => String(each) === asked.get(name));
    if (value === undefined) continue;
    Object.assign(settings, { [name]: value });
    asked.delete(name);
  }
  settings.lang = languageFor(asked.get("lang") ?? "")?.tag ?? "";
  if (settings.lang) asked.delete("lang");
  return { settings, refused: Array.from(asked, (pair) => pair.join("=")) };
}

/** @type {(settings: Settings) => string} */
export function addressOf(settings) {
  const names = /** @type {Name[]} */ ([...Object.keys(controlsOf(settings.step)), "lang"]);
  const set = names.filter((name) => !["guess", "lang"].includes(name) || settings[name]);
  return `#${set.map((name) => `${name}=${settings[name]}`).join("&")}`;
}

/** Whether the reader has come back to this address, as with the browser's Back button. */
export function isReturning() {
  shown = location.hash;
  const wasVisited = history.state === VISITED;
  if (!wasVisited) history.replaceState(VISITED, "");
  return wasVisited;
}

/** @param {Settings} settings They go into the address now, or else at the end of the pause. */
export function saveInAddress(settings) {
  const before = shown;
  writeLatest = () => {
    // If the reader has gone to another address meanwhile, that one must stay.
    if (location.hash !== before) return;
    history.replaceState(VISITED, "", addressOf(settings));
    shown = location.hash;
  };
  if (!pause) saveNow();
}

/** Write any settings that wait for the end of the pause, and start a new pause. */
export function saveNow() {
  const before = location.hash;
  writeLatest();
  writeLatest = () => {};
  clearTimeout(pause);
  pause = location.hash === before ? 0 : setTimeout(saveNow, PAUSE);
}
