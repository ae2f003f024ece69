// What the theme leaves out for people who use a keyboard or a screen reader.
/* global Search, Scorer */
addEventListener("DOMContentLoaded", () => {
  for (const arrow of document.querySelectorAll(".bd-sidenav summary")) {
    arrow.ariaLabel = `Pages of: ${arrow.closest("li").querySelector("a").textContent}`;
  }
  for (const table of document.querySelectorAll(".cell_output table:not(.table)")) {
    table.tabIndex = 0; // it may scroll sideways
  }
});

/** As the titles spell it: "Figure 6" and "fig6" become "fig 6", and "n3_psi" becomes "n3ψ". */
function asInTitles(typed) {
  return typed
    .trim()
    .toLowerCase()
    .replace(/^(fig|table|lesson)(?:ure)?[. ]*(?=\d)/, "$1 ")
    .replace(/\b(n\d)[_ ]?psi\b/g, "$1ψ");
}

/** The words of a text, with a space before and after each. */
function spaced(text) {
  return ` ${text
    .toLowerCase()
    .match(/[\p{L}\d]+/gu)
    ?.join(" ")} `;
}

// Sphinx's search ignores numbers, and hardly prefers a title to a mention. Here a page comes first
// if its title has the words as they were typed, and the nearer to its start the better.
// This listens on the document, to come before the search that Sphinx starts there.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const search = Search.query;
  Search.query = (typed) => {
    const query = asInTitles(typed);
    Scorer.score = ([, title, section, , score]) => {
      const place = section ? -1 : spaced(title).indexOf(spaced(query));
      return place < 0 ? score : 1000 - place;
    };
    search(query);
  };
});
