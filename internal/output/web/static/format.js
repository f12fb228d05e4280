// @ts-check
// Writes figures as the reports do.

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

/**
 * @param {string} amount a decimal, which is never turned into a number
 * @param {string | undefined} currency
 * @returns {string} such as "3,200.00 EUR"
 */
export function money(amount, currency) {
  const [whole, ...fraction] = amount.split(".");
  const digits = [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...fraction].join(".");
  return currency ? `${digits}\u00a0${currency}` : digits;
}

/**
 * @param {string} name such as "force_majeure"
 * @returns {string}
 */
export function inWords(name) {
  return name.replaceAll("_", " ");
}
