// Finds a group or unit by its name, with or without its kind: "Teapot Falls", "plant Teapot Falls".

const search = document.getElementById("search");
const results = document.getElementById("results");
const MOST_RESULTS = 12;

function find() {
  const wanted = folded(search.value);
  const entries = wanted ? [...ENTRIES.values()] : [];
  const kind = (entry) => NOUNS.get(entry.dimension);
  const byName = matching(entries, search.value, (entry) => [(entry.key ??= folded(entry.label))]);
  const found = byName.length ? byName : matching(entries, search.value, (entry) => [folded(kind(entry)) + entry.key]);
  const rank = (entry) => (wanted.endsWith(entry.key) ? 0 : entry.key.startsWith(wanted) ? 2 : 4) + (entry.dimension === "unit");
  found.sort((a, b) => rank(a) - rank(b) || collator.compare(a.label, b.label));
  const items = found.slice(0, MOST_RESULTS).map((entry) =>
    make("li", {}, make("a", { href: entry.address }, entry.label, " ", make("small", {}, kind(entry)))));
  const rest = found.length > MOST_RESULTS ? `and ${found.length - MOST_RESULTS} more` : wanted && !found.length ? "Nothing listed has that name" : "";
  results.replaceChildren(...items, ...(rest ? [make("li", { className: "note" }, rest)] : []));
}

search.oninput = search.onclick = find;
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
