// Draws each chart and map as it nears the screen, so that a report with a thousand of them opens at once.
"use strict";

// On screen, the address names the one section that is shown. Without scripts, on paper and at #all, every one is.
function showSection() {
  const name = location.hash.slice(1);
  const shown = document.getElementById(name)?.closest("section") ?? document.querySelector("section");
  document.body.classList.toggle("paged", name !== "all");
  for (const section of document.querySelectorAll("section")) section.classList.toggle("shown", section === shown);
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${name === "all" ? name : shown.id}` ? "page" : null;
  }
  scrollTo(0, 0);
}
showSection();

const DRAWINGS = [...document.querySelectorAll(".plot, .atlas")];
const draw = (element) => (element.matches(".plot") ? drawChart(element) : drawMap(element));
const near = new Set();

const watcher = new IntersectionObserver(
  (changes) => {
    for (const { target, isIntersecting } of changes) isIntersecting ? near.add(target) : near.delete(target);
    near.forEach(draw);
  },
  { rootMargin: "600px" },
);
DRAWINGS.forEach((element) => watcher.observe(element));
addEventListener("resize", () => near.forEach(draw));

// The rest of what is open follows, one at a time, for a reader who searches the page or jumps about in it.
function drawNext(waiting) {
  if (!waiting.length) return void (document.documentElement.dataset.drawn = "all");
  setTimeout(() => (draw(waiting[0]), drawNext(waiting.slice(1))), 20);
}
const HIDDEN = ".paged section:not(.shown), .panel:not(.chosen), details:not([open])";
const drawShown = () => drawNext(DRAWINGS.filter((element) => !element.closest(HIDDEN)));
drawShown();
addEventListener("hashchange", () => (showSection(), drawShown()));

for (const choice of document.querySelectorAll(".choice select")) {
  const panels = choice.closest(".selector").querySelectorAll(":scope > .panel");
  choice.addEventListener("change", () => {
    panels.forEach((panel, at) => panel.classList.toggle("chosen", at === choice.selectedIndex));
  });
}

// Paper gets a layout of fixed width, with everything unfolded and drawn for that width.
let unfolded = [];
addEventListener("beforeprint", () => {
  document.body.classList.add("printing");
  unfolded = [...document.querySelectorAll("details:not([open], .screen-only)")];
  for (const details of unfolded) details.open = true;
  DRAWINGS.forEach(draw);
});
addEventListener("afterprint", () => {
  document.body.classList.remove("printing");
  for (const details of unfolded) details.open = false;
  near.forEach(draw);
});
