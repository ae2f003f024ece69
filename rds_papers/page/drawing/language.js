// The page's words and numbers in the reader's language. join.py puts the catalogues into the page.

/**
 * @typedef {object} Language
 * @property {string} tag Such as "es" or "pt-PT".
 * @property {string} name In the language itself.
 * @property {string} direction "ltr" or "rtl".
 * @property {string} notice How the translation was made.
 * @property {string} formOfCount A digit for each count below 200: the plural form that it takes.
 * @property {string[][]} messages The forms of each message. None if it is not translated.
 */
/** @typedef {Record<string, string | number>} Values What fills a message's placeholders. */

/** @type {{ start: string | null, languages: Language[] }} */
const CATALOGUES = JSON.parse(document.getElementById("words")?.textContent ?? "");
export const LANGUAGES = CATALOGUES.languages;
const [ENGLISH] = LANGUAGES;
const NUMBER_OF_MESSAGE = new Map(ENGLISH.messages.map(([text], number) => [text, number]));

let spoken = ENGLISH;

/** @type {(tag: string) => Language | undefined} "es-MX" gives "es", unless it has its own. */
export function languageFor(tag) {
  /** @param {string} wanted */
  const find = (wanted) => LANGUAGES.find((each) => each.tag.toLowerCase() === wanted);
  return find(tag.toLowerCase()) ?? find(tag.toLowerCase().split(/[-_]/)[0]);
}

/**
 * Use the reader's choice. With none, use the teacher's, and then those of the browser.
 * @type {(chosen: string) => Language}
 */
export function speak(chosen) {
  const wishes = [chosen, CATALOGUES.start ?? "", ...navigator.languages];
  const language = wishes.map(languageFor).find((each) => each !== undefined) ?? ENGLISH;
  if (language !== spoken) {
    spoken = language;
    translateTemplate();
  }
  return language;
}

/** Each text of template.html has the number of its message. */
function translateTemplate() {
  /** @param {string | null} number */
  const words = (number) => say(ENGLISH.messages[Number(number)][0]);
  for (const part of document.querySelectorAll("[data-message]")) {
    part.innerHTML = words(part.getAttribute("data-message"));
  }
  for (const part of document.querySelectorAll("[data-label]")) {
    part.setAttribute("aria-label", words(part.getAttribute("data-label")));
  }
  document.documentElement.lang = spoken.tag;
  document.documentElement.dir = spoken.direction;
}

/** @type {(english: string) => string} Marks a text for the catalogues. It is said later. */
export const message = (english) => english;

/** @type {(english: string, values?: Values) => string} */
export function say(english, values = {}) {
  return filled(translationOf(english)[0] ?? english, values);
}

/** @type {(one: string, many: string, n: number, values?: Values) => string} */
export function plural(one, many, n, values = {}) {
  const count = Math.round(n);
  const form = Number(spoken.formOfCount[count < 100 ? count : 100 + (count % 100)]);
  return filled(translationOf(one)[form] ?? (count === 1 ? one : many), { n: count, ...values });
}

/** @type {(english: string) => string[]} */
const translationOf = (english) => spoken.messages[NUMBER_OF_MESSAGE.get(english) ?? -1] ?? [];

/** @type {(text: string, values: Values) => string} Numbers are rounded to whole ones. */
const filled = (text, values) =>
  text.replace(/\{(\w+)\}/g, (placeholder, name) => {
    const value = values[name] ?? placeholder;
    return typeof value === "number" ? whole(value) : value;
  });

/**
 * Thousands are always set apart, as on the slides. Spanish alone would write 2000 but 10.000.
 * @type {(value: number, options?: Intl.NumberFormatOptions) => string}
 */
export const written = (value, options = {}) =>
  value.toLocaleString(spoken.tag, { useGrouping: true, numberingSystem: "latn", ...options });

/** @type {(value: number) => string} */
export const whole = (value) => written(Math.round(value));

/** @type {(share: number) => string} */
export const percent = (share) => written(share, { style: "percent" });
