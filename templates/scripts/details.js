// The page of one group or unit: its words from the report, with its charts and its units added.

const keyOf = (dimension, name) => JSON.stringify([dimension, name]);
const byGroup = (rows) => new Map(rows.map(([dimension, name, ...rest]) => [keyOf(dimension, name), rest]));
/** Expected counts are held as whole numbers of ten-thousandths. */
const fromWhole = (count) => count / 1e4;
const NOUNS = new Map(PAGE.nouns);
const [MEMBERS, STAYS, SERIES] = [PAGE.members, PAGE.stays, PAGE.series].map(byGroup);
/** So many units in the timeline, and no table of more than so many, keep a printed page to two sheets. */
const TIMELINE_UNITS = 26;
const PRINTED_UNITS = 12;
/** Every group and unit that has a row, by its dimension and name. */
const ENTRIES = new Map();
let unitTable = null;

/** "#plant/North" is a dimension and a name, and "#causes" an anchor alone. */
function partsOfAddress(address) {
  return address.slice(1).split("/").map((part) => {
    try { return decodeURIComponent(part); } catch { return part; }
  });
}

for (const box of document.querySelectorAll(".table")) {
  const dimension = box.dataset.lists;
  const head = box.querySelector("thead").cloneNode(true);
  const rows = enhanceTable(box);
  if (dimension === "unit") unitTable = { head, rows };
  for (const [place, row] of dimension ? rows.entries() : []) {
    const link = row.querySelector("a");
    const address = link.getAttribute("href");
    ENTRIES.set(keyOf(...partsOfAddress(address)), { dimension, label: link.textContent, place, row, head, address });
  }
}

/** A table's row as a list of its headings and cells. */
function facts({ row, head }) {
  const headings = [...head.rows[0].cells].map((cell) => cell.textContent);
  const filled = [...row.cells].slice(1).filter((cell) => !isBlank(cell));
  const fact = (cell) => make("div", {}, make("dt", {}, headings[cell.cellIndex]), make("dd", {}, ...cell.cloneNode(true).childNodes));
  return make("dl", { className: "facts card" }, ...filled.map(fact));
}

function figureIn({ row, head }, key) {
  return Number(row.cells[head.querySelector(`[data-key=${key}]`)?.cellIndex]?.dataset.v ?? 0);
}

function tableCard(caption, head, rows) {
  const table = make("table", {}, make("caption", { className: "unseen" }, caption), head, make("tbody", {}, ...rows));
  const box = make("div", { className: "table" }, make("div", { className: "scroll", tabIndex: 0, role: "region", ariaLabel: caption }, table));
  if (rows.length > 25) box.dataset.long = "";
  enhanceTable(box, 25);
  return make("div", { className: "card" }, make("h3", {}, caption), box);
}

/** A unit as the timeline takes it. `stays` are the days on which units joined and left the group. */
function timelineUnit(place, stays) {
  const { first, hours, events } = PAGE.units[place];
  const link = unitTable.rows[place].querySelector("a");
  const life = [first, first + hours.length];
  const own = stays.filter(([whose]) => whose === place).map(([, joined, left]) => ({ joined, left }));
  if (!own.length) own.push({});
  // A failure on the day of a rewind is the old winding's.
  const within = (day) => own.some(({ joined, left }) => (!joined || day > joined) && (!left || day <= left));
  const clipped = (day, otherwise) => Math.min(Math.max(day ? yearOf(day) : otherwise, life[0]), life[1]);
  const marked = events.filter(([day, , mark]) => mark && yearOf(day) >= life[0]).map(([day, text, mark]) => ({ day, text, mark, within: within(day) }));
  return {
    name: link.textContent,
    address: link.getAttribute("href"),
    life,
    spans: own.map(({ joined, left }) => [clipped(joined, life[0]), clipped(left, life[1])]),
    events: marked,
    failures: marked.filter((event) => event.mark === "failure" && event.within).length,
  };
}

function timelineCard(places, stays) {
  const units = places.filter((place) => PAGE.units[place]?.hours).map((place) => timelineUnit(place, stays));
  if (!units.length) return "";
  units.sort((a, b) => b.failures - a.failures || collator.compare(a.name, b.name));
  const card = make("figure", { className: "card timeline" }, make("h3", {}, "Each unit's failures and rewinds"), timelineChart(units.slice(0, TIMELINE_UNITS)));
  if (units.length > TIMELINE_UNITS) {
    const all = make("button", { type: "button", className: "button" }, "Show all");
    const caption = make("figcaption", {}, `These are the ${TIMELINE_UNITS} with most failures, of ${units.length.toLocaleString("en")}. `, all);
    all.onclick = () => {
      const shown = card.querySelector(".chart");
      shown.classList.add("printed");
      caption.classList.add("printed");
      card.append(make("div", { className: "unprinted" }, timelineChart(units)));
    };
    card.append(caption);
  }
  return card;
}

