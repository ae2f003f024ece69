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

// Sphinx's search ignores numbers, so it would rank all the figures alike for "Fig 6".
// This listens on the document, to come before the search that Sphinx starts there.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const search = Search.query;
  Search.query = (typed) => {
    // As the titles spell it: "Figure 6", "fig. 6" and "fig6" become "fig 6".
    const query = typed
      .trim()
      .toLowerCase()
      .replace(/^(fig|table)(?:ure)?[. ]*(?=\d)/, "$1 ");
    const label = query.match(/^(fig|table) \d+/)?.[0];
    const isWanted = (title) => label && title.toLowerCase().startsWith(`${label}:`);
    Scorer.score = ([, title, , , score]) => (isWanted(title) ? score + 100 : score);
    search(query);
  };
});
