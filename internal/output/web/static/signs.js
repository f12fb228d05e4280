// @ts-check
// The signs that all views share. Each has a shape and a word as well as a colour.

import { apiURL } from "./api.js";
import { commaList, h, svg } from "./dom.js";
import { count, duration } from "./format.js";
import { dateOrMoment, unix } from "./times.js";
import { linkURL, outageURL } from "./route.js";

const ring = "M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 1 0 0-12.5";
const arrowDown = "M8 3v10M3.5 8.5L8 13l4.5-4.5";
const sheet = "M3.5 1.75h6l3 3v9.5h-9z";
const shapes = {
  up: "M8 13V3M3.5 7.5L8 3l4.5 4.5",
  down: arrowDown,
  unplanned: arrowDown,
  planned: "M2.5 3.5h11v10h-11zM2.5 6.5h11M5.5 2v3M10.5 2v3",
  unprotected: "M8 1.75l5.25 2v4c0 3-2.25 5.25-5.25 6.5c-3-1.25-5.25-3.5-5.25-6.5v-4zM8 5v3.5M8 11v.1",
  silent: `${ring}M3.6 3.6l8.8 8.8`,
  unknown: "M5 5.5a3 3 0 1 1 4.5 2.6C8.5 8.7 8 9.2 8 10.3M8 13.4v.1",
  met: "M2.5 8.5l3.5 3.5l7.5-8",
  provisional: `${ring}M8 4.5V8l2.3 1.7`,
  breached: "M3.5 3.5l9 9M12.5 3.5l-9 9",
  at_risk: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  sla_breached: `${sheet}M6 7.5l4 4M10 7.5l-4 4`,
  sla_at_risk: `${sheet}M8 6v3.5M8 12v.1`,
  none: "M4 8h8",
  retired: "M2.5 3h11v3h-11zM3.5 6v7.5h9V6M6.5 9h3",
  theme: `${ring}v12.5M10.5 3v10M12.5 4.5v7`,
};

/** @typedef {Exclude<keyof typeof shapes, "theme">} Sign */

/** @type {Record<Sign, string>} */
export const words = {
  up: "Up", down: "Down", silent: "Silent", unknown: "Unknown", retired: "Retired",
  unplanned: "Down", planned: "Down in planned work", unprotected: "Unprotected", sla_at_risk: "SLA at risk",
  met: "Met", provisional: "Provisional", breached: "Breached", at_risk: "At risk", sla_breached: "SLA breached", none: "No objective",
};

export const pageNames = { fleet: "Fleet", incidents: "Incidents", overview: "Overview", link: "Link" };

// A link may carry hundreds of customers. The API has them all.
const customersShown = 5;

// Indications are always a little late, so an age is worth telling only from here on.
const lateSeconds = 15;

/**
 * Until a day has been observed, a forecast of no breach is only what is assumed of any link.
 * @param {Scope | ScopeStatus} scope
 * @returns {boolean}
 */
export function tooEarlyToForecast(scope) {
  return scope.available_seconds < 86400 && scope.unavailable_seconds === 0;
}

/**
 * @param {keyof typeof shapes} name
 * @returns {Element}
 */
export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: shapes[name] }));
}

/**
 * @param {Sign} sign
 * @param {string} word
 * @returns {Element}
 */
export function badge(sign, word = words[sign]) {
  return h("span", { class: `badge ${sign}` }, icon(sign), word);
}

/**
 * @param {Verdict} verdict
 * @param {boolean} promised there is an objective, so only a lack of service leaves it with no verdict
 * @returns {Element}
 */
export function verdictBadge(verdict, promised) {
  return verdict === "none" && promised ? badge("none", "Not in service") : badge(verdict);
}

/**
 * @param {{verdict: Verdict, verdict_without_exclusions?: Verdict}} judged
 * @returns {Children} the verdict as the standards count, where that is another
 */
export function withoutExclusions({ verdict, verdict_without_exclusions: strict = verdict }) {
  return strict !== verdict && h("span", { class: `sub without-exclusions ${strict === "breached" ? "short" : ""}` }, `${words[strict]} without exclusions`);
}

/**
 * @param {LinkStatus} link
 * @returns {Children} what is unusual about it now
 */
