// Sorts the tables by a click on a column's title.
"use strict";

function sortBy(title) {
  const table = title.closest("table");
  const isText = title.cellIndex === 0;
  const before = title.getAttribute("aria-sort");
  const ascending = before ? before === "descending" : isText;
  const collator = new Intl.Collator(undefined, { numeric: true });
  const name = (row) => row.querySelector("td > span, details > span").textContent;
  const order = (row) => Number(row.cells[title.cellIndex].dataset.order);
  const compare = isText ? (a, b) => collator.compare(name(a), name(b)) : (a, b) => order(a) - order(b);

  const body = table.tBodies[0];
  body.append(...[...body.rows].sort(ascending ? compare : (a, b) => compare(b, a)));
  for (const other of title.parentNode.cells) other.removeAttribute("aria-sort");
  title.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  table.parentNode.scrollTop = 0;
}

for (const title of document.querySelectorAll(".ranking thead th")) {
  const button = document.createElement("button");
  button.append(...title.childNodes);
  button.addEventListener("click", () => sortBy(title));
  title.append(button);
}
