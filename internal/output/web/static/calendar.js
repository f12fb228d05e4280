// @ts-check
// A year as a calendar: a row for each month, a cell for each day.

import { changeName, changesOn } from "./changes.js";
import { h } from "./dom.js";
import { duration, scientific } from "./format.js";
import { monthName, unix } from "./times.js";
import { arRange, countRange, downtimeRange } from "./ranges.js";
import { here, parameters } from "./route.js";

/** @type {[least: number, name: string][]} the shades of a day, by its unavailable seconds */
const shades = [[1, "under 1m"], [60, "under 10m"], [600, "under 1h"], [3600, "1h or more"]];

/**
 * @param {Day} day
 * @returns {number} its unavailable seconds, and where bins leave them open the most that there can be
 */
function mostDowntime(day) {
  return day.bounds?.unavailable_seconds[1] ?? day.unavailable_seconds;
}

/**
 * @param {Day} day
 * @returns {boolean} all day
 */
function outOfService(day) {
  return day.out_of_service_seconds === day.excluded_seconds + day.unknown_seconds + day.available_seconds + day.unavailable_seconds;
}

/**
 * @param {Day} day
 * @returns {string}
 */
function outageMark(day) {
  if (day.outages > 99) return "99+";
  if (day.outages > 0) return `${day.outages}${(day.bounds?.outages[1] ?? 0) > day.outages ? "+" : ""}`;
  return day.unavailable_seconds > 0 ? "→" : mostDowntime(day) > 0 ? "?" : "";
}

/**
 * @param {Day} day
 * @param {boolean} gap some of its past seconds are unknown
 * @returns {string} its classes
 */
function classesOf(day, gap) {
  if (outOfService(day)) return "out";
  if (!day.year) return day.excluded_seconds > 0 ? "ahead has-excluded" : "ahead";
  if (day.available_seconds + day.unavailable_seconds === 0) return day.unknown_seconds > 0 ? "unknown" : "excluded";
  const shade = shades.findLastIndex(([least]) => mostDowntime(day) >= least) + 1;
  const mostly = gap && day.unknown_seconds > day.available_seconds && shade === 0;
  return `${mostly ? "unknown" : `shade${shade}`}${gap && !mostly ? " has-unknown" : ""}${day.excluded_seconds > 0 ? " has-excluded" : ""}`;
}

/**
 * @param {Day} day
 * @param {boolean} gap
 * @param {string} scope
 * @param {Change[]} changes those of that day
 * @returns {Element}
 */
function cell(day, gap, scope, changes) {
  const most = day.bounds?.outages[1] ?? day.outages;
  const facts = [
    mostDowntime(day) > 0 && `${downtimeRange(day)} unavailable`, most > 0 && `${countRange(day.outages, day.bounds?.outages)} outage${most === 1 ? "" : "s"} began`,
    day.available_seconds > 0 && `${duration(day.available_seconds)} available`, day.year && day.unknown_seconds > 0 && `${duration(day.unknown_seconds)} unknown`,
    day.excluded_seconds > 0 && `${duration(day.excluded_seconds)} ${day.out_of_service_seconds === day.excluded_seconds ? "out of service" : "excluded"}`,
    !day.year && "still to come", ...changes.map(changeName),
  ];
  const title = `${day.date}: ${facts.filter(Boolean).join(", ")}`;
  const chosen = parameters().get("day") === day.date;
  return h("a", {
    class: `day ${classesOf(day, gap)}${changes.length > 0 ? " has-change" : ""}`, title, "aria-label": title, "aria-current": chosen && "date", tabindex: mostDowntime(day) === 0 && !gap && -1,
    href: day.year && here({ scope, day: chosen ? null : day.date, outage: null, until: null, second: null, page: null, gap_page: null }),
  }, outageMark(day));
}

/**
 * @param {Entry} entry
 * @param {Scope} scope
 * @param {string} name
 * @returns {Element}
 */
export function calendar(entry, scope, name) {
  const byDate = new Map(scope.days.map((day) => [day.date, day]));
  const last = scope.days.findLast((day) => day.year);
  // The rest of today is unknown too, so on the last day only a listed gap counts.
  /** @type {(day: Day) => boolean} */
  const hasGap = (day) => day.unknown_seconds > 0 &&
    (day !== last || scope.gaps.some((gap) => gap.end === null || unix(gap.end) > unix(`${day.date}T00:00:00${gap.end.slice(19)}`)));
  const numbers = Array.from({ length: 31 }, (_, i) => i + 1);
  /** @type {(classes: string, meaning: string, text?: string) => Element} */
  const key = (classes, meaning, text) => h("span", {}, h("i", { class: `day ${classes}` }, text), meaning);
  return h("section", { class: "card", id: "calendar" },
    h("header", {}, h("h2", {}, "Days"), h("span", { class: "sub" }, "A number counts the outages that began that day. Pick a day to list them.")),
    h("div", { class: "scroll" }, h("div", { class: "calendar" },
      h("span"), numbers.map((n) => h("span", { class: "number" }, n)), h("span", { class: "month-ar sub" }, "AR"), h("span", { class: "month-ar sub", title: "SES as a share of the available seconds in which they were counted" }, "SESR"),
      scope.months.flatMap(({ month, ar, bounds, sesr }) => [
        h("span", { class: "month" }, monthName(month), h("span", { class: "sub" }, ` ${month.slice(0, 4)}`)),
        ...numbers.map((n) => {
          const day = byDate.get(`${month}-${String(n).padStart(2, "0")}`);
          return day ? cell(day, !!day.year && hasGap(day), name, changesOn(entry, day.date)) : h("span");
        }),
        h("span", { class: `month-ar ${ar === null ? "sub" : ""}` }, arRange({ ar, bounds })), h("span", { class: "month-ar sesr sub" }, scientific(sesr)),
      ]))),
    h("div", { class: "legend" }, key("shade0", "no downtime"), shades.map(([, meaning], i) => key(`shade${i + 1}`, meaning, "1")),
      key("unknown", "unknown"), key("shade0 has-unknown", "has a gap"), key("shade0 has-excluded", "has an exclusion"),
      scope.days.some(outOfService) && key("out", "out of service"), entry.changes && key("shade0 has-change", "its terms changed"), entry.bin_seconds && key("shade1", "bins allow more outages", "1+")));
}
