// @ts-check
// A link's service level agreements: the period that is running, those of the window, and how one came about.

import { h, withValue } from "./dom.js";
import { count, duration, inWords, money, percent, target } from "./format.js";
import { budgetMeter, outageMeter } from "./meters.js";
import { causeText, outageCells } from "./outages.js";
import { arRange, countRange, downtimeRange, leftRange, lowToHigh } from "./ranges.js";
import { go, here, outageURL, pageURL, parameters } from "./route.js";
import { periodQuery } from "./selection.js";
import { badge, downloads } from "./signs.js";
import { pagedTable } from "./tables.js";
import { dateOrMoment, unix, zone } from "./times.js";

/** @type {Record<string, string>} the terms that can take seconds off an outage */
const termWords = {
  hours: "outside the hours", exclusion: "planned work", member_work: "planned work on a member",
  excuse: "excused cause", min_outage: "too short", needs_ticket: "no ticket",
};

/**
 * The allowance of which more is used.
 * @param {SLAStatus} sla
 * @returns {Children}
 */
export function slaMeter(sla) {
  const overInOutagesOnly = sla.max_outages !== null && sla.oi > sla.max_outages && (sla.budget_left_seconds ?? 0) >= 0;
  const byOutages = sla.max_outages !== null && (sla.budget_seconds === null || overInOutagesOnly || (sla.outages_used ?? 0) > (sla.budget_used ?? 0));
  return byOutages ? outageMeter(sla, sla.max_outages, false, " outages") : budgetMeter(sla);
}

/**
 * @param {Earned} period
 * @returns {string} the share of the fee, or nothing if no credit can be due
 */
function shareOf({ credit, credit_at_most: most = credit }) {
  return most > 0 ? lowToHigh(target(credit), target(most)) : "";
}

/**
 * @param {Earned} period
 * @returns {string} its credit in money if it has a fee, else as a share; nothing if none can be due
 */
export function creditOf(period) {
  const { amount, amount_at_most: most, currency } = period;
  return shareOf(period) && amount ? lowToHigh(money(amount, most ? undefined : currency), money(most ?? amount, currency)) : shareOf(period);
}

/**
 * @param {Earned} period
 * @returns {Children}
 */
export function flagsOf({ flags }) {
  return flags?.map((flag) => h("bdi", { class: "tag flag" }, flag));
}

/**
 * @param {Earned} period
 * @returns {Children} how its amount comes from the fee
 */
function working(period) {
  return !!shareOf(period) && !!period.fee && h("span", { class: "sub" }, ` ${shareOf(period)} of ${money(period.fee, period.currency)}`, period.capped && ", capped");
}

/**
 * @param {SLAStatus} sla
 * @param {SLATerms | undefined} terms
 * @returns {Element}
 */
function running(sla, terms) {
  const elsewhere = !!terms && terms.timezone !== zone() && ` ${zone()}`;
  return h("div", { class: "running" },
    h("div", {}, h("a", { href: here({ sla: sla.name, period: sla.from, as_of: null, year: null }), title: "See its outages" }, h("b", {}, sla.title)), h("span", { class: "sub" }, `runs until ${dateOrMoment(sla.to)}`, elsewhere)),
    h("div", {}, badge(sla.at_risk ? "sla_at_risk" : sla.verdict), flagsOf(sla), !!creditOf(sla) && h("span", { class: "sub" }, `${creditOf(sla)} credit so far`)),
    h("div", {}, h("b", {}, arRange(sla)), h("span", { class: "sub" }, "AR so far")),
    !!sla.excused_seconds && h("div", { class: "excused" }, h("b", {}, duration(sla.excused_seconds)), h("span", { class: "sub" }, "excused")),
    sla.budget_seconds !== null && h("div", { class: "allowance" }, budgetMeter(sla)),
    sla.max_outages !== null && h("div", { class: "allowance" }, outageMeter(sla, sla.max_outages, false, " outages")));
}

/**
 * @param {string} name
 * @param {SLAPeriod[]} periods
 * @param {SLAPeriod | undefined} chosen
 * @param {string} pageParameter
 * @returns {Children}
 */
function periodTable(name, periods, chosen, pageParameter) {
  const excuses = periods.some((period) => period.excused_seconds);
  const headings = ["Period", "Verdict", "Credit", "AR", "Unavailable", ...(excuses ? ["Excused"] : []), "Budget left", "Outages", "Coverage"];
  /** @type {(period: SLAPeriod) => Children} */
  const row = (period) => {
    /** @type {(text: string) => Element} */
    const observed = (text) => h("td", {}, period.ar === null ? "–" : text);
    return [
      h("tr", { "aria-current": period === chosen && "true" },
        h("th", { scope: "row" }, h("a", { href: here({ sla: name, period: period.from, event_page: null }), title: "See its outages" }, period.title),
          !period.ended && h("span", { class: "tag" }, "so far")),
        h("td", {}, badge(period.verdict), flagsOf(period)),
        h("td", { class: "credit" }, creditOf(period) ? [h("b", { class: "short" }, creditOf(period)), working(period)] : "–"),
        h("td", {}, arRange(period)), observed(downtimeRange(period)),
        excuses && h("td", { class: "excused" }, period.excused_seconds ? duration(period.excused_seconds) : "–"),
        observed(leftRange(period)), observed(countRange(period.outages, period.bounds?.outages)), h("td", {}, percent(period.coverage_so_far, 2))),
      period.verdict === "provisional" && h("tr", { class: "why" },
        h("td", { colspan: headings.length }, h("p", { class: "sub" }, period.reasons?.map(({ text }) => text).join("; ")))),
    ];
  };
  return pagedTable(periods, pageParameter, headings, row, chosen);
}

