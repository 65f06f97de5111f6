// The view of one group or unit, made from its row in the report's tables.

const NOUNS = new Map(PAGE.nouns);
const MEMBERS = new Map(PAGE.members.map(([dimension, name, places]) => [JSON.stringify([dimension, name]), places]));
/** Every group and unit that has a row, by its dimension and name. */
const ENTRIES = new Map();
let unitTable = null;

for (const box of document.querySelectorAll(".table")) {
  const dimension = box.dataset.lists;
  const head = box.querySelector("thead").cloneNode(true);
  const rows = enhanceTable(box);
  if (dimension === "unit") unitTable = { head, rows };
  for (const [place, row] of dimension ? rows.entries() : []) {
    const link = row.querySelector("a");
    const name = link.textContent;
    ENTRIES.set(JSON.stringify([dimension, name]), { dimension, name, place, row, head, address: link.getAttribute("href") });
  }
}

function facts({ row, head }) {
  const pairs = [...row.cells].map((cell, column) => [head.rows[0].cells[column].textContent, cell]).slice(1);
  return make("dl", { className: "facts card" }, ...pairs.filter(([, cell]) => !/^–?$/.test(cell.textContent.trim())).map(
    ([heading, cell]) => make("div", {}, make("dt", {}, heading), make("dd", {}, ...cell.cloneNode(true).childNodes)),
  ));
}

function tableOf(caption, head, rows) {
  const table = make("table", {}, make("caption", { className: "unseen" }, caption), head, make("tbody", {}, ...rows));
  const box = make("div", { className: "table" }, make("div", { className: "scroll", tabIndex: 0, role: "region", ariaLabel: caption }, table));
  if (rows.length > 25) box.dataset.long = "";
  enhanceTable(box, 25);
  return make("div", { className: "card" }, make("h3", {}, caption), box);
}

function groupParts(key) {
  const rows = (MEMBERS.get(key) ?? []).map((place) => unitTable.rows[place].cloneNode(true));
  const note = "A unit's row covers its whole life, also before any move or rewind. In a very large fleet, only the units that matter most are listed.";
  return [...(rows.length ? [tableOf("Units", unitTable.head.cloneNode(true), rows)] : []), make("p", { className: "note" }, note)];
}

function unitParts(place) {
  const { first, hours, expected, observed, events } = PAGE.units[place] ?? { events: [] };
  const parts = [];
  if (hours) {
    const years = hours.map((_, line) => first + line);
    const soFar = (values) => { let sum = 0; return values.map((value) => (sum += value)); };
    const xaxis = { title: "Year", tickformat: "d", showgrid: false, ...(years.length < 9 && { dtick: 1 }) };
    const figure = (title, traces, axis) => {
      const chart = make("div", { className: "chart low", role: "img", ariaLabel: title });
      queueMicrotask(() => drawChart(chart, traces, { xaxis, yaxis: { title: axis, rangemode: "tozero" } }));
      return make("figure", { className: "card" }, make("h3", {}, title), chart);
    };
    const mode = years.length > 1 ? "lines" : "markers";
    const lines = [{ name: "Expected", x: years, y: soFar(expected), mode, line: { color: COLOURS.ink, dash: "dash", width: 1.5 }, hovertemplate: "%{x}: %{y:.3f}" }];
    if (observed[0] !== null) lines.push({ name: "Observed", x: years, y: soFar(observed), mode, line: { color: COLOURS.accent, shape: "hv" }, hovertemplate: "%{x}: %{y}" });
    const bars = [{ name: "Hours", type: "bar", x: years, y: hours, marker: { color: "#6d9bc3" }, hovertemplate: "%{x}: %{y:,} hours<extra></extra>" }];
    parts.push(make("div", { className: "pair" }, figure("Failures", lines, "Failures so far"), figure("Operating hours", bars, "Hours a year")));
  }
  if (events.length) {
    const head = make("thead", {}, make("tr", {}, make("th", { scope: "col" }, "Date"), make("th", { scope: "col" }, "Event")));
    parts.push(tableOf("History", head, events.map((cells) => make("tr", {}, ...cells.map((text) => make("td", {}, text))))));
  }
  return parts;
}

function showDetail(view, dimension, name) {
  const key = JSON.stringify([dimension, name]);
  const entry = ENTRIES.get(key);
  const finding = [...document.querySelectorAll("[data-finding]")].find((element) => element.dataset.finding === entry?.address);
  const absent = "This report does not list it. In a very large fleet, look it up in the warehouse with statorwatch sql.";
  view.querySelectorAll(".js-plotly-plot").forEach((chart) => Plotly.purge(chart));
  view.replaceChildren(
    make("p", { className: "back" }, make("a", { href: dimension === "unit" ? "#units" : "#groups" }, "← Back to the report")),
    make("p", { className: "eyebrow" }, NOUNS.get(dimension) ?? dimension),
    make("h2", { tabIndex: -1 }, name),
    ...(finding ? [make("p", { className: "callout" }, finding.dataset.sentence)] : []),
    ...(entry ? [facts(entry), ...(dimension === "unit" ? unitParts(entry.place) : groupParts(key))] : [make("p", {}, absent)]),
  );
}
