// @ts-check
// A link's outages: those that count, those that were excluded, their causes, and what bins dispute.

import { commaList, h } from "./dom.js";
import { binName, count, duration, inWords } from "./format.js";
import { acceptSuggestions, addExclusion, giveCause } from "./forms.js";
import { causeMeter } from "./meters.js";
import { here, linkURL, outageURL, parameters, picked } from "./route.js";
import { icon } from "./signs.js";
import { pagedTable, table } from "./tables.js";
import { dateTime, ends, moment, unix } from "./times.js";

/** @typedef {import("./forms.js").Subject} Subject */

/**
 * @template {Outage} Span
 * @param {Span[]} spans
 * @returns {Span[]} those that reach into the day chosen, if one is
 */
export function onChosenDay(spans) {
  const day = parameters().get("day");
  return day ? spans.filter(({ start, end }) => start.slice(0, 10) <= day && (end === null || dateTime(unix(end) - 1) >= day)) : spans;
}

/**
 * @param {string} title
 * @param {number} n
 * @param {number} [unlisted] how many the report left out, as too many
 * @returns {Children}
 */
export function dayHeading(title, n, unlisted) {
  const day = parameters().get("day");
  return [
    h("h2", {}, `${title} `, h("span", { class: "sub" }, count(n))),
    !!day && h("a", { class: "chip", "aria-current": "true", "aria-label": "Show every day", href: here({ day: null }) }, `${day} ×`),
    !!unlisted && h("span", { class: "sub" }, `The year has ${count(unlisted)} shorter ones that are not listed.`),
  ];
}

/**
 * @param {{approximate?: boolean}} outage
 * @returns {string} what goes before one of its times
 */
export function guessMark({ approximate }) {
  return approximate ? "≈\u00a0" : "";
}

/**
 * @param {Outage & {approximate?: boolean}} outage
 * @param {string} [href] where its start leads
 * @returns {Children} the cells of its start and its end, which has no date if that is the start's
 */
export function outageCells(outage, href) {
  const [start, end] = outage.end === null ? [moment(outage.start)] : ends(outage.start, outage.end);
  const began = guessMark(outage) + start;
  return [
    h("td", {}, href ? h("a", { href, title: outage.approximate ? "Its times are a guess. See its bins" : "See its seconds" }, began) : began),
    h("td", {}, end ? guessMark(outage) + end.slice(end.startsWith(start.slice(0, 10)) ? 11 : 0) : h("b", { class: "short" }, "ongoing")),
  ];
}

/**
 * @param {{cause?: Cause | null, suggested_cause?: Suggestion} & Outage} outage
 * @returns {Children}
 */
export function causeText(outage) {
  const { cause, suggested_cause: suggested } = outage;
  if (cause) {
    return [inWords(cause.kind), " ", h("span", { class: "sub" }, [cause.note, cause.ticket, cause.who].filter(Boolean).join(" · "),
      !!cause.link && [" · from ", h("a", { href: outageURL(cause.link, outage) }, h("bdi", {}, cause.link))])];
  }
  if (suggested) return h("span", { class: "suggested" }, h("span", { class: "tag" }, `suggested: ${inWords(suggested.kind)}`), " ", h("span", { class: "sub" }, suggested.why));
  return h("span", { class: "sub" }, "–");
}

/**
 * @param {Period} period
 * @param {Subject} subject
 * @returns {string}
 */
function secondsURL(period, { scope }) {
  return here({ scope, outage: period.start, until: null, second: null });
}

/**
 * @param {string} name
 * @param {string | null} order
 * @returns {Element}
 */
function sortHeading(name, order) {
  const active = (parameters().get("outage_sort") || null) === order;
  return h("th", { scope: "col", class: "sorts", "aria-sort": active && "descending" }, h("a", { href: here({ outage_sort: order, page: null }) }, name, active && icon("down")));
}

/**
 * @param {Scope} scope
 * @param {Period | undefined} chosen
 * @param {Subject} subject
 * @returns {Element}
 */
