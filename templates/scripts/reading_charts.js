// A unit's readings of one test over time, with its limits, rewinds and failures.

const INSPECTION_GRADES = ["good", "fair", "poor"];
/** Readings that span more than this multiple get a log scale. */
const WIDE_SPAN = 30;

function readingsCard([test, watch, alarm, thinned, days, values, bounded], events) {
  const { label, unit } = PAGE.tests[test];
  const graded = test === "inspection";
  const known = [...values, watch, alarm].filter((value) => value !== null);
  const [least, most] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  const log = !graded && least > 0 && most > WIDE_SPAN * least;
  const [bottom, top] = graded ? [-0.3, 2.3] : log ? [least / 1.5, most * 1.5] : [Math.min(least, 0), most + Math.abs(most) * 0.15 || 1];
  const [first, last] = [yearOf(days[0]) - 1, PAGE.year + 1];
  const marked = events.filter(([day]) => yearOf(day) >= first);
  const rewound = marked.findLast(([, , mark]) => mark === "full");

  const readings = (name, symbol, wanted) => {
    const its = days.map((day, at) => ({ day, value: values[at] })).filter(({ day }) => bounded.includes(day) === wanted);
    return {
      name, mode: "markers", marker: { color: COLOURS.accent, size: 7, symbol }, cliponaxis: false, hoverinfo: "text",
      x: its.map(({ day }) => yearOf(day)),
      y: its.map(({ value }) => value ?? top),
      hovertext: its.map(({ day, value }) => `${day}: ${graded ? INSPECTION_GRADES[value] : value?.toLocaleString("en") ?? "over range"}`),
    };
  };
  // The limits are those of the present winding.
  const limit = (name, value, color) => ({
    name, mode: "lines", line: { color, width: 1.3, dash: "dash" }, hoverinfo: "skip",
    x: value === null ? [] : [rewound ? yearOf(rewound[0]) : first, last], y: [value, value],
  });
  const uprights = (name, wanted, line) => {
    const years = marked.filter(([, , mark]) => mark === wanted).map(([day]) => yearOf(day));
    return { name, mode: "lines", line, hoverinfo: "skip", x: years.flatMap((year) => [year, year, null]), y: years.flatMap(() => [bottom, top, null]) };
  };
  const traces = [
    limit("Watch", watch, COLOURS.watch),
    limit("Alarm", alarm, COLOURS.worse),
    uprights("Failure", "failure", { color: COLOURS.worse, width: 1.3 }),
    uprights("Rewind", "full", { color: COLOURS.soft, width: 2, dash: "dot" }),
    readings("Reading", "circle", false),
    readings("Out of range", "circle-open", true),
  ];
  const yaxis = {
    title: graded ? "Grade" : plainLabel(unit || "Reading"),
    ...(log ? { type: "log", range: [bottom, top].map(Math.log10), dtick: 1 } : { range: [bottom, top] }),
    ...(graded && { tickvals: [0, 1, 2], ticktext: INSPECTION_GRADES }),
  };
  const card = chartCard(label, traces.filter(({ x }) => x.length), { xaxis: { ...yearsAxis(last - first), range: [first, last] }, yaxis });
  if (thinned) card.append(make("figcaption", {}, "Each point is the worst reading of a stretch of time."));
  return card;
}
