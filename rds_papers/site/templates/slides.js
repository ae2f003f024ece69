// The slides are an ordinary page that snaps to each section. This adds the keys.
addEventListener("keydown", (event) => {
  if (event.altKey || event.metaKey || event.ctrlKey) return;
  if (event.key.toLowerCase() === "n") document.getElementById("notes")?.click();
  const step = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const slides = [...document.querySelectorAll("section")];
  const shown = slides.filter((slide) => slide.getBoundingClientRect().top < 10).length - 1;
  slides[shown + step]?.scrollIntoView();
});

// The page opens beside the slides, so that the speaker keeps their place.
for (const link of document.querySelectorAll("a")) link.target = "explore";
