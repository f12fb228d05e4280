// @ts-check
// How much of an allowance is used. What bins leave open is drawn beyond what is certain.

import { h, svg } from "./dom.js";
import { count, duration, percent } from "./format.js";
import { countRange, downtimeRange, leftRange } from "./ranges.js";

/**
 * @param {number | null} used null where nothing is allowed
 * @param {number} atMost the share that may be used, if that is more
 * @param {boolean} over
 * @param {string} text
 * @param {boolean} partial too little is known for a small share to be good news
 * @returns {Children}
 */
function meter(used, atMost, over, text, partial) {
  const share = over ? 1 : used ?? 0;
  /** @type {(kind: string, part: number) => Element} */
  const bar = (kind, part) => svg("rect", { class: kind, width: `${(100 * Math.min(part, 1)).toFixed(1)}%`, height: "100%" });
  return [
    h("span", { class: `meter-text ${over ? "short" : ""}` }, h("span", {}, text),
      used !== null && atMost <= used && h("span", {}, h("b", {}, percent(used, 0)), h("span", { class: "used-word" }, " used"))),
    svg("svg", { class: `meter ${over ? "over" : Math.max(share, atMost) >= 0.75 ? "high" : ""}`, "aria-hidden": "true" },
      bar(partial ? "unknown" : "track", 1), atMost > share && bar("used maybe", atMost), bar("used", share)),
  ];
}

/**
 * @param {Figures | SLAStatus} figures
 * @returns {boolean}
 */
function partlyKnown(figures) {
  // An agreement's period is provisional for as long as it runs, which says nothing of the evidence.
  return figures.verdict === "provisional" && (!("title" in figures) || (figures.coverage_so_far ?? 0) < 0.99);
}

/**
 * @param {Figures | undefined} figures
 * @returns {Children}
 */
export function budgetMeter(figures) {
  if (figures?.ar == null) return h("span", { class: "sub" }, "no data");
  const { budget_left_seconds: left, budget_left_seconds_at_least: least } = figures;
  if (left === null) return h("span", { class: "sub" }, `${downtimeRange(figures, 2)} down, no limit`);
  const open = least !== undefined;
  const text = left < 0 ? `${open ? "≥\u00a0" : ""}${duration(-left, 2)} over` : `${leftRange(figures, open ? 1 : 2)} left`;
  return meter(figures.budget_used, figures.budget_used_at_most ?? 0, left < 0, text, partlyKnown(figures));
}

/**
 * @param {Figures | undefined} figures
 * @param {number | null} most
 * @param {boolean} fewest the low count decides
 * @param {string} noun
 * @returns {Children}
 */
export function outageMeter(figures, most, fewest, noun = "") {
  if (figures?.ar == null) return h("span", { class: "sub" }, "no data");
  const { oi, bounds } = figures;
  const open = !!bounds && bounds.oi[1] > oi;
  const text = open && fewest ? `${count(oi)}+` : countRange(oi, bounds?.oi);
  if (most === null) return h("span", { class: "sub" }, `${text}, no limit`);
  return meter(figures.outages_used, fewest ? 0 : figures.outages_used_at_most ?? 0, oi > most, `${text} of ${count(most)}${noun}`, partlyKnown(figures));
}

/**
 * @param {CauseTime} cause
 * @returns {Children}
 */
export function causeMeter({ unavailable_seconds: used, budget_seconds: budget }) {
  if (budget === undefined) return h("span", { class: "sub" }, "none allotted");
  return meter(budget > 0 ? used / budget : null, 0, used > budget, `${used > budget ? "over its" : "of"} ${duration(budget, 2)}`, false);
}
