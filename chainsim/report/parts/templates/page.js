"use strict";
// Each table holds its rows as JSON, and only one screenful of them is ever in the document.
const MOST_PRINTED = 500;
const collator = new Intl.Collator("en", { numeric: true });

function enliven(box) {
  const rows = JSON.parse(box.querySelector("script").textContent);
  const headings = [...box.querySelectorAll("th")];
  const filter = box.querySelector("input");
  const steps = box.querySelectorAll("[data-step]");
  const shown = Number(box.dataset.shown);
  let sorted = rows, kept = rows, first = 0;

  function show(start, count) {
    const visible = kept.slice(start, start + count);
    const body = box.querySelector("tbody");
    body.replaceChildren();
    for (const row of visible) {
      const line = body.insertRow();
      row.forEach((text, column) => {
        Object.assign(line.insertCell(), { textContent: text, className: headings[column].className });
      });
    }
    if (!filter) return;
    const [from, to, of] = [start + 1, start + visible.length, kept.length].map(n => n.toLocaleString("en"));
    box.querySelector("[role=status]").textContent = kept.length ? `Rows ${from}–${to} of ${of}` : "No row matches";
    steps[0].setAttribute("aria-disabled", start === 0);
    steps[1].setAttribute("aria-disabled", start + count >= kept.length);
  }

  function select() {
    const wanted = filter ? filter.value.trim().toLowerCase() : "";
    kept = wanted ? sorted.filter(row => row.some(text => text.toLowerCase().includes(wanted))) : sorted;
    show(first = 0, shown);
  }

  function sort(heading, column) {
    const numeric = heading.className === "number";
    const before = heading.getAttribute("aria-sort");
    const sign = (before ? before === "descending" : !numeric) ? 1 : -1;
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const keyed = rows.map(row => [numeric ? parseFloat(row[column].replaceAll(",", "").replace("−", "-")) : row[column], row]);
    const blank = ([key]) => key === "" || Number.isNaN(key);
    const compare = numeric ? (a, b) => a - b : collator.compare;
    const filled = keyed.filter(entry => !blank(entry)).sort((a, b) => sign * compare(a[0], b[0]));
    sorted = filled.concat(keyed.filter(blank)).map(entry => entry[1]);
    select();
  }

  headings.forEach((heading, column) => {
    heading.querySelector("button")?.addEventListener("click", () => sort(heading, column));
  });
  filter?.addEventListener("input", select);
  steps.forEach(button => button.addEventListener("click", () => {
    const next = first + shown * Number(button.dataset.step);
    if (next >= 0 && next < kept.length) show(first = next, shown);
  }));
  addEventListener("beforeprint", () => kept.length <= MOST_PRINTED && show(0, MOST_PRINTED));
  addEventListener("afterprint", () => show(first, shown));
  show(first, shown);
}

document.querySelectorAll(".table").forEach(enliven);

// In a notebook the page is in a frame, which grows to fit it.
if (window.frameElement) {
  new ResizeObserver(() => {
    window.frameElement.style.height = `${document.body.offsetHeight + 2}px`;
  }).observe(document.body);
}
