// @ts-check
// Writes the figures that bins may leave open: both ends, or one where they read alike.

import { count, duration, percent } from "./format.js";

/**
 * @param {string} low
 * @param {string} high
 * @returns {string}
 */
export function lowToHigh(low, high) {
  // A line breaks only between the ends.
  return (low === high ? [low] : [low.replace(/\u00a0%$/, ""), `to ${high}`]).map((end) => end.replaceAll(" ", "\u00a0")).join(" ");
}

/**
 * @param {{ar: number | null, bounds?: Bounds}} figures
 * @returns {string}
 */
export function arRange({ ar, bounds }) {
  return bounds && ar !== null ? lowToHigh(percent(bounds.ar[0]), percent(bounds.ar[1])) : percent(ar);
}

/**
 * @param {{unavailable_seconds: number, bounds?: Bounds}} figures
 * @param {number} [units]
 * @returns {string}
 */
export function downtimeRange({ unavailable_seconds: least, bounds }, units) {
  return lowToHigh(duration(least, units), duration(bounds?.unavailable_seconds[1] ?? least, units));
}

/**
 * @param {number} least
 * @param {Ends | undefined} ends
 * @returns {string}
 */
export function countRange(least, ends) {
  return lowToHigh(count(least), count(ends?.[1] ?? least));
}

/**
 * @param {Allowance} figures
 * @param {number} [units]
 * @returns {string} the budget left, which is negative in a breach
 */
export function leftRange({ budget_left_seconds: most, budget_left_seconds_at_least: least }, units) {
  return most === null ? "–" : lowToHigh(duration(least ?? most, units), duration(most, units));
}
