// This steps through the points of a sample, keeps their labels in the browser, and saves them as CSV.
"use strict";

const byId = (id) => document.getElementById(id);
const settings = document.querySelector("main").dataset;
const points = [...document.querySelectorAll("template")];
const choices = [...byId("choices").children];
/** This label marks a point that could not be judged. It is unlabelled in the CSV. */
const unclear = "?";

/** Each label is an entry of its own, so that two tabs do not undo each other's work. */
const store = {
  // What the browser refuses to store is still here until the page is closed.
  unstored: new Map(),
  get(name) {
    if (this.unstored.has(name)) return this.unstored.get(name);
    try {
      return localStorage.getItem(`${settings.store} ${name}`) || "";
    } catch (refusal) {
      return "";
    }
  },
  set(name, value) {
    try {
      localStorage.setItem(`${settings.store} ${name}`, value);
      this.unstored.delete(name);
    } catch (refusal) {
      this.unstored.set(name, value);
      byId("unstored").hidden = false;
    }
  },
};

// A label belongs to a place and not to a number, so a sample that is drawn again with more points keeps its labels.
const placeOf = (point) => `${point.dataset.longitude},${point.dataset.latitude}`;
const readLabels = () => points.map((point) => store.get(placeOf(point)));
const choiceOf = (label) => choices.find((choice) => choice.value === label);
const countOf = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const isClass = (label) => label !== "" && label !== unclear;

let labels = readLabels();
let current = 0;
let typed = "";
const marks = points.map(() => byId("all").appendChild(document.createElement("span")));

function say(text, isFault = false) {
  byId("message").textContent = text;
  byId("message").classList.toggle("fault", isFault);
}

function showProgress() {
  marks.forEach((mark, index) => {
    mark.classList.toggle("labelled", isClass(labels[index]));
    mark.classList.toggle("unclear", labels[index] === unclear);
    mark.classList.toggle("current", index === current);
  });
  for (const choice of choices) choice.setAttribute("aria-pressed", choice.value === labels[current]);
  const unclearCount = labels.filter((label) => label === unclear).length;
  const counts = [`${labels.filter(isClass).length} of ${points.length} labelled`];
  if (unclearCount > 0) counts.push(`${unclearCount} unclear`);
  if (store.get("unsaved")) counts.push("not yet in a CSV");
  byId("progress").textContent = counts.join(", ");
  byId("save").classList.toggle("due", !labels.includes("") && store.get("unsaved") !== "");
}

function show(index) {
  current = Math.min(Math.max(index, 0), points.length - 1);
  typed = "";
  const { longitude, latitude, across } = points[current].dataset;
  byId("point").replaceChildren(points[current].content.cloneNode(true));
  byId("position").textContent = `Point ${current + 1} of ${points.length}`;
  byId("place").textContent = `${Number(latitude).toFixed(6)}, ${Number(longitude).toFixed(6)}`;
  byId("across").textContent = across && `, and is ${across} wide`;
  byId("previous").disabled = current === 0;
  byId("next").disabled = current === points.length - 1;
  store.set("current", placeOf(points[current]));
  showProgress();
}

function goTo(index) {
  say("");
  show(index);
}

/** Returns the next point that has this label, going round to the first, or -1. */
function findNext(label) {
  const later = labels.indexOf(label, current + 1);
  return later >= 0 ? later : labels.indexOf(label);
}

function goToUnlabelled() {
  const index = labels.includes("") ? findNext("") : findNext(unclear);
  if (index >= 0) goTo(index);
  else say("All points have a label.");
}

function setLabel(index, label) {
  labels[index] = label;
  store.set(placeOf(points[index]), label);
  store.set("unsaved", "yes");
}

function choose(choice) {
  const done = `Point ${current + 1}: ${choice.lastChild.data}.`;
  setLabel(current, choice.value);
  const next = findNext("");
  show(next >= 0 ? next : current);
  say(next >= 0 ? done : `${done} That was the last one. Press S to save the CSV.`);
}

function clearLabel() {
  setLabel(current, "");
  goTo(current);
}

