// The slides are an ordinary page that snaps to each section. This adds the keys.
const notes = /** @type {HTMLInputElement} */ (document.getElementById("notes"));

/** @type {(event: KeyboardEvent) => number | undefined} How many slides this key moves on. */
function slidesToMove({ key, shiftKey }) {
  if (key === " ") return shiftKey ? -1 : 1;
  return { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[key];
}

addEventListener("keydown", (event) => {
  if (event.altKey || event.metaKey || event.ctrlKey) return;
  // On a Russian keyboard, the key that has the N gives another letter.
  const isLatin = /^[a-z]$/i.test(event.key);
  if (isLatin ? event.key.toLowerCase() === "n" : event.code === "KeyN") notes.click();
  const step = slidesToMove(event);
  if (!step) return;
  event.preventDefault();
  // If the notes' box kept the focus, Space would tick it, and show the room a vote's answer.
  notes.blur();
  const slides = [...document.querySelectorAll("section")];
  const shown = slides.filter((slide) => slide.getBoundingClientRect().top < 10).length - 1;
  slides[shown + step]?.scrollIntoView();
});

// The page opens beside the slides, so that the speaker keeps their place.
for (const link of document.querySelectorAll("a")) link.target = "explore";
