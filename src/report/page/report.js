// The page is whole without this script, which adds zoom to the map, and sorting, searching and pages to the table.
"use strict";

const byId = (id) => document.getElementById(id);

/** Sets up the map, and returns a function that zooms to a zone's outline. */
function setUpMap() {
  const frame = byId("map");
  const picture = frame.querySelector("svg");
  const { width, height } = picture.viewBox.baseVal;
  const mostZoom = 32;
  let view = { x: width / 2, y: height / 2, zoom: 1 };

  function showScale() {
    const bar = byId("scale");
    const across = bar.dataset.metres / view.zoom;
    const metres = 10 ** Math.floor(Math.log10(across / 3));
    bar.style.width = `${(100 * metres) / across}%`;
    bar.textContent = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`;
  }

  function show(x, y, wantedZoom) {
    const within = (value, lowest, highest) => Math.min(Math.max(value, lowest), highest);
    const zoom = within(wantedZoom, 1, mostZoom);
    const [across, down] = [width / zoom, height / zoom];
    view = { x: within(x, across / 2, width - across / 2), y: within(y, down / 2, height - down / 2), zoom };
    picture.setAttribute("viewBox", [view.x - across / 2, view.y - down / 2, across, down].join(" "));
    frame.classList.toggle("zoomed", zoom > 1);
    showScale();
  }

  let held = null;
  picture.addEventListener("pointerdown", (event) => {
    held = event;
  });
  picture.addEventListener("pointermove", (event) => {
    if (!held || event.buttons !== 1) return;
    const unit = width / view.zoom / picture.clientWidth;
    show(view.x - (event.clientX - held.clientX) * unit, view.y - (event.clientY - held.clientY) * unit, view.zoom);
    held = event;
  });
  window.addEventListener("pointerup", () => {
    held = null;
  });
  byId("zoom-in").addEventListener("click", () => show(view.x, view.y, view.zoom * 2));
  byId("zoom-out").addEventListener("click", () => show(view.x, view.y, view.zoom / 2));
  byId("zoom-all").addEventListener("click", () => show(0, 0, 1));
  byId("zoom").hidden = false;

  return (outline) => {
    for (const earlier of picture.querySelectorAll(".found")) earlier.classList.remove("found");
    outline.classList.add("found");
    const box = outline.getBBox();
    show(box.x + box.width / 2, box.y + box.height / 2, Math.min(width / box.width, height / box.height) / 4);
    frame.scrollIntoView({ block: "center" });
  };
}

/** Puts a button in place of a cell's text. */
function makeButton(cell, title, act) {
  const button = document.createElement("button");
  button.append(...cell.childNodes);
  button.title = title;
  button.addEventListener("click", act);
  cell.append(button);
}

/** Returns what a cell is sorted by: a number if it holds one, and otherwise its text. */
function sortKey(cell, isNumeric) {
  const text = cell.textContent;
  if (!isNumeric) return text;
  return text.startsWith("<") ? 0.001 : Number(text.replaceAll(",", ""));
}

function setUpTable(zoomTo) {
  // The style sheet has this number too.
  const rowsAPage = 50;
  const mostPrinted = 2000;
  const table = document.querySelector("#zones table");
  const body = table.tBodies[0];
  const collator = new Intl.Collator(undefined, { numeric: true });
  const plain = (text) => text.normalize("NFD").replace(/\p{Mark}/gu, "").toLowerCase();
  const rows = [...body.rows];
  let matches = rows;
  let first = 0;

  function linkToMap(row) {
    const outline = byId(`z${row.cells[0].textContent}`);
    if (outline && !row.cells[0].firstElementChild) makeButton(row.cells[0], "Show on the map", () => zoomTo(outline));
  }

  function showRows(from, count) {
    const shown = matches.slice(from, from + count);
    shown.forEach(linkToMap);
    body.replaceChildren(...shown);
    const [start, end, all] = [from + 1, from + shown.length, matches.length].map((n) => n.toLocaleString("en"));
    const which = matches.length < rows.length ? "zones that match" : "zones";
    byId("count").textContent = shown.length ? `${start} to ${end} of ${all} ${which}` : "No zone matches.";
  }

  function turnTo(row) {
    first = row;
    showRows(first, rowsAPage);
    byId("previous").disabled = first === 0;
    byId("next").disabled = first + rowsAPage >= matches.length;
    byId("previous").hidden = byId("next").hidden = matches.length <= rowsAPage;
  }

  function filter() {
    const [words, verdict] = [plain(byId("search").value.trim()), byId("verdicts").value];
    const hasWords = (row) => plain(row.cells[1].textContent).includes(words);
    matches = rows.filter((row) => (!verdict || row.className === verdict) && hasWords(row));
    turnTo(0);
  }

  function sortBy(heading) {
    const isArea = heading.textContent.endsWith(" ha");
    const isNumeric = isArea || heading.cellIndex === 0;
    // Areas are first sorted from the largest down, as those are the ones that people look for.
    const earlier = heading.getAttribute("aria-sort");
    const descends = earlier ? earlier === "ascending" : isArea;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", descends ? "descending" : "ascending");
    const keys = new Map(rows.map((row) => [row, sortKey(row.cells[heading.cellIndex], isNumeric)]));
    const compare = isNumeric ? (a, b) => a - b : collator.compare;
    rows.sort((one, other) => {
      const [a, b] = [keys.get(one), keys.get(other)];
      // Empty cells come last in both directions.
      return (a === "") - (b === "") || (descends ? compare(b, a) : compare(a, b));
    });
    filter();
  }

  for (const heading of table.tHead.rows[0].cells) makeButton(heading, "Sort", () => sortBy(heading));
  byId("search").addEventListener("input", filter);
  byId("verdicts").addEventListener("change", filter);
  byId("previous").addEventListener("click", () => turnTo(first - rowsAPage));
  byId("next").addEventListener("click", () => turnTo(first + rowsAPage));
  window.addEventListener("beforeprint", () => showRows(0, mostPrinted));
  window.addEventListener("afterprint", () => turnTo(first));
  byId("filters").hidden = byId("pager").hidden = rows.length <= 1;
  turnTo(0);
}

setUpTable(setUpMap());
