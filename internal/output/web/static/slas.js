// @ts-check
// A link's service level agreements: the period that is running, and those of the window.

import { h } from "./dom.js";
import { dateTime, percent, target } from "./format.js";
import { table } from "./lists.js";
import { budgetMeter, outageMeter } from "./meters.js";
import { arRange, countRange, downtimeRange, leftRange, lowToHigh } from "./ranges.js";
import { fleetURL } from "./route.js";
import { badge, downloads } from "./signs.js";

const headings = ["Period", "Verdict", "Credit", "AR", "Unavailable", "Budget left", "Outages", "Coverage"];

/**
 * The allowance of which more is used.
 * @param {SLAStatus} sla
 * @returns {Children}
 */
export function slaMeter(sla) {
  const byOutages = sla.max_outages !== null && (sla.budget_seconds === null || (sla.oi > sla.max_outages && (sla.budget_left_seconds ?? 0) >= 0) || (sla.outages_used ?? 0) > (sla.budget_used ?? 0));
  return byOutages ? outageMeter(sla, sla.max_outages, false, " outages") : budgetMeter(sla);
}

/**
 * @param {SLATerms} terms
 * @returns {string}
 */
function inWords({ list }) {
  return list.map(({ label, value }) => `${label}: ${value}`).join(" · ");
}

/**
 * @param {SLAStatus} sla
 * @returns {Element}
 */
function running(sla) {
  return h("div", { class: "running" },
    h("div", {}, h("b", {}, sla.title), h("span", { class: "sub" }, `runs until ${dateTime(sla.to).replace(/( 00:00)?:00$/, "")}`)),
    h("div", {}, badge(sla.verdict), sla.credit > 0 && h("span", { class: "sub" }, `${target(sla.credit)} credit so far`)),
    h("div", {}, h("b", {}, arRange(sla)), h("span", { class: "sub" }, "AR so far")),
    sla.budget_seconds !== null && h("div", { class: "allowance" }, budgetMeter(sla)),
    sla.max_outages !== null && h("div", { class: "allowance" }, outageMeter(sla, sla.max_outages, false, " outages")));
}

/**
 * @param {SLAPeriod} period
 * @returns {Children}
 */
function row(period) {
  const { credit, credit_at_most: most = credit, ar } = period;
  return [h("tr", {}, h("th", { scope: "row" }, period.title, !period.ended && h("span", { class: "tag" }, "so far")),
    h("td", {}, badge(period.verdict)), h("td", {}, most > 0 ? h("b", { class: "short" }, lowToHigh(target(credit), target(most))) : "–"), h("td", {}, arRange(period)),
    h("td", {}, ar === null ? "–" : downtimeRange(period)), h("td", {}, ar === null ? "–" : leftRange(period)),
    h("td", {}, ar === null ? "–" : countRange(period.outages, period.bounds?.outages)), h("td", {}, percent(period.coverage_so_far, 2))),
  period.verdict === "provisional" && h("tr", { class: "why" }, h("td", { colspan: headings.length }, h("p", { class: "sub" }, period.reasons?.map(({ text }) => text).join("; "))))];
}

/**
 * @param {LinkStatus} link
 * @param {Entry} entry
 * @param {import("./api.js").Query} window
 * @param {string} now
 * @returns {Children}
 */
export function agreements(link, entry, window, now) {
  const names = new Set([...(link.slas ?? []), ...(entry.slas ?? [])].map(({ name }) => name));
  return [...names].sort().map((name, i) => {
    const live = link.slas?.find((sla) => sla.name === name);
    const judged = entry.slas?.find((sla) => sla.name === name);
    const periods = judged?.periods.filter(({ from }) => Date.parse(from) <= Date.parse(now) && !(live && Date.parse(from) === Date.parse(live.from))) ?? [];
    return h("section", { class: "card sla", "data-sla": name },
      h("header", {}, h("h2", {}, "SLA ", h("a", { href: fleetURL({ sla: name }), title: "See all its links" }, h("bdi", {}, name))), judged && h("span", { class: "sub" }, inWords(judged.terms)),
        judged && downloads({ link: link.id, sla: name, ...window }, "This link's periods in the window shown", "Statement")),
      h("div", {}, live && running(live)),
      periods.length > 0 && table(periods, `sla_page${i || ""}`, headings, row));
  });
}