/** Takes a choice as soon as what is typed can be no other. Where one is the start of another, Enter takes it. */
function type(key) {
  const text = key === "enter" ? typed : typed + key;
  // A year may also be typed in full. Its digits must not spill over into the next point.
  const spellings = (choice) => [choice.dataset.keys, choice.value];
  const possible = choices.filter((choice) => spellings(choice).some((keys) => keys.startsWith(text)));
  const exact = possible.find((choice) => spellings(choice).includes(text));
  if (exact && (possible.length === 1 || key === "enter")) return choose(exact);
  typed = possible.length > 0 ? text : "";
  if (possible.length === 0) say(`No class has the key ${text.toUpperCase()}.`, true);
  else say(`Typed ${text}. Keep typing${exact ? ", or press Enter" : ""}.`);
}

function save() {
  const rows = points.map((point, index) => point.dataset.row + (isClass(labels[index]) ? labels[index] : ""));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([[settings.headings, ...rows, ""].join("\n")], { type: "text/csv" }));
  link.download = "labelled.csv";
  link.click();
  store.set("unsaved", "");
  showProgress();
  say(`Saved ${countOf(labels.filter(isClass).length, "label")} as ${link.download}, among the browser's downloads.`);
}

/** Takes only a file as this page saves it, and never replaces a label. */
function addLabels(text, name) {
  const [headings, ...rows] = text.trim().split(/\r?\n/);
  if (headings !== settings.headings) return say(`${name} is not a CSV as this page saves it.`, true);
  const columns = ["longitude", "latitude", "reference"].map((heading) => headings.split(",").indexOf(heading));
  const indexes = new Map(points.map((point, index) => [placeOf(point), index]));
  const counts = { added: 0, differing: 0, foreign: 0 };
  for (const row of rows) {
    const [longitude, latitude, label] = columns.map((column) => row.split(",")[column]);
    const index = indexes.get(`${longitude},${latitude}`);
    if (!label || label === labels[index]) continue;
    const kind = index === undefined || !choiceOf(label) ? "foreign" : isClass(labels[index]) ? "differing" : "added";
    counts[kind] += 1;
    if (kind === "added") setLabel(index, label);
  }
  show(labels.includes("") ? labels.indexOf("") : current);
  const sentences = [`Added ${countOf(counts.added, "label")}.`];
  if (counts.differing > 0) sentences.push(`Kept your own label at ${countOf(counts.differing, "point")}.`);
  if (counts.foreign > 0) sentences.push(`Left out ${countOf(counts.foreign, "label")} of other points or classes.`);
  say(sentences.join(" "), sentences.length > 1);
}

function takeKey(event) {
  const key = event.key.toLowerCase();
  // Ctrl+S would save the page, which holds no labels. All other shortcuts stay the browser's.
  if (event.altKey || ((event.ctrlKey || event.metaKey) && key !== "s")) return;
  const back = () => goTo(typed ? current : current - 1);
  const actions = new Map([
    ["arrowleft", back],
    ["backspace", back],
    ["arrowright", () => goTo(current + 1)],
    ["escape", () => goTo(current)],
    ["delete", clearLabel],
    ["u", goToUnlabelled],
    ["s", save],
  ]);
  const isTyped = /^[-\w]$/.test(key) || (key === "enter" && typed !== "");
  if (!actions.has(key) && !isTyped) return;
  event.preventDefault();
  // A key that is held down must not label points unseen.
  if (event.repeat && !key.startsWith("arrow")) return;
  if (actions.has(key)) actions.get(key)();
  else type(key);
}

document.addEventListener("keydown", takeKey);
// A button that kept the focus after a click would be pressed again by Space or Enter, on the next point.
document.addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
for (const choice of choices) choice.addEventListener("click", () => choose(choice));
marks.forEach((mark, index) => mark.addEventListener("click", () => goTo(index)));
byId("previous").addEventListener("click", () => goTo(current - 1));
byId("next").addEventListener("click", () => goTo(current + 1));
byId("open").addEventListener("click", goToUnlabelled);
byId("clear").addEventListener("click", clearLabel);
byId("save").addEventListener("click", save);
byId("load").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", async () => {
  const [file] = byId("file").files;
  if (file) addLabels(await file.text(), file.name);
  byId("file").value = "";
});
window.addEventListener("storage", () => {
  labels = readLabels();
  showProgress();
});
window.addEventListener("beforeunload", (event) => {
  if (store.unstored.get("unsaved")) event.preventDefault();
});

show(points.map(placeOf).indexOf(store.get("current")));
