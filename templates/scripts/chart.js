"use strict";
// What every page with charts shares: its data, the colours, and one way to draw.

const COLOURS = {
  ink: "#17222e", soft: "#52606f", grid: "#e9edf1", quiet: "#9aa7b4",
  accent: "#155a96", band: "rgba(21, 90, 150, 0.13)", innerBand: "rgba(21, 90, 150, 0.22)",
  worse: "#b3261e", watch: "#c98a0b", better: "#0b6b62",
};
// The inside of a card on A4, in CSS pixels.
const PRINT_WIDTH = 650;

function pageData() {
  return JSON.parse(document.getElementById("page-data").textContent);
}

/** Plotly reads tags in labels, links among them. Users' text goes through this first. */
function plainText(text) {
  return String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** Draws in an element of class "chart". An axis title is given as a string. */
function drawChart(element, traces, { xaxis = {}, yaxis = {}, ...layout } = {}) {
  const axis = ({ title, ...rest }) => ({
    title: { text: title, standoff: 8 }, automargin: true, fixedrange: true, zeroline: false,
    gridcolor: COLOURS.grid, linecolor: COLOURS.quiet, exponentformat: "none", separatethousands: true, ...rest,
  });
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: COLOURS.soft };
  return Plotly.react(element, traces, {
    font,
    width: element.clientWidth,
    height: element.clientHeight,
    margin: { l: 10, r: 12, t: 10, b: 10 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: COLOURS.quiet, align: "left", font: { ...font, color: COLOURS.ink } },
    dragmode: false,
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    xaxis: axis({ showline: true, ...xaxis }),
    yaxis: axis(yaxis),
    ...layout,
  }, { displayModeBar: false, showTips: false, typesetMath: false });
}

function fitCharts(fixedWidth) {
  for (const element of document.querySelectorAll(".js-plotly-plot")) {
    const width = fixedWidth ?? element.clientWidth;
    if (element.clientWidth && element.layout.width !== width) Plotly.relayout(element, { width });
  }
}

addEventListener("resize", () => matchMedia("print").matches || fitCharts());
addEventListener("beforeprint", () => fitCharts(PRINT_WIDTH));
addEventListener("afterprint", () => fitCharts());