export function tags({ excluded, configured, scopes }) {
  const lostMargin = Math.max(0, ...scopes.map((scope) => scope.margin_lost_db ?? 0));
  return [
    excluded && h("span", { class: "tag planned" }, "excluded now"),
    !configured && h("span", { class: "tag" }, "not in config"),
    lostMargin > 0 && h("span", { class: "tag suspect margin" }, `${lostMargin.toFixed(1)}\u00a0dB margin lost`),
    scopes.some((scope) => scope.errors_breached) && h("span", { class: "tag flag errors" }, "errors over the limit"),
  ];
}

/**
 * @param {LinkStatus} link
 * @returns {Children} which links are to blame for its state, and whom it hurts
 */
function impact({ scopes, lost_links: lostLinks, customers }) {
  const members = [...new Set(scopes.flatMap((scope) => scope.members_down ?? []))];
  /** @type {(id: string) => string} */
  const memberURL = (id) => {
    const scope = scopes.find((s) => s.members_down?.includes(id));
    return scope?.down_since ? outageURL(id, { start: scope.down_since, end: null }, scope.name) : linkURL(id);
  };
  /** @type {(ids: string[]) => Children} */
  const linked = (ids) => commaList(ids, (id) => h("a", { href: memberURL(id) }, h("bdi", {}, id)));
  return [
    members.length > 0 && h("span", { class: "members sub" }, "taken down by ", linked(members)),
    lostLinks && h("span", { class: "lost-links sub" }, badge("unprotected"), " lost ", linked(lostLinks)),
    customers && h("span", { class: "customers sub" }, "affects ", commaList(customers.slice(0, customersShown), (name) => h("bdi", {}, name)),
      customers.length > customersShown && ` and ${count(customers.length - customersShown)} more`),
  ];
}

/**
 * Each direction's state, and for how long it has held.
 * @param {LinkStatus} link
 * @param {string} now
 * @param {boolean} lost the daemon does not answer, so no state is known
 * @returns {Element}
 */
export function directions(link, now, lost) {
  if (link.retired) {
    return h("div", { class: "direction" }, badge("retired"), h("span", { class: "sub" }, link.retired_at ? `since ${dateOrMoment(link.retired_at)}` : "taken out of the config"));
  }
  /** @type {(time: string) => number} */
  const age = (time) => Math.max(unix(now) - unix(time), 0);
  /** @type {(scope: ScopeStatus) => string} */
  const detail = ({ state, down_since, last_seen, silent, bin_seconds }) => {
    if (lost) return state === "unknown" ? "" : `was ${state}`;
    if (down_since) return duration(age(down_since), 2) + (silent ? ", silent" : "");
    if (!last_seen) return "never heard";
    if (state === "silent") return duration(age(last_seen), 2);
    if (bin_seconds) return `bin ${duration(age(last_seen), 1)} ago`;
    return age(last_seen) < lateSeconds ? "" : `${duration(age(last_seen), 1)} ago`;
  };
  /** @type {(scope: ScopeStatus) => Element} */
  const state = (scope) => (!lost && scope.state === "down" && link.excluded ? badge("planned", "Down") : badge(lost ? "unknown" : scope.state));
  return h("div", { class: "directions" }, link.scopes.length === 0 && badge("unknown"), link.scopes.slice(0, 2).map((scope) =>
    h("div", { class: "direction" }, state(scope), h("span", { class: "sub" }, h("bdi", {}, scope.name), " ", h("b", {}, detail(scope))))),
    !lost && impact(link));
}

const reportFormats = { pdf: "PDF", xlsx: "Excel workbook", csv: "CSV", html: "HTML", json: "JSON", text: "Text" };

/**
 * A menu of a document's formats.
 * @param {import("./api.js").Query} query
 * @param {(string | false)[]} covers sentences that say what it covers
 * @param {string} name
 * @param {{route: string, formats: Record<string, string>}} document
 * @returns {Element}
 */
export function downloads(query, covers, name = "Report", { route, formats } = { route: "report", formats: reportFormats }) {
  return h("details", { class: "menu" }, h("summary", { class: "button" }, name),
    h("div", {}, h("p", { class: "sub" }, covers.filter(Boolean).join(" ")),
      Object.entries(formats).map(([format, text]) => h("a", { href: apiURL(route, { ...query, format }), download: true }, text))));
}
