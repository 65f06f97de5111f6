// Addresses and history. "#section" is a place in one of the report's parts, and "#dimension/name" the page of a group
// or unit. Each entry of the browser's history keeps its scroll, its focus and its page, for Back to return to.

const report = document.getElementById("report");
const detail = document.getElementById("detail");
const parts = [...report.querySelectorAll(".part")];
const reportTitle = document.title;
const KEPT_VISITS = 30;
const visits = new Map();
let visit = null;
let lastInReport = null;

function markMenu() {
  const part = report.hidden ? null : report.querySelector(".part.shown");
  const sections = [...(part?.querySelectorAll("section") ?? [])];
  const atEnd = scrollY > 0 && scrollY + innerHeight >= document.documentElement.scrollHeight - 1;
  const section = atEnd ? sections.at(-1) : sections.findLast((one) => one.getBoundingClientRect().top < 150) ?? sections[0];
  for (const link of document.querySelectorAll(".side nav a")) {
    link.ariaCurrent = [part?.id, section?.id].includes(link.hash.slice(1)) ? "true" : null;
  }
  const current = document.querySelector(".sections [aria-current]");
  if (current) current.parentNode.scrollLeft = current.offsetLeft - 60;
}

function showPlace(anchor) {
  const place = anchor ? report.querySelector(`#${CSS.escape(anchor)}`) : null;
  const shown = place?.closest(".part") ?? parts[0];
  for (const part of parts) {
    part.classList.toggle("shown", part === shown);
    document.querySelector(`.sections[data-part=${part.id}]`).classList.toggle("shown", part === shown);
  }
  document.title = reportTitle;
  lastInReport = visit;
  const atTop = !place || place.matches(".part, .absent, section:first-of-type");
  return { top: atTop ? null : place, focus: atTop ? shown : place };
}

function showPage(dimension, name) {
  visit.page ??= detailPage(dimension, name);
  detail.replaceChildren(visit.page);
  document.title = `${visit.page.querySelector("h2").textContent} · ${reportTitle}`;
  return { top: null, focus: visit.page.querySelector("h2") };
}

function leave() {
  if (visit) Object.assign(visit, { scroll: scrollY, focus: document.activeElement });
}

/** `like` is an earlier visit whose scroll and focus a new one takes over. */
function arrive(like) {
  const first = !visit;
  if (!history.state) history.replaceState(Math.random(), "");
  visit = visits.get(history.state) ?? { ...like, hash: location.hash };
  visits.set(history.state, visit);
  if (visits.size > KEPT_VISITS) visits.delete(visits.keys().next().value);

  const [anchor, name] = partsOfAddress(location.hash);
  report.hidden = name !== undefined;
  detail.hidden = name === undefined;
  const start = name === undefined ? showPlace(anchor) : showPage(anchor, name);
  drawVisible();
  if (visit.scroll === undefined && start.top) start.top.scrollIntoView();
  else scrollTo(0, visit.scroll ?? 0);
  start.focus.tabIndex = -1;
  if (!first) start.focus.focus({ preventScroll: true });
  visit.focus?.focus({ preventScroll: true });
  markMenu();
}

function go(hash, like) {
  leave();
  history.pushState(null, "", hash || "#summary");
  arrive(like);
}

addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  if (link.matches(".back a") && lastInReport) go(lastInReport.hash, lastInReport);
  else go(link.getAttribute("href"));
});
addEventListener("popstate", () => {
  leave();
  arrive();
});
addEventListener("scroll", markMenu, { passive: true });
document.querySelector(".elsewhere button").onclick = () => print();
history.scrollRestoration = "manual";
arrive();
