// Sorting for every table, and filtering and paging for long ones.

const PAGE_ROWS = 10;
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Search ignores case, spacing, dashes and look-alike letters, as the reader of the input does. */
function folded(text) {
  return text.normalize("NFKC").toLowerCase().replace(/[\s\p{Pd}]/gu, "")
    .replace(/[авекмнорстухё]/g, (letter) => "abekmhopctyxe"["авекмнорстухё".indexOf(letter)]);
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
  let shown = long ? pageRows : Infinity;

  function show() {
    const wanted = filter.value.split(/\s+/).map(folded).filter(Boolean);
    const wordsOf = (row) => (row.words ??= [...row.cells].map((cell) => folded(cell.textContent)).join(" "));
    const matching = rows.filter((row) => wanted.every((word) => wordsOf(row).includes(word)));
    body.replaceChildren(...matching.slice(0, shown));
    count.textContent = matching.length ? `${Math.min(shown, matching.length).toLocaleString("en")} of ${matching.length.toLocaleString("en")}` : "No row matches";
    more.hidden = matching.length <= shown;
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
  show();
  return original;
}
