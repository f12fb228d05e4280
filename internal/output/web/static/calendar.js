// @ts-check
// A year as a calendar: a row for each month, a cell for each day.

import { h } from "./dom.js";
import { count, duration, monthName, percent, unix } from "./format.js";
import { here, parameters } from "./route.js";

/** @type {[least: number, name: string][]} the shades of a day, by its unavailable seconds */
const shades = [[1, "under 1m"], [60, "under 10m"], [600, "under 1h"], [3600, "1h or more"]];

/**
 * @param {Day} day
 * @param {boolean} gap some of its past seconds are unknown
 * @returns {string} its classes
 */
function look(day, gap) {
  if (!day.year) return day.excluded_seconds > 0 ? "ahead has-excluded" : "ahead";
  if (day.available_seconds + day.unavailable_seconds === 0) return day.unknown_seconds > 0 ? "unknown" : "excluded";
  const shade = shades.findLastIndex(([least]) => day.unavailable_seconds >= least) + 1;
  const mostly = gap && day.unknown_seconds > day.available_seconds && shade === 0;
  return `${mostly ? "unknown" : `shade${shade}`}${gap && !mostly ? " has-unknown" : ""}${day.excluded_seconds > 0 ? " has-excluded" : ""}`;
}

/**
 * @param {Day} day
 * @param {boolean} gap
 * @param {string} scope
 * @returns {Element}
 */
function cell(day, gap, scope) {
  const facts = [
    day.unavailable_seconds > 0 && `${duration(day.unavailable_seconds)} unavailable`, day.outages > 0 && `${count(day.outages, "outage")} began`,
    day.available_seconds > 0 && `${duration(day.available_seconds)} available`, day.year && day.unknown_seconds > 0 && `${duration(day.unknown_seconds)} unknown`,
    day.excluded_seconds > 0 && `${duration(day.excluded_seconds)} excluded`, !day.year && "still to come",
  ];
  const title = `${day.date}: ${facts.filter(Boolean).join(", ")}`;
  const chosen = parameters().get("day") === day.date;
  return h("a", {
    class: `day ${look(day, gap)}`, title, "aria-label": title, "aria-current": chosen && "date", tabindex: day.unavailable_seconds === 0 && !gap && -1,
    href: day.year && here({ scope, day: chosen ? null : day.date, outage: null, second: null, page: null, gap_page: null }),
  }, day.outages > 99 ? "99+" : day.outages || (day.unavailable_seconds > 0 && "→"));
}

/**
 * @param {Scope} scope
 * @param {string} name
 * @returns {Element}
 */
export function calendar(scope, name) {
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
      h("span"), numbers.map((n) => h("span", { class: "number" }, n)), h("span", { class: "month-ar sub" }, "AR"),
      scope.months.flatMap(({ month, ar }) => [
        h("span", { class: "month" }, monthName(month), h("span", { class: "sub" }, ` ${month.slice(0, 4)}`)),
        ...numbers.map((n) => {
          const day = byDate.get(`${month}-${String(n).padStart(2, "0")}`);
          return day ? cell(day, !!day.year && hasGap(day), name) : h("span");
        }),
        h("span", { class: `month-ar ${ar === null ? "sub" : ""}` }, percent(ar)),
      ]))),
    h("div", { class: "legend" }, key("shade0", "no downtime"), shades.map(([, meaning], i) => key(`shade${i + 1}`, meaning, "1")),
      key("unknown", "unknown"), key("shade0 has-unknown", "has a gap"), key("shade0 has-excluded", "has an exclusion")));
}