/** A unit's expected count allows for its group's own fault, so beside the group's count it would only confuse. */
function unitsCard(places, entry) {
  const head = unitTable.head.cloneNode(true);
  const rows = places.map((place) => unitTable.rows[place].cloneNode(true));
  const keys = [...head.rows[0].cells].map((cell) => cell.dataset.key);
  const failures = (row) => figureIn({ row, head }, "observed");
  rows.sort((a, b) => failures(b) - failures(a) || collator.compare(a.cells[0].textContent, b.cells[0].textContent));
  for (const row of [head.rows[0], ...rows]) {
    [...row.cells].filter((_, column) => ["expected", "verdict", entry.dimension].includes(keys[column])).forEach((cell) => cell.remove());
  }
  const card = tableCard("Its units", head, rows);
  card.classList.add("members");
  card.classList.toggle("many", places.length > PRINTED_UNITS);
  const units = figureIn(entry, "units");
  const notes = ["A unit's row covers its whole life, also before any move or rewind."];
  if (places.length < units) notes.push(`This report has room for ${places.length.toLocaleString("en")} of its ${units.toLocaleString("en")} units.`);
  card.append(make("p", { className: "note" }, notes.join(" ")));
  if (places.length > PRINTED_UNITS) card.append(make("p", { className: "note paper left-out" }, `The table of its ${places.length} units is not printed. “Save this page” keeps it.`));
  return card;
}

function groupParts(entry, key) {
  const article = document.getElementById(entry.address.slice(1));
  const written = article ? [...article.cloneNode(true).children] : [facts(entry)];
  const how = written.filter((part) => part.matches(".how"));
  const [stored, coming] = SERIES.get(key) ?? [];
  const past = stored && { ...stored, expected: stored.expected.map(fromWhole) };
  const [places = []] = MEMBERS.get(key) ?? [];
  const [stays = []] = STAYS.get(key) ?? [];
  return [
    ...written.filter((part) => !how.includes(part)),
    make("div", { className: "pair halves" }, past ? soFarCard(past) : "", past || coming ? yearlyCard(past, coming ?? []) : ""),
    ...how,
    timelineCard(places, stays),
    places.length ? unitsCard(places, entry) : "",
  ];
}

function chanceTile([chance, low, high, untested], at) {
  const without = untested ? [make("br"), `${untested} without its tests`] : [];
  return make("p", {}, `Chance of failing within ${["1 year", "5 years", "10 years"][at]}`, make("b", {}, chance), low && `likely ${low} to ${high}`, ...without);
}

function unitParts(entry) {
  const { first, hours, expected, events, says, grade, chances = [], readings = [], actions = [] } = PAGE.units[entry.place];
  const waiting = events.filter(([, , mark]) => mark === "waiting").map(([day]) => `An outage of ${day} awaits a decision, and is not counted.`);
  const paragraphs = [...says, ...actions, ...waiting].map((text, at) => make("p", { className: at ? "" : "says" }, text));
  const charts = make("div", { className: "pair halves" }, ...readings.map((series) => readingsCard(series, events)));
  const parts = [
    make("div", { className: `card verdict ${{ alarm: "worse", watch: "watch" }[grade] ?? ""}` }, ...paragraphs),
    make("div", { className: "tiles" }, ...chances.map(chanceTile)),
    facts(entry),
    charts,
  ];
  if (!readings.length && chances[0]?.[3]) parts.push(make("p", { className: "note" }, "This report has no room for its readings. They are in the table diagnostics of the warehouse."));
  if (hours) {
    const years = hours.map((_, line) => first + line);
    const failuresIn = (year) => events.filter(([day, , mark]) => mark === "failure" && parseInt(day) === year).length;
    const observed = years.map((year) => (PAGE.tested ? failuresIn(year) : null));
    const past = { years, expected: expected.map(fromWhole), observed, adjusted: figureIn(entry, "expected") };
    charts.append(soFarCard(past), hoursCard(years, hours));
  }
  if (events.length) {
    const head = make("thead", {}, make("tr", {}, make("th", { scope: "col" }, "Date"), make("th", { scope: "col" }, "Event")));
    parts.push(tableCard("History", head, events.map(([day, text]) => make("tr", {}, make("td", { className: "whole" }, day), make("td", {}, text)))));
  }
  return parts;
}

function detailPage(dimension, name) {
  const key = keyOf(dimension, name);
  const entry = ENTRIES.get(key);
  const label = entry?.label ?? name;
  const shared = (selector) => document.querySelector(`#pages > ${selector}`).cloneNode(true);
  const button = (text, onclick) => make("button", { type: "button", className: "button", onclick }, text);
  const absent = make("p", {}, "This report does not list it. In a very large fleet, look it up in the warehouse with statorwatch sql.");
  const view = make(
    "div",
    {},
    make(
      "p",
      { className: "back" },
      make("a", { href: dimension === "unit" ? "#units" : "#groups" }, "← Back to the report"),
      ...(entry ? [button("Print", () => print()), button("Save this page", () => savePage(view, label))] : []),
    ),
    shared(".eyebrow"),
    make("div", { className: "title" }, make("span", {}, NOUNS.get(dimension) ?? dimension), make("h2", {}, label)),
    ...(!entry ? [absent] : [...(dimension === "unit" ? unitParts(entry) : groupParts(entry, key)), shared(".note")]),
  );
  return view;
}
