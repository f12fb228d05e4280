// @ts-check
// Reads and writes times, always in the daemon's zone.

const day = 86400;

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
 * @param {number} second
 * @returns {number} the seconds by which the zone's clocks are then ahead of UTC
 */
function offsetAt(second) {
  return Date.parse(`${dateTime(second).replace(" ", "T")}Z`) / 1000 - second;
}

/**
 * A time without an offset is in the daemon's zone, not the browser's. In a repeated hour it is the first.
 * @param {string} time RFC 3339, or a date with or without a time of day
 * @returns {number} Unix seconds, or NaN
 */
export function unix(time) {
  const parts = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.\d+)?)? ?(Z|[+ -]?\d\d:\d\d)?$/i.exec(time);
  if (!parts) return NaN;
  const [, date, timeOfDay = "00:00", offset] = parts;
  // A plus sign typed into an address arrives as a space.
  const second = Date.parse(`${date}T${timeOfDay}${offset?.toUpperCase().replace(/^ ?(?=\d)/, "+") ?? "Z"}`) / 1000;
  if (offset || Number.isNaN(second)) return second;
  const candidates = [second - offsetAt(second - day), second - offsetAt(second + day)];
  return candidates.find((candidate) => candidate + offsetAt(candidate) === second) ?? candidates[0];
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
 * @param {string | number} time RFC 3339 or Unix seconds
 * @returns {string} such as "2025-03-01"
 */
export function dateOf(time) {
  return dateTime(time).slice(0, 10);
}

/**
 * @param {string} date such as "2025-03-01" or "2025-03"
 * @returns {string} such as "Mar"
 */
export function monthName(date) {
  return "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ")[Number(date.slice(5, 7)) - 1];
}

/**
 * @param {string} month such as "2025-03"
 * @returns {string} such as "Mar 2025"
 */
export function monthTitle(month) {
  return `${monthName(month)} ${month.slice(0, 4)}`;
}

/**
 * @param {number} second
 * @returns {string} such as " +02:00"
 */
function offsetText(second) {
  const offset = offsetAt(second);
  return `\u00a0${offset < 0 ? "-" : "+"}${new Date(1000 * Math.abs(offset)).toISOString().slice(11, 16)}`;
}

/**
 * @param {number} second
 * @returns {boolean} the zone's clocks show that time twice
 */
function repeated(second) {
  const shift = offsetAt(second - day) - offsetAt(second + day);
  return shift > 0 && offsetAt(second - shift) !== offsetAt(second + shift) &&
    [second - shift, second + shift].some((other) => dateTime(other) === dateTime(second));
}

/**
 * A time as it is shown: with its offset if the zone's clocks show it twice.
 * @param {string | number} time RFC 3339 or Unix seconds
 * @returns {string}
 */
export function moment(time) {
  const second = typeof time === "string" ? unix(time) : time;
  return dateTime(second) + (repeated(second) ? offsetText(second) : "");
}

/**
 * The ends of a span. Both have their offsets if either could be mistaken, or if the clocks changed between them.
 * @param {string} from
 * @param {string} to
 * @returns {[string, string]}
 */
export function ends(from, to) {
  const [start, end] = [from, to].map(unix);
  const told = repeated(start) || repeated(end) || offsetAt(start) !== offsetAt(end);
  /** @type {(second: number) => string} */
  const write = (second) => dateTime(second) + (told ? offsetText(second) : "");
  return [write(start), write(end)];
}

/**
 * @param {string | number} time
 * @returns {string} the date alone if it is midnight
 */
export function dateOrMoment(time) {
  return moment(time).replace(/ 00:00:00$/, "");
}
