// @ts-check
// A link's figures and verdicts, and what its plan predicted.

import { h } from "./dom.js";
import { breachedMonths } from "./errors.js";
import { binName, count, duration, percent, scientific, target } from "./format.js";
import { dateOf, unix } from "./times.js";
import { arRange, countRange, downtimeRange, leftRange } from "./ranges.js";
import { verdictBadge, withoutExclusions } from "./signs.js";

/**
 * @param {Entry} entry
 * @returns {string[]}
 */
function scopeNames({ directions }) {
  return directions.length === 2 ? [...directions, "bidirectional"] : directions;
}

/**
 * @param {number | null} seconds
 * @returns {string}
 */
function durationOrDash(seconds) {
  return seconds === null ? "–" : duration(seconds);
}

/** @type {[id: string, name: string, meaning: string, value: (scope: Scope, entry: Entry) => Children][]} */
const columns = [
  ["verdict", "Verdict", "", (s, entry) => [verdictBadge(s.verdict, !!entry.objective), s.decides && h("span", { class: "sub" }, " decides"), withoutExclusions(s)]],
  ["ar", "AR", "Available time over observed time, rounded down", (s) => h("b", {}, arRange(s))],
  ["unavailable", "Unavailable", "", (s) => (s.ar === null ? "–" : downtimeRange(s))],
  ["left", "Budget left", "", (s) => s.ar === null ? "–" : h("span", { class: (s.budget_left_seconds ?? 0) < 0 && "short" }, leftRange(s))],
  ["oi", "OI", "Outages that count", (s) => (s.ar === null || s.oi === null ? "–" : countRange(s.oi, s.bounds?.oi))],
  ["mttr", "MTTR", "The mean length of an outage", (s) => [s.bounds && s.mttr_seconds !== null && "≈\u00a0", durationOrDash(s.mttr_seconds)]],
  ["sesr", "SESR", "SES as a share of the available seconds in which they were counted", (s) => scientific(s.sesr)],
  ["coverage", "Coverage", "Observed time over the time that has passed and is not excluded", (s) => percent(s.coverage_so_far, 2)],
  ["worst", "Worst-case AR", "AR with every unknown second that has passed taken as down", (s) => percent(s.ar_worst_so_far)],
  ["suspect", "Suspect", "Unknown time inside an outage, or straight after an SES", (s) => durationOrDash(s.suspect_seconds)],
  ["excluded", "Excluded", "", (s) => durationOrDash(s.excluded_seconds)],
];

/**
 * @param {Entry} entry
 * @param {YearReport} report
 * @returns {Element}
 */
export function figures(entry, { window }) {
  const { objective, sliding } = entry;
  const names = scopeNames(entry);
  const uncounted = Math.max(...names.map((name) => entry.scopes[name].ses_unknown_seconds ?? 0));
  const limits = [objective?.ar != null && `AR ≥ ${target(objective.ar)}`, objective?.oi != null && `OI ≤ ${Number(objective.oi.toFixed(2))}`].filter(Boolean).join(", ");
  const reasons = names.flatMap((name) => (entry.scopes[name].decides ? entry.scopes[name].reasons ?? [] : [])
    .map(({ condition, text }) => h("li", { class: condition }, h("bdi", {}, name), `: ${text}`)));
  const strictReasons = names.flatMap((name) => (entry.scopes[name].decides ? entry.scopes[name].reasons_without_exclusions ?? [] : [])
    .map(({ text }) => h("li", { class: "strict" }, h("bdi", {}, name), `, without exclusions: ${text}`)));
  const disputed = entry.directions.filter((name) => entry.scopes[name].disputed_seconds);
  return h("section", { class: "card", id: "figures" },
    h("header", {}, h("h2", {}, `${dateOf(window.from)} to ${dateOf(unix(window.to) - 1)}`), verdictBadge(entry.verdict, !!objective), withoutExclusions(entry),
      objective?.indicative && h("span", { class: "tag" }, "indicative"), !window.ended && h("span", { class: "tag" }, "so far"),
      objective && h("span", { class: "sub" }, h("b", {}, limits), ` · ${objective.source}`)),
    h("div", { class: "scroll" }, h("table", { class: "list figures" },
      h("thead", {}, h("tr", {}, h("th", { scope: "col" }, "Scope"), columns.map(([, name, meaning]) => h("th", { scope: "col", title: meaning || null }, name)))),
      h("tbody", {}, names.map((name) => h("tr", { "data-scope": name }, h("th", { scope: "row" }, h("bdi", {}, name)),
        columns.map(([id, column, , value]) => h("td", { class: id, "data-name": column }, value(entry.scopes[name], entry)))))))),
    h("ul", { class: "notes" }, reasons, strictReasons, breachedMonths(entry),
      disputed.map((name) => h("li", { class: "disputed" }, h("bdi", {}, name), `: ${duration(entry.scopes[name].disputed_seconds ?? 0)} of the unavailable time is in bins that finer evidence disputes`)),
      entry.bin_seconds && h("li", { id: "bins" }, `Some or all of the evidence is ${entry.bin_seconds.map(binName).join(" and ")} bins, which say how many seconds were unavailable and not which. `,
        "The truth lies within each range, and times marked ≈ are a guess.", !!entry.outages_from_bins && " The low count of outages decides OI."),
      uncounted > 0 && h("li", { id: "uncounted" }, `The bins give no count of SES for ${duration(uncounted)} of the available time, which SESR leaves out.`),
      !!sliding?.closed && h("li", {}, `${count(sliding.breached)} of the ${count(sliding.closed)} sliding 365-day windows that closed in this year were breached.`,
        !!sliding.breached_without_exclusions && ` Without exclusions, ${count(sliding.breached_without_exclusions)} were.`),
      objective?.notes.map((note) => h("li", { class: "sub" }, note))),
  );
}

/**
 * @param {Entry} entry
 * @returns {Element | undefined}
 */
export function prediction(entry) {
  const { plan } = entry;
  const measured = entry.scopes[scopeNames(entry).at(-1) ?? ""];
  return plan && h("section", { class: "card", id: "plan" },
    h("header", {}, h("h2", {}, "Predicted and measured"), h("span", { class: "sub" }, [plan.name, entry.directions.length === 2 && "both directions together"].filter(Boolean).join(" · "))),
    h("table", { class: "list brief" },
      h("thead", {}, h("tr", {}, h("td"), h("th", { scope: "col" }, "Predicted"), h("th", { scope: "col" }, "Measured"))),
      h("tbody", {},
        h("tr", {}, h("th", { scope: "row" }, "AR"), h("td", {}, percent(Math.min(plan.ar, 1 - 1e-12))), h("td", {}, arRange(measured))),
        h("tr", {}, h("th", { scope: "row" }, "Outages in the time observed"), h("td", {}, Number(plan.expected_outages.toPrecision(3))), h("td", {}, countRange(plan.measured_outages, measured.bounds?.outages))))),
    h("p", { class: plan.plausible === false && "soon" }, plan.summary));
}
