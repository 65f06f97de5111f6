// Saves the open page as a small file of its own, with no script and nothing of the other groups, to be sent on.

async function pictureOf(chart) {
  const width = chart.closest(".halves") ? 440 : 900;
  const src = await Plotly.toImage(chart, { format: "svg", width, height: chart.layout.height });
  return make("img", { src, alt: chart.ariaLabel, className: "picture" });
}

async function savePage(view, name) {
  const pictures = await Promise.all([...view.querySelectorAll(".chart")].map(pictureOf));
  const tables = view.querySelectorAll(".table");
  tables.forEach((box) => box.showWhole());
  const copy = view.cloneNode(true);
  tables.forEach((box) => box.showChosen());
  copy.querySelectorAll(".chart").forEach((chart, at) => chart.replaceWith(pictures[at]));
  copy.querySelectorAll(".unprinted, .paper, .back, .button, .controls").forEach((control) => control.remove());
  copy.querySelectorAll(".many").forEach((part) => part.classList.remove("many"));
  copy.querySelectorAll(".printed").forEach((part) => part.classList.remove("printed"));
  copy.querySelectorAll("a, th button").forEach((control) => control.replaceWith(...control.childNodes));

  const page = document.implementation.createHTMLDocument(document.title);
  page.documentElement.lang = "en";
  page.head.prepend(...["meta[charset]", "meta[name=viewport]", "style:not([id])"].map((part) => document.querySelector(part).cloneNode(true)));
  page.body.append(make("main", { className: "sheet", id: "detail" }, copy));
  const file = new Blob(["<!doctype html>\n", page.documentElement.outerHTML], { type: "text/html" });
  const link = make("a", { href: URL.createObjectURL(file), download: `${name}.html` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
