// Addresses and search. "#section" is a place in the report, and "#dimension/name" the view of a group or unit.

const report = document.getElementById("report");
const detail = document.getElementById("detail");
const search = document.getElementById("search");
const results = document.getElementById("results");
const reportTitle = document.title;
const MOST_RESULTS = 12;
let left = null;

function decoded(part) {
  try { return decodeURIComponent(part); } catch { return part; }
}

function route(event) {
  const [dimension, name] = location.hash.slice(1).split("/").map(decoded);
  const returning = !detail.hidden;
  if (name !== undefined && !returning && event) left = { hash: new URL(event.oldURL).hash, top: lastTop };
  report.hidden = name !== undefined;
  detail.hidden = name === undefined;
  results.replaceChildren();
  document.title = name === undefined ? reportTitle : `${name} · ${reportTitle}`;
  if (name !== undefined) {
    showDetail(detail, dimension, name);
    if (left) detail.querySelector(".back a").href = left.hash || "#summary";
    scrollTo(0, 0);
    detail.querySelector("h2").focus({ preventScroll: true });
  } else if (returning) {
    fitCharts();
    if (left && (left.hash || "#summary") === (location.hash || "#summary")) scrollTo(0, left.top);
    else document.getElementById(dimension)?.scrollIntoView();
  }
}

function find() {
  const wanted = folded(search.value);
  const rank = (entry) => (entry.key === wanted ? 0 : entry.key.startsWith(wanted) ? 2 : 4) + (entry.dimension === "unit");
  const found = [...ENTRIES.values()].filter((entry) => wanted && (entry.key ??= folded(entry.name)).includes(wanted));
  found.sort((a, b) => rank(a) - rank(b) || collator.compare(a.name, b.name));
  const items = found.slice(0, MOST_RESULTS).map(({ address, name, dimension }) =>
    make("li", {}, make("a", { href: address }, name, " ", make("small", {}, NOUNS.get(dimension)))));
  const rest = found.length > MOST_RESULTS ? `and ${found.length - MOST_RESULTS} more` : wanted && !found.length ? "Nothing listed has that name" : "";
  results.replaceChildren(...items, ...(rest ? [make("li", { className: "note" }, rest)] : []));
}

let lastTop = 0;
const sectionLinks = [...document.querySelectorAll("nav.sections a")];
function markSection() {
  if (!report.hidden) lastTop = scrollY;
  const current = report.hidden ? null : sectionLinks.findLast((link) => document.querySelector(link.hash).getBoundingClientRect().top < 150);
  for (const link of sectionLinks) link.ariaCurrent = link === current ? "true" : null;
}

search.oninput = search.onfocus = find;
search.form.onsubmit = (event) => {
  event.preventDefault();
  results.querySelector("a")?.click();
};
search.form.onkeydown = (event) => {
  const stops = [search, ...results.querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    stops[stops.indexOf(event.target) + step]?.focus();
  } else if (event.key === "Escape") {
    search.focus();
    results.replaceChildren();
  }
};
addEventListener("click", (event) => event.target === search || results.replaceChildren());
addEventListener("keydown", (event) => {
  if (event.key === "/" && !(event.target instanceof HTMLInputElement)) {
    event.preventDefault();
    search.select();
  }
});
addEventListener("hashchange", route);
addEventListener("scroll", markSection, { passive: true });
route();
markSection();
