// @ts-check
// Which links a view is about, and over what time. The address has the API's own parameters,
// and a view and its downloads pass on the same ones.

import { get } from "./api.js";
import { choices } from "./choices.js";
import { h, withValue } from "./dom.js";
import { Loader } from "./loader.js";
import { go, here, parameters, picked } from "./route.js";
import { words } from "./signs.js";
import { monthTitle } from "./times.js";

/** @typedef {import("./api.js").Query} Query */

export const filterKeys = ["link", "search", "label", "sla", "state"];
export const windowKeys = ["as_of", "year", "month", "from", "to"];

/**
 * @param {string[]} keys
 * @returns {Query} changes that remove them from an address
 */
export function without(keys) {
  return Object.fromEntries(keys.map((key) => [key, null]));
}

/** @returns {string[]} */
export function chosenStates() {
  return parameters().getAll("state").flatMap((states) => states.split(",")).filter(Boolean);
}

/** @returns {string} the filters in words, or nothing if there are none */
export function filterInWords() {
  const { link, search, label, sla } = picked(filterKeys);
  const states = chosenStates().map(stateInWords).join(" or ");
  return [...link, ...sla.map((name) => `SLA ${name}`), ...label, ...search.map((text) => `“${text}”`), states].filter(Boolean).join(", ");
}

/** @returns {Element} the filters, for the wall view, which hides their controls */
export function wallFilterNote() {
  return h("p", { id: "filter", class: "wall-only", hidden: !filterInWords() }, "Only ", h("bdi", {}, filterInWords()));
}

/**
 * @param {string} state
 * @returns {string}
 */
export function stateInWords(state) {
  const word = state === "down" ? "Down, planned or not" : words[/** @type {Trouble} */ (state)] ?? state;
  return word.startsWith("SLA") ? word : word.toLowerCase();
}

/** @returns {string | false} what a reader of a label's report must know */
export function labelCaveat() {
  const labels = parameters().getAll("label").join(" and ");
  return labels !== "" && `Each link counts only for the time that it had ${labels}.`;
}

/**
 * @param {Interval} period an SLA's, with times in that SLA's zone
 * @returns {Query} the window that is just that period, by the name that gives a document the best title
 */
export function periodQuery({ from, to }) {
  /** @type {(time: string) => number} */
  const month = (time) => (time.slice(7, 19) === "-01T00:00:00" ? 12 * Number(time.slice(0, 4)) + Number(time.slice(5, 7)) - 1 : NaN);
  const months = month(to) - month(from);
  if (months === 1) return { month: from.slice(0, 7) };
  return months === 12 && month(from) % 12 === 0 ? { year: from.slice(0, 4) } : { from, to };
}

/** @type {Loader<Choices>} the labels that match what is being typed, where there are too many to hold */
const typedLabels = new Loader(() => dispatchEvent(new Event("redraw")));

/**
 * A field with suggestions, since a menu can offer only so many values and acts on the first arrow key.
 * @returns {Element}
 */
function labelFilter() {
  const { labels } = choices();
  const terms = (typedLabels.value?.labels ?? labels).flatMap(({ name, values }) => values.map((value) => `${name}=${value}`));
  /** @type {(field: HTMLInputElement) => void} */
  const apply = (field) => {
    const typed = field.value.trim();
    const byValue = terms.filter((term) => term.slice(term.indexOf("=") + 1).toLowerCase() === typed.toLowerCase());
    const term = typed.indexOf("=") > 0 ? typed : byValue.length === 1 ? byValue[0] : "";
    field.setCustomValidity(term || !typed ? "" : "Give a label as name=value, or pick one from the list.");
    if (!field.reportValidity() || !term) return;
    field.value = "";
    suggest("");
    const name = term.slice(0, term.indexOf("=") + 1);
    go(here({ label: [...parameters().getAll("label").filter((other) => !other.startsWith(name)), term], offset: null }));
  };
  /** @type {(search: string) => void} */
  const suggest = (search) => {
    if (labels.some(({ more }) => more > 0)) typedLabels.want(search, () => get("labels", { search }), { maxAgeMs: 0 });
  };
  /** @type {EventListener} */
  const oninput = (event) => {
    const field = /** @type {HTMLInputElement} */ (event.target);
    field.setCustomValidity("");
    const pickedFromList = !(event instanceof InputEvent) || event.inputType === "insertReplacementText";
    if (pickedFromList) apply(field);
    else suggest(field.value);
  };
  /** @type {EventListener} */
  const onsubmit = (event) => {
    event.preventDefault();
    apply(/** @type {HTMLInputElement} */ (/** @type {HTMLFormElement} */ (event.target).elements[0]));
  };
  return h("form", { id: "label-filter", onsubmit, hidden: labels.length === 0 },
    h("input", { id: "labels", list: "label-terms", placeholder: "Label…", "aria-label": "Filter by label, as name=value", autocomplete: "off", oninput }),
    h("datalist", { id: "label-terms" }, terms.map((value) => h("option", { value }))));
}

