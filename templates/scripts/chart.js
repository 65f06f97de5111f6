"use strict";
// What every page with charts shares: its data, the colours, and one way to draw.

const PAGE = JSON.parse(document.getElementById("page-data").textContent);
const COLOURS = {
  ink: "#17222e", soft: "#52606f", grid: "#e9edf1", quiet: "#9aa7b4", accent: "#155a96",
  bar: "#6d9bc3", span: "#cfdceb", worse: "#b3261e", watch: "#b97a00",
};
// The inside of a card on A4, and of one of two side by side, in CSS pixels.
const PRINT_WIDTH = 650;
const HALF_PRINT_WIDTH = 315;
const undrawn = new Map(Object.entries(PAGE.charts));

/** Draws in an element of class "chart". An axis title is given as a string. */
function drawChart(element, traces, { xaxis = {}, yaxis = {}, ...layout } = {}) {
  const axis = ({ title, ...rest }) => ({
    title: { text: title, standoff: 8 }, automargin: true, fixedrange: true, zeroline: false,
    gridcolor: COLOURS.grid, linecolor: COLOURS.quiet, exponentformat: "none", separatethousands: true, ...rest,
  });
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: COLOURS.soft };
  return Plotly.react(element, traces, {
    font,
    width: element.clientWidth || PRINT_WIDTH,
    height: parseFloat(getComputedStyle(element).height),
    margin: { l: 10, r: 18, t: 10, b: 10 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: COLOURS.quiet, align: "left", font: { ...font, color: COLOURS.ink } },
    dragmode: false,
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", tracegroupgap: 0, font: { size: 11 } },
    xaxis: axis({ showline: true, ...xaxis }),
    yaxis: axis(yaxis),
    ...layout,
  }, { displayModeBar: false, showTips: false, typesetMath: false });
}

/** A point's `customdata` is the address of its group or unit. */
function followLinks(element) {
  element.on("plotly_click", ({ points: [point] }) => {
    if (point.customdata) go(point.customdata);
  });
}

/** Draws a chart that is in the part on show and not folded away. False if none is left. */
function drawNext() {
  const inView = (element) => element.offsetParent && !element.closest("details:not([open])");
  const element = [...undrawn.keys()].map((id) => document.getElementById(id)).find((one) => one && inView(one));
  if (!element) return false;
  const { traces, layout } = undrawn.get(element.id);
  undrawn.delete(element.id);
  drawChart(element, traces, layout);
  followLinks(element);
  return true;
}

/** One at a time, so that the page can be read and searched meanwhile. */
function drawVisible() {
  const step = () => (drawNext() ? setTimeout(step) : document.documentElement.classList.add("drawn"));
  document.documentElement.classList.remove("drawn");
  fitCharts();
  setTimeout(step);
}

function fitCharts(forPrint) {
  for (const element of document.querySelectorAll(".js-plotly-plot")) {
    const printWidth = element.closest(".halves") ? HALF_PRINT_WIDTH : PRINT_WIDTH;
    const width = element.clientWidth && (forPrint ? printWidth : element.clientWidth);
    if (width && element.layout.width !== width) Plotly.relayout(element, { width });
  }
}

addEventListener("resize", () => matchMedia("print").matches || fitCharts());
addEventListener("beforeprint", () => {
  while (drawNext());
  fitCharts(true);
});
addEventListener("toggle", () => matchMedia("print").matches || drawVisible(), true);
addEventListener("afterprint", () => fitCharts());
drawVisible();
