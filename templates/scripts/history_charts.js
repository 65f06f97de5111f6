// The charts on the page of a group or unit. There are too many to hold ready, so each is built when its page opens.

const TIMELINE_ROW_PX = 15;
const TIMELINE_FRAME_PX = 85;
const LONGEST_LABEL = 24;

/** An element that draws itself once it is in the page. */
function chartElement(title, traces, layout, height) {
  const element = make("div", { className: "chart low", role: "img", ariaLabel: title });
  if (height) element.style.height = `${height}px`;
  queueMicrotask(async () => followLinks(await drawChart(element, traces, layout)));
  return element;
}

function chartCard(title, traces, layout) {
  return make("figure", { className: "card" }, make("h3", {}, title), chartElement(title, traces, layout));
}

function yearsAxis(count) {
  return { title: "Year", tickformat: "d", showgrid: false, ...(count < 6 && { dtick: 1 }) };
}

function countAxes(years, title) {
  return { xaxis: yearsAxis(years.length), yaxis: { title, rangemode: "tozero" } };
}

function runningTotal(values) {
  let sum = 0;
  return values.map((value) => (sum += value));
}

/** `typical` says that the values allow for nothing but the typical curve. */
function expectedLine(years, values, typical) {
  const name = typical ? "By the typical curve" : "Expected";
  const line = { color: COLOURS.ink, dash: "dash", width: 1.5 };
  return { name, x: years, y: values, mode: years.length > 1 ? "lines" : "markers", line, hovertemplate: "%{x}: %{y:.3~r}" };
}

/** Without failure records, `observed` holds nulls. A unit's years are by the typical curve, and `adjusted` is its expected total. */
function soFarCard({ years, expected, observed, adjusted }) {
  const traces = [expectedLine(years, runningTotal(expected), adjusted !== undefined)];
  if (observed[0] !== null) {
    const line = { color: COLOURS.accent, width: 2.5, shape: "hv" };
    traces.unshift({ name: "Observed", x: years, y: runningTotal(observed), mode: traces[0].mode, line, hovertemplate: "%{x}: %{y}" });
    if (adjusted !== undefined) {
      const marker = { color: COLOURS.ink, symbol: "diamond", size: 9 };
      traces.push({ name: "Expected", x: [years.at(-1)], y: [adjusted], mode: "markers", marker, cliponaxis: false, hovertemplate: "%{y:.3~r}" });
    }
  }
  return chartCard("Failures so far", traces, countAxes(years, "Failures"));
}

/** Each of `coming` is a year, its best estimate, and the two ends of its range. */
function yearlyCard(past, coming) {
  const traces = [];
  if (past) {
    traces.push({ name: "Observed", type: "bar", x: past.years, y: past.observed, marker: { color: COLOURS.bar }, hovertemplate: "%{x}: %{y}" });
    traces.push(expectedLine(past.years, past.expected));
  }
  if (coming.length) {
    traces.push({
      name: "Forecast",
      mode: "markers",
      x: coming.map(([year]) => year),
      y: coming.map(([, best]) => best),
      marker: { color: COLOURS.watch, size: 6 },
      error_y: {
        array: coming.map(([, best, , high]) => Math.max(high - best, 0)),
        arrayminus: coming.map(([, best, low]) => Math.max(best - low, 0)),
        color: COLOURS.watch, thickness: 1, width: 0,
      },
      hovertext: coming.map(([, , low, high]) => `likely ${low} to ${high}`),
      hovertemplate: "%{x}: %{y:.2~r}, %{hovertext}",
    });
  }
  const title = !past ? "Forecast" : coming.length ? "Year by year, and the forecast" : "Year by year";
  return chartCard(title, traces, countAxes([...(past?.years ?? []), ...coming], "Failures a year"));
}

function hoursCard(years, hours) {
  const bars = { name: "Hours", type: "bar", x: years, y: hours, marker: { color: COLOURS.bar }, hovertemplate: "%{x}: %{y:,} hours<extra></extra>" };
  return chartCard("Operating hours", [bars], countAxes(years, "Hours a year"));
}

/** Plotly reads tags in labels. */
function plainLabel(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

/** A long name keeps its end, which is what tells a plant's units apart. */
function shortLabel(name) {
  return plainLabel(name.length > LONGEST_LABEL ? `${name.slice(0, 10)}…${name.slice(11 - LONGEST_LABEL)}` : name);
}

function yearOf(day) {
  const year = Number(day.slice(0, 4));
  return year + (Date.parse(day) - Date.UTC(year, 0)) / (Date.UTC(year + 1, 0) - Date.UTC(year, 0));
}

/** One line for each unit. Each has a name, an address, the spans in which it was in the group, and its events. */
function timelineChart(units) {
  const spans = (name, line, spansOf) => {
    const points = units.flatMap((unit, row) => spansOf(unit).flatMap(([from, to]) => [[from, row], [to, row], [null, null]]));
    return { name, mode: "lines", line, hoverinfo: "skip", showlegend: false, x: points.map(([x]) => x), y: points.map(([, y]) => y) };
  };
  const marks = (name, marker, wanted) => {
    const found = units.flatMap((unit, row) => unit.events.filter(wanted).map((event) => ({ ...event, unit, row })));
    return {
      name, marker, mode: "markers", hoverinfo: "text", cliponaxis: false,
      x: found.map(({ day }) => yearOf(day)),
      y: found.map(({ row }) => row),
      hovertext: found.map(({ unit, day, text }) => `<b>${plainLabel(unit.name)}</b>, ${day}<br>${plainLabel(text)}`),
      customdata: found.map(({ unit }) => unit.address),
    };
  };
  const traces = [
    spans("On record", { color: COLOURS.quiet, width: 1, dash: "dot" }, (unit) => [unit.life]),
    spans("In the group", { color: COLOURS.span, width: 5 }, (unit) => unit.spans),
    marks("Full rewind", { symbol: "diamond-open", size: 10, color: COLOURS.accent, line: { width: 2 } }, ({ mark }) => mark === "full"),
    marks("Partial rewind", { symbol: "square-open", size: 7, color: COLOURS.accent }, ({ mark }) => mark === "partial"),
    marks("Failure", { size: 7, color: COLOURS.worse, line: { width: 0.7, color: "#fff" } }, ({ mark, within }) => mark === "failure" && within),
    marks("Failure outside this group", { symbol: "circle-open", size: 6, color: COLOURS.soft }, ({ mark, within }) => mark === "failure" && !within),
  ];
  const [first, last] = [Math.min(...units.map(({ life }) => life[0])), Math.max(...units.map(({ life }) => life[1]))];
  const xaxis = { ...yearsAxis(last - first), showgrid: true, range: [first - 0.3, last + 0.3] };
  const yaxis = {
    showgrid: false, range: [units.length - 0.3, -0.7], tickfont: { size: 11 }, ticklabelstandoff: 4,
    tickvals: units.map((_, row) => row), ticktext: units.map(({ name }) => shortLabel(name)),
  };
  const height = TIMELINE_FRAME_PX + Math.max(units.length, 4) * TIMELINE_ROW_PX + 20;
  return chartElement("Each unit's failures and rewinds", traces.filter(({ x }) => x.length), { xaxis, yaxis }, height);
}