/**
 * @param {Query} withSLA what else changes when another SLA is chosen
 * @returns {Children} the controls of the search, the labels and the SLA
 */
export function filterControls(withSLA = {}) {
  const p = parameters();
  const { slas } = choices();
  return [
    h("input", {
      id: "search", type: "search", placeholder: "Search id, name or label", "aria-label": "Search", value: p.get("search") ?? "",
      oninput: withValue((search) => go(here({ search, offset: null }), true)),
    }),
    labelFilter(),
    h("select", { id: "slas", "aria-label": "Filter by SLA", hidden: slas.length === 0, onchange: withValue((sla) => go(here({ ...withSLA, sla, offset: null }))) },
      h("option", { value: "" }, "SLA…"), slas.map((name) => h("option", { value: name, selected: name === p.get("sla") }, name))),
  ];
}

/**
 * @param {string[]} keys
 * @returns {Children} a chip for each value of these parameters, which removes it
 */
export function filterChips(keys) {
  return keys.flatMap((key) => {
    const chosen = key === "state" ? chosenStates() : parameters().getAll(key);
    return chosen.map((value) => h("a", {
      class: "chip", "aria-current": "true", "aria-label": `Remove the filter ${value}`,
      href: here({ [key]: chosen.filter((other) => other !== value), offset: null }),
    }, key === "state" ? stateInWords(value) : value, " ×"));
  });
}

/**
 * @param {string} today
 * @param {{months: boolean, clears: Query, year?: string | null}} options whether months are offered, what a new window removes from the address, and a year that it implies
 * @returns {Children}
 */
export function windowPicker(today, { months, clears, year }) {
  const p = parameters();
  if (year) p.set("year", year);
  const chosen = ["year", "month", "from"].flatMap((key) => (p.get(key) ? `${key}=${p.get(key)}` : []))[0] ?? "";
  const thisYear = Number(today.slice(0, 4));
  const thisMonth = Number(today.slice(5, 7));
  /** @type {Map<string, string>} */
  const windows = new Map([["", "365 days to"]]);
  for (let back = 0; months && back < 13; back++) {
    const month = new Date(Date.UTC(thisYear, thisMonth - 1 - back)).toISOString().slice(0, 7);
    windows.set(`month=${month}`, monthTitle(month));
  }
  for (let back = 0; back < 6; back++) windows.set(`year=${thisYear - back}`, `Year ${thisYear - back}`);
  if (!windows.has(chosen)) windows.set(chosen, p.get("year") ?? p.get("month") ?? "The time given");
  const cleared = { ...without(windowKeys), ...clears };
  const pickWindow = withValue((term) => term.startsWith("from=") || go(here({ ...cleared, ...Object.fromEntries(new URLSearchParams(term)) })));
  const pickDate = withValue((date, field) => field.validity.valid && go(here({ ...cleared, as_of: date === today ? null : date })));
  return [
    h("select", { id: "window", "aria-label": "Window", onchange: pickWindow }, [...windows].map(([value, name]) => h("option", { value, selected: value === chosen }, name))),
    h("input", { type: "date", "aria-label": "Last day of the window", hidden: chosen !== "", min: "2000-01-01", max: today, value: p.get("as_of") ?? today, onchange: pickDate }),
  ];
}
