// Sorting and folding of tables. Without scripts, every row is shown.
"use strict";
const SHOWN = 10; // as in the style sheet

function amount(text) {
  const found = text.replace(/,(?=\d{3})/g, "").match(/^[-+]?(\d+\.?\d*(e[-+]?\d+)?|inf)(?!\w)/);
  return found ? Number(found[0].replace("inf", "Infinity")) : NaN;
}

function compare(a, b, sign) {
  const [x, y] = [amount(a), amount(b)];
  if (Number.isNaN(x) !== Number.isNaN(y)) return Number.isNaN(x) ? 1 : -1;
  if (Number.isNaN(x)) return sign * a.localeCompare(b, "en", { numeric: true });
  return x === y ? 0 : sign * (x - y);
}

function sortBy(table, heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const rows = [...table.tBodies[0].rows];
  rows.sort((a, b) => compare(text(a), text(b), ascending ? 1 : -1));
  table.tBodies[0].append(...rows);
}

function makeSortable(table) {
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    button.addEventListener("click", () => sortBy(table, heading));
    heading.append(button);
  }
}

function makeFoldable(holder, rows) {
  const button = Object.assign(document.createElement("button"), { className: "fold" });
  const toggle = () => {
    const isFolded = holder.classList.toggle("folded");
    button.textContent = isFolded ? `Show all ${rows} rows` : `Show only the first ${SHOWN}`;
    button.setAttribute("aria-expanded", String(!isFolded));
  };
  button.addEventListener("click", toggle);
  toggle();
  const note = Object.assign(document.createElement("p"), { className: "note in-print" });
  note.textContent = `${SHOWN} of ${rows} rows; the file has them all.`;
  holder.append(button, note);
}

for (const table of document.querySelectorAll("table")) {
  const rows = table.tBodies[0].rows.length;
  if (rows > 4) makeSortable(table);
  if (rows > SHOWN + 4) makeFoldable(table.parentNode, rows);
}
