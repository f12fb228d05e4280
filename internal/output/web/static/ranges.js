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
 * @param {{budget_seconds: number | null, budget_left_seconds: number | null, bounds?: Bounds}} figures
 * @param {number} [units]
 * @returns {string} the budget left, which is negative in a breach
 */
export function leftRange({ budget_seconds: budget, budget_left_seconds: left, bounds }, units) {
  if (budget === null || left === null) return "–";
  return lowToHigh(duration(bounds ? budget - bounds.unavailable_seconds[1] : left, units), duration(left, units));
}

/**
 * The coverage and the worst-case AR of the time that has passed, which is what a verdict judges.
 * @param {{available_seconds: number, unavailable_seconds: number, unknown_seconds: number, seconds_to_come?: number, bounds?: Bounds}} counts
 * @returns {{coverage: number | null, worst: number | null}}
 */
export function soFar({ available_seconds: available, unavailable_seconds: unavailable, unknown_seconds: unknown, seconds_to_come: toCome = 0, bounds }) {
  const due = available + unavailable + unknown - toCome;
  const open = bounds ? bounds.unavailable_seconds[1] - unavailable : 0;
  return due > 0 ? { coverage: (available + unavailable) / due, worst: Math.max(available - open, 0) / due } : { coverage: null, worst: null };
}

/**
 * @param {number} seconds
 * @returns {string} such as "15-minute"
 */
export function binName(seconds) {
  if (seconds === 86400) return "daily";
  return seconds % 3600 === 0 ? `${seconds / 3600}-hour` : seconds % 60 === 0 ? `${seconds / 60}-minute` : `${seconds}-second`;
}
