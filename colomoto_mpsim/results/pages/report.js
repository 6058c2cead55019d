"use strict";
// Sorting and a filter for each table. Cells are read as text, and never written.
const collator = new Intl.Collator("en", { numeric: true });
const ROWS_AT_FIRST = 300; // laying out thousands at each key press takes seconds

for (const box of document.querySelectorAll(".sortable")) {
  const body = box.querySelector("tbody");
  const heads = [...box.querySelectorAll("th")];
  const filter = box.querySelector("input");
  const rows = [...body.rows].map((element) => {
    const cells = [...element.cells].map((cell) => cell.textContent);
    return { element, cells, text: cells.join("\n").toLowerCase() };
  });
  const more = box.querySelector(".more");
  let ordered = rows;
  let most = ROWS_AT_FIRST;

  const show = () => {
    const words = filter.value.toLowerCase().split(/\s+/);
    const kept = ordered.filter((row) => words.every((word) => row.text.includes(word)));
    body.replaceChildren();
    body.append(...kept.slice(0, most).map((row) => row.element));
    more.hidden = kept.length <= most;
    more.textContent = `Show the other ${(kept.length - most).toLocaleString("en")}`;
    const some = kept.length < rows.length ? `${kept.length.toLocaleString("en")} of ` : "";
    const all = `${rows.length.toLocaleString("en")} ${rows.length === 1 ? "row" : "rows"}`;
    box.querySelector("output").textContent = some + all;
  };

  // Clicks go from ascending to descending, and back to the first order. Empty cells stay last.
  const sortBy = (head, column) => {
    const order = { null: "ascending", ascending: "descending" }[head.getAttribute("aria-sort")];
    const sign = order === "ascending" ? 1 : -1;
    const compare = head.classList.contains("number") ? (a, b) => a - b : collator.compare;
    const byColumn = ({ cells: { [column]: a } }, { cells: { [column]: b } }) =>
      a === "" || b === "" ? (a === "") - (b === "") : sign * compare(a, b);
    heads.forEach((each) => each.removeAttribute("aria-sort"));
    if (order) head.setAttribute("aria-sort", order);
    ordered = order ? [...rows].sort(byColumn) : rows;
    show();
  };

  filter.addEventListener("input", show);
  heads.forEach((head, column) => head.addEventListener("click", () => sortBy(head, column)));
  more.addEventListener("click", () => {
    most = Infinity;
    show();
  });
  show();
}
