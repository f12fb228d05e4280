// @ts-check
// Writes figures and times as the reports do.

let clock = clockIn("UTC");
let zoneAsked = "UTC";

/**
 * @param {string} timeZone
 * @returns {Intl.DateTimeFormat}
 */
function clockIn(timeZone) {
  const two = "2-digit";
  return new Intl.DateTimeFormat("en-GB", { timeZone, year: "numeric", month: two, day: two, hour: two, minute: two, second: two, hourCycle: "h23" });
}

/**
 * Sets the zone of all times, or UTC if the browser does not know it.
 * @param {string} name
 * @returns {void}
 */
export function setZone(name) {
  if (name === zoneAsked) return;
  zoneAsked = name;
  try {
    clock = clockIn(name);
  } catch {
    clock = clockIn("UTC");
  }
}

/** @returns {string} the zone in which times are shown */
export function zone() {
  return clock.resolvedOptions().timeZone === "UTC" ? "UTC" : zoneAsked;
}

/**
 * @param {string} time RFC 3339
 * @returns {number} Unix seconds
 */
export function unix(time) {
  return Math.floor(Date.parse(time) / 1000);
}

/**
 * @param {number} second
 * @returns {string} RFC 3339
 */
export function rfc3339(second) {
  return new Date(second * 1000).toISOString().replace(".000", "");
}

/**
 * @param {string | number} time RFC 3339 or Unix seconds
 * @returns {string} such as "2025-03-01 10:00:00"
 */
export function dateTime(time) {
  const parts = clock.formatToParts(1000 * (typeof time === "string" ? unix(time) : time));
  const p = Object.fromEntries(parts.map((part) => [part.type, part.value]));
  return `${p.year}-${p.month}-${p.day} ${p.hour}:${p.minute}:${p.second}`;
}

/**
 * @param {string} date such as "2025-03-01" or "2025-03"
 * @returns {string} such as "Mar"
 */
export function monthName(date) {
  return "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ")[Number(date.slice(5, 7)) - 1];
}

/**
 * A length of time, exactly or in its largest few units.
 * @param {number} seconds
 * @param {number} units
 * @returns {string} such as "1h 18m 4s"
 */
export function duration(seconds, units = 4) {
  if (seconds < 0) return `−${duration(-seconds, units)}`;
  const amounts = [Math.floor(seconds / 86400), Math.floor(seconds / 3600) % 24, Math.floor(seconds / 60) % 60, Math.floor(seconds) % 60];
  const first = amounts.findIndex(Boolean);
  return amounts.flatMap((amount, i) => (amount && i < first + units ? [amount + "dhms"[i]] : [])).join(" ") || "0s";
}

/**
 * A measured ratio, rounded down, so that it shows 100 only when it is. The
 * nudge undoes floating-point error, and is less than any second of a year.
 * @param {number | null} ratio
 * @param {number} decimals up to 4
 * @returns {string}
 */
export function percent(ratio, decimals = 4) {
  if (ratio === null) return "no data";
  return `${(Math.floor(ratio * 10 ** (decimals + 2) + 1e-9) / 10 ** decimals).toFixed(decimals)}\u00a0%`;
}

/**
 * @param {number} ratio an objective or a prediction
 * @returns {string}
 */
export function target(ratio) {
  return `${Number((ratio * 100).toFixed(7))}\u00a0%`;
}

/**
 * @param {number | null} ratio one that is usually tiny, such as SESR
 * @returns {string} such as "1.2e-6"
 */
export function scientific(ratio) {
  return ratio === null ? "–" : ratio === 0 ? "0" : ratio.toExponential(1);
}

/**
 * A forecast's chance, which is never a certainty.
 * @param {number} probability
 * @returns {string}
 */
export function chance(probability) {
  if (probability < 0.01) return "<\u00a01\u00a0%";
  return probability > 0.99 ? ">\u00a099\u00a0%" : `${Math.round(probability * 100)}\u00a0%`;
}

/**
 * @param {number} n
 * @param {string} [noun]
 * @returns {string} such as "1,200 links"
 */
export function count(n, noun) {
  return n.toLocaleString("en") + (noun ? ` ${noun}${n === 1 ? "" : "s"}` : "");
}

/**
 * @param {number} seconds
 * @returns {string} such as "15-minute"
 */
export function binName(seconds) {
  if (seconds === 86400) return "daily";
  return seconds % 3600 === 0 ? `${seconds / 3600}-hour` : seconds % 60 === 0 ? `${seconds / 60}-minute` : `${seconds}-second`;
}
