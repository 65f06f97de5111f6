// Sorting for every table, and filtering and paging for long ones. None of those changes what is printed or saved.

const PAGE_ROWS = innerWidth < 600 ? 5 : 10;
const PRINTED_ROWS = 50;
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Search ignores case, spacing, dashes, look-alike letters and the commas in a number. */
function folded(text) {
  return text.normalize("NFKC").toLowerCase().replace(/[\s\p{Pd}−]|,(?=\d{3})/gu, "")
    .replace(/[авекмнорстухё]/g, (letter) => "abekmhopctyxe"["авекмнорстухё".indexOf(letter)]);
}

/** The items that match best: the whole phrase before its separate words, and a whole number before part of one. */
function matching(items, query, textsOf) {
  const escaped = (word) => word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const anywhere = (word) => new RegExp(escaped(word));
  const wholeNumbers = (word) => new RegExp((/^\d/.test(word) ? "(?:^|\\D)" : "") + escaped(word) + (/\d$/.test(word) ? "(?!\\d)" : ""));
  for (const words of [[folded(query)], query.split(/\s+/).map(folded)]) {
    for (const patterns of [words.map(wholeNumbers), words.map(anywhere)]) {
      const found = items.filter((item) => patterns.every((pattern) => textsOf(item).some((text) => pattern.test(text))));
      if (found.length) return found;
    }
  }
  return [];
}

function isBlank(cell) {
  return /^–?$/.test(cell.textContent.trim());
}

/** A figure's value or a verdict's rank, if the cell holds either. */
function numberIn(cell) {
  return cell.dataset.v ?? cell.dataset.rank;
}

/** Blank cells go last in both directions. */
function compareCells(one, other, direction) {
  if (isBlank(one) || isBlank(other)) return isBlank(one) - isBlank(other);
  const numeric = numberIn(one) !== undefined && numberIn(other) !== undefined;
  return direction * (numeric ? numberIn(one) - numberIn(other) : collator.compare(one.textContent, other.textContent));
}

/** Marks a table that is wider than its box, which then says so. */
const widths = new ResizeObserver((changes) => {
  for (const { target } of changes) target.parentNode.classList.toggle("wide", target.scrollWidth > target.clientWidth + 1);
});

/** Returns the table's rows in their first order. */
function enhanceTable(box, pageRows = PAGE_ROWS) {
  const table = box.querySelector("table");
  const body = table.tBodies[0];
  const original = [...body.rows];
  const rows = [...original];
  const long = "long" in box.dataset;
  const filter = make("input", { type: "search", placeholder: "Filter rows", ariaLabel: `Filter: ${table.caption.textContent}` });
  const count = make("span", { className: "note", role: "status" });
  const more = make("button", { type: "button", className: "button" }, "Show more");
  const figure = (number) => number.toLocaleString("en");
  let shown = long ? pageRows : Infinity;

  function show() {
    const wanted = folded(filter.value);
    const textsOf = (row) => (row.texts ??= [...row.cells].map((cell) => folded(cell.textContent)));
    const named = (row) => textsOf(row)[0] === wanted;
    const found = wanted ? matching(rows, filter.value, textsOf).sort((a, b) => named(b) - named(a)) : rows;
    body.replaceChildren(...found.slice(0, shown));
    count.textContent = found.length ? `${figure(Math.min(shown, found.length))} of ${figure(found.length)}` : "No row matches";
    more.hidden = found.length <= shown;
  }

  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = make("button", { type: "button" }, heading.textContent);
    heading.replaceChildren(button);
    button.onclick = () => {
      const numeric = original.some((row) => numberIn(row.cells[column]) !== undefined);
      const descending = heading.ariaSort ? heading.ariaSort === "ascending" : numeric;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      rows.sort((a, b) => compareCells(a.cells[column], b.cells[column], descending ? -1 : 1));
      show();
    };
  });
  if (long) {
    filter.oninput = show;
    more.onclick = () => { shown *= 5; show(); };
    box.prepend(make("div", { className: "controls" }, filter));
    box.querySelector(".scroll").after(make("div", { className: "controls" }, count, more));
  }
  if (original.length > PRINTED_ROWS) {
    box.append(make("p", { className: "note paper" }, `Only the first ${PRINTED_ROWS} of ${figure(original.length)} rows are printed.`));
  }
  box.showWhole = (most) => body.replaceChildren(...original.slice(0, most));
  box.showChosen = show;
  widths.observe(box.querySelector(".scroll"));
  show();
  return original;
}

addEventListener("beforeprint", () => document.querySelectorAll(".table").forEach((box) => box.showWhole(PRINTED_ROWS)));
addEventListener("afterprint", () => document.querySelectorAll(".table").forEach((box) => box.showChosen()));