export function outages(scope, chosen, subject) {
  const periods = [...onChosenDay(scope.periods)];
  if (parameters().get("outage_sort") === "cost") periods.sort((a, b) => a.unavailable_seconds - b.unavailable_seconds);
  const open = !!scope.bounds && scope.bounds.unavailable_seconds[1] > scope.unavailable_seconds;
  const blame = periods.some((period) => period.members);
  const suggested = [...new Set(scope.periods.flatMap((period) => period.suggested_cause?.kind ?? []))];
  const headings = [sortHeading("Began", null), "Ended", sortHeading("Unavailable", "cost"), ...(blame ? ["Taken down by"] : []), "Cause", ""];
  /** @type {(period: Period) => Element} */
  const row = (period) => h("tr", { class: period.approximate && "approximate", "aria-current": period === chosen && "true" },
    outageCells(period, secondsURL(period, subject)),
    h("td", {}, period.approximate && open && "≥\u00a0", duration(period.unavailable_seconds),
      period.directions?.length === 1 && h("span", { class: "tag" }, h("bdi", {}, period.directions[0]), " only"),
      period.carried_over && h("span", { class: "tag" }, "began earlier"), period.left_out && h("span", { class: "tag" }, "not in OI")),
    blame && h("td", { class: "text members" }, commaList(period.members ?? [], ({ id }) => h("a", { href: outageURL(id, period, subject.scope) }, h("bdi", {}, id)))),
    h("td", { class: "text" }, causeText(period)),
    h("td", { class: "actions" },
      h("button", { class: "give-cause", onclick: () => giveCause(subject, period) }, period.cause && !period.cause.link ? "Change cause" : "Give cause"),
      h("button", { class: "exclude", onclick: () => addExclusion(subject, period) }, "Exclude")));
  const accept = () => acceptSuggestions({ link: subject.id, ...subject.window }, suggested, subject.saved);
  const onlyExcluded = periods.length === 0 && onChosenDay(scope.excluded_outages ?? []).length > 0;
  return h("section", { class: "card", id: "outages" },
    h("header", {}, dayHeading("Outages", periods.length, scope.periods_unlisted),
      periods.some((period) => period.approximate) && h("span", { class: "sub" }, "These are the fewest that the bins allow."),
      suggested.length > 0 && h("span", { class: "actions" }, h("button", { id: "accept", onclick: accept }, "Accept suggested causes"))),
    onlyExcluded ? h("p", { class: "sub" }, "None counts, but some were excluded.") : pagedTable(periods, "page", headings, row, chosen));
}

/**
 * @param {Scope} scope
 * @param {Period | undefined} chosen
 * @param {Subject} subject
 * @returns {Children}
 */
export function excludedOutages(scope, chosen, subject) {
  const periods = onChosenDay(scope.excluded_outages ?? []);
  return periods.length > 0 && h("section", { class: "card", id: "excluded-outages" },
    h("header", {}, dayHeading("Excluded outages", periods.length, scope.excluded_outages_unlisted), h("span", { class: "sub" }, "The standards count these like any other.")),
    pagedTable(periods, "excluded_page", ["Began", "Ended", "Excluded", "Still counts", "Cause"], (period) => h("tr", { "aria-current": period === chosen && "true" },
      outageCells(period, secondsURL(period, subject)), h("td", {}, duration(period.excluded_seconds ?? 0)),
      h("td", {}, period.unavailable_seconds ? duration(period.unavailable_seconds) : "–"), h("td", { class: "text" }, causeText(period))), chosen));
}

/**
 * @param {Scope} scope
 * @returns {Children}
 */
export function causes({ causes: list = [] }) {
  const shares = list.some((cause) => cause.budget_seconds !== undefined);
  return list.some(({ cause }) => cause !== "unattributed") && h("section", { class: "card", id: "causes" }, h("header", {}, h("h2", {}, "Downtime by cause")),
    table(["Cause", "Unavailable", "Outages", ...(shares ? ["Its share of the budget"] : [])], list.map((cause) => h("tr", {},
      h("th", { scope: "row" }, inWords(cause.cause)), h("td", {}, duration(cause.unavailable_seconds)), h("td", {}, count(cause.outages)),
      shares && h("td", { class: "allowance" }, causeMeter(cause))))));
}

/**
 * @param {Scope} scope
 * @returns {Children}
 */
export function disputes({ disputes: list = [], disputed_seconds: seconds, disputes_unlisted: unlisted }) {
  /** @type {(dispute: Dispute) => Element} */
  const row = (dispute) => h("tr", {},
    outageCells({ start: dispute.from, end: dispute.to }),
    h("td", {}, dispute.link && [h("a", { href: linkURL(dispute.link, picked(["as_of", "year"])) }, h("bdi", {}, dispute.link)), " "], h("bdi", {}, dispute.direction)),
    h("td", {}, duration(dispute.bin_uas), h("span", { class: "sub" }, ` in a ${binName(dispute.bin_seconds)} bin`)),
    h("td", {}, duration(dispute.finer_unavailable_seconds)), h("td", {}, h("b", {}, duration(dispute.seconds))));
  return !!seconds && h("section", { class: "card", id: "disputes" },
    h("header", {}, h("h2", {}, "Disputed ", h("span", { class: "sub" }, duration(seconds))),
      h("span", { class: "sub" }, "Bins report more unavailable seconds than the finer evidence leaves room for. They count all the same.")),
    list.length > 0 && pagedTable(list, "dispute_page", ["Bin began", "Ended", "Direction", "The bin says", "Finer evidence says", "Disputed"], row),
    !!unlisted && h("p", { class: "sub" }, `${count(unlisted)} smaller ones are not listed.`));
}
