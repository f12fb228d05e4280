// @ts-check
// A link's error performance, month by month.

import { h } from "./dom.js";
import { count, scientific } from "./format.js";
import { badge } from "./signs.js";
import { table } from "./tables.js";
import { monthTitle } from "./times.js";

const ratios = /** @type {const} */ (["esr", "sesr", "bber"]);

/**
 * @param {Entry} entry
 * @param {string} scope
 * @returns {string[]} the directions that a scope stands for
 */
export function directionsOf(entry, scope) {
  return entry.directions.includes(scope) ? [scope] : entry.directions;
}

/**
 * @param {Entry} entry
 * @returns {Children} a note for each direction with a month over its error objective
 */
export function breachedMonths(entry) {
  return entry.directions.map((name) => {
    const months = entry.scopes[name]?.errors?.breached_months;
    return months && h("li", { class: "errors short" }, h("bdi", {}, name), `: the error objective was breached in ${months.map(monthTitle).join(", ")}`);
  });
}

/**
 * @param {string} month
 * @param {Errors} errors
 * @param {boolean} judged
 * @returns {Element}
 */
function row(month, errors, judged) {
  /** @type {(n: number | null) => Element} */
  const counted = (n) => h("td", {}, n === null ? "–" : count(n));
  /** @type {(name: (typeof ratios)[number]) => Element} */
  const ratio = (name) => h("td", { class: (errors[name] ?? 0) > (errors.limits?.[name] ?? Infinity) && "short" }, scientific(errors[name]));
  return h("tr", {}, h("th", { scope: "row" }, monthTitle(month)),
    judged && h("td", { class: "verdict", title: errors.reasons?.map(({ text }) => text).join("; ") }, errors.verdict ? badge(errors.verdict) : h("span", { class: "sub" }, "part of the month")),
    ratios.map(ratio), [errors.es_seconds, errors.ses_seconds, errors.bbe].map(counted));
}

/**
 * @param {Entry} entry
 * @param {string} scope
 * @returns {Children}
 */
export function errors(entry, scope) {
  return directionsOf(entry, scope).map((name) => {
    const { errors: whole, months } = entry.scopes[name];
    if (!whole) return false;
    const limits = ratios.flatMap((ratio) => (whole.limits?.[ratio] == null ? [] : `${ratio.toUpperCase()} ≤ ${whole.limits[ratio].toExponential()}`));
    const judged = limits.length > 0;
    const observed = months.filter(({ ar }) => ar !== null).reverse();
    return h("section", { class: "card errors", "data-direction": name },
      h("header", {}, h("h2", {}, "Errors, ", h("bdi", {}, name)),
        h("span", { class: "sub" }, judged && h("b", {}, `${limits.join(", ")} in each month. `), "A dash is a count that the equipment did not give.")),
      table(["Month", ...(judged ? ["Verdict"] : []), "ESR", "SESR", "BBER", "ES", "SES", "BBE"], observed.map((month) => month.errors && row(month.month, month.errors, judged))));
  });
}