/**
 * @param {string} id the link's
 * @param {SLAPeriod} period
 * @returns {Element} each outage, and how the agreement judged it
 */
function events(id, { title, scope, events = [], events_unlisted: unlisted }) {
  const earns = events.some(({ credit }) => credit);
  /** @type {(excused: Excused) => Element} */
  const excuse = ({ term, seconds, reason, at_most: open }) =>
    h("div", {}, open && "up to ", duration(seconds), h("span", { class: "sub" }, ` ${termWords[term] ?? inWords(term)}`, !!reason && [": ", h("bdi", {}, term === "excuse" ? inWords(reason) : reason)]));
  return h("div", { class: "events" }, h("h3", {}, `Outages in ${title}`),
    pagedTable(events, "event_page", ["Began", "Ended", "Counts", "Does not count", "Cause", ...(earns ? ["Its credit"] : [])], (event) => h("tr", {},
      outageCells(event, outageURL(id, event, scope)), h("td", {}, duration(event.unavailable_seconds)),
      h("td", { class: "text" }, event.excused?.map(excuse) ?? "–"), h("td", { class: "text" }, causeText(event)),
      earns && h("td", {}, event.credit ? target(event.credit) : "–"))),
    !!unlisted && h("p", { class: "sub" }, `${count(unlisted, "shorter outage")} are not listed.`));
}

/**
 * @param {string} name
 * @param {SLAPeriod[]} periods
 * @param {SLAPeriod | undefined} chosen
 * @returns {Element}
 */
function periodPicker(name, periods, chosen) {
  const onchange = withValue((period) => go(here({ sla: period && name, period, event_page: null })));
  return h("select", { class: "period", "aria-label": `Period of ${name}`, onchange }, h("option", { value: "" }, "All periods shown"),
    [...periods].reverse().map((period) => h("option", { value: period.from, selected: period === chosen }, period.title)));
}

/**
 * @param {Entry} entry
 * @returns {SLAPeriod | undefined}
 */
export function periodInAddress(entry) {
  const asked = unix(parameters().get("period") ?? "");
  return entry.slas?.find(({ name }) => name === parameters().get("sla"))?.periods.find(({ from, to }) => unix(from) <= asked && asked < unix(to));
}

/**
 * @param {LinkStatus} link
 * @param {Entry} entry
 * @param {import("./api.js").Query} window
 * @param {string} now
 * @param {import("./loader.js").Loader<SLAPeriod | undefined>} statement the period in the address, with its outages
 * @returns {Children}
 */
export function agreements(link, entry, window, now, statement) {
  const names = new Set([...(link.slas ?? []), ...(entry.slas ?? [])].map(({ name }) => name));
  return [...names].sort().map((name, i) => {
    const live = link.slas?.find((sla) => sla.name === name);
    const judged = entry.slas?.find((sla) => sla.name === name);
    const begun = judged?.periods.filter(({ from }) => unix(from) <= unix(now)) ?? [];
    const past = begun.filter(({ from }) => !live || unix(from) !== unix(live.from));
    const chosen = parameters().get("sla") === name ? periodInAddress(entry) : undefined;
    const covers = chosen ? `This link in ${chosen.title}.` : "This link's periods in the window shown.";
    return h("section", { class: "card sla", "data-sla": name, id: chosen && "chosen-sla" },
      h("header", {}, h("h2", {}, "SLA ", h("a", { href: pageURL("fleet", { sla: name, ...(chosen && periodQuery(chosen)) }), title: "See all its links" }, h("bdi", {}, name))),
        begun.length > 0 && [periodPicker(name, begun, chosen), downloads({ link: link.id, sla: name, ...(chosen ? periodQuery(chosen) : window) }, [covers], "Statement")]),
      h("dl", { class: "terms sub" }, judged?.terms.list.map(({ label, value }) => h("div", {}, h("dt", {}, label), h("dd", {}, value)))),
      h("div", {}, live && running(live, judged?.terms)),
      h("div", {}, past.length > 0 && periodTable(name, past, chosen, `sla_page${i || ""}`)),
      chosen && (statement.value ? events(link.id, statement.value) : h("p", { class: "sub" }, statement.error || "Loading…")));
  });
}
