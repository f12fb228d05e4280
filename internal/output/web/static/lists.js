// @ts-check
// A link's outages, gaps, exclusions and operator records.

import { h } from "./dom.js";
import { addExclusion, endSchedule, giveCause, withdraw } from "./forms.js";
import { count, dateTime, duration, unix } from "./format.js";
import { here, linkURL, parameters } from "./route.js";

/** @typedef {import("./forms.js").Subject} Subject */

const pageSize = 12;

/**
 * A table of one page of the items, the last of them first.
 * @template Item
 * @param {Item[]} items
 * @param {string} parameter the one that holds the page's number
 * @param {string[]} headings
 * @param {(item: Item) => Children} row
 * @returns {Children}
 */
export function table(items, parameter, headings, row) {
  if (items.length === 0) return h("p", { class: "sub" }, "None recorded.");
  const pages = Math.ceil(items.length / pageSize);
  const page = Math.min(Math.max(Math.floor(Number(parameters().get(parameter))) || 1, 1), pages);
  /** @type {(name: string, to: number) => Element} */
  const step = (name, to) => h("a", { class: "button", href: to >= 1 && to <= pages && here({ [parameter]: to }), "aria-disabled": (to < 1 || to > pages) && "true" }, name);
  return [
    h("div", { class: "scroll" }, h("table", { class: "list" }, h("thead", {}, h("tr", {}, headings.map((name) => h("th", { scope: "col" }, name)))),
      h("tbody", {}, [...items].reverse().slice((page - 1) * pageSize, page * pageSize).map(row)))),
    pages > 1 && h("nav", { class: "pager" }, step("Newer", page - 1), `${page} of ${pages}`, step("Older", page + 1)),
  ];
}

/**
 * @template {Outage} Span
 * @param {Span[]} spans
 * @returns {Span[]} those that reach into the day chosen, if one is
 */
function onChosenDay(spans) {
  const day = parameters().get("day");
  return day ? spans.filter(({ start, end }) => start.slice(0, 10) <= day && (end === null || dateTime(unix(end) - 1) >= day)) : spans;
}

/**
 * @param {string} title
 * @param {number} n
 * @returns {Children}
 */
function dayHeading(title, n) {
  const day = parameters().get("day");
  return [h("h2", {}, `${title} `, h("span", { class: "sub" }, count(n))), !!day && h("a", { class: "chip", "aria-current": "true", "aria-label": "Show every day", href: here({ day: null }) }, `${day} ×`)];
}

/**
 * @param {Outage} span
 * @returns {Children} its end, without the date if that is the start's
 */
function ending({ start, end }) {
  if (end === null) return h("b", { class: "short" }, "ongoing");
  return dateTime(end).slice(end.slice(0, 10) === start.slice(0, 10) ? 11 : 0);
}

/**
 * @param {Period} period
 * @returns {string} what goes before one of its times
 */
export function guessMark({ approximate }) {
  return approximate ? "≈\u00a0" : "";
}

/**
 * @param {Scope} scope
 * @param {string} name
 * @param {Period | undefined} chosen
 * @param {Subject} subject
 * @returns {Element}
 */
export function outages(scope, name, chosen, subject) {
  const periods = onChosenDay(scope.periods);
  const open = !!scope.bounds && scope.bounds.unavailable_seconds[1] > scope.unavailable_seconds;
  const blame = periods.some((period) => period.members);
  return h("section", { class: "card", id: "outages" },
    h("header", {}, dayHeading("Outages", periods.length),
      periods.some((period) => period.approximate) && h("span", { class: "sub" }, "These are the fewest that the bins allow."),
      !parameters().has("day") && h("span", { class: "sub" }, scope.causes?.map((c) => `${c.cause} ${duration(c.unavailable_seconds)}`).join(" · "))),
    table(periods, "page", ["Began", "Ended", "Unavailable", ...(blame ? ["Taken down by"] : []), "Cause", ""], (period) => h("tr", { class: period.approximate && "approximate", "aria-current": period === chosen && "true" },
      h("td", {}, h("a", { href: here({ scope: name, outage: period.start, second: null }), title: period.approximate ? "Its times are a guess. See its bins" : "See its seconds" }, guessMark(period), dateTime(period.start))),
      h("td", {}, period.end !== null && guessMark(period), ending(period)),
      h("td", {}, period.approximate && open && "≥\u00a0", duration(period.unavailable_seconds), period.directions?.length === 1 && h("span", { class: "tag" }, h("bdi", {}, period.directions[0]), " only"),
        period.carried_over && h("span", { class: "tag" }, "began earlier"), period.left_out && h("span", { class: "tag" }, "not in OI")),
      blame && h("td", { class: "text" }, period.members?.map(({ id }, i) => [i > 0 && ", ", h("a", { href: linkURL(id, { day: period.start.slice(0, 10) }) }, id)])),
      h("td", { class: "text" }, period.cause ? [period.cause.kind, " ", h("span", { class: "sub" }, [period.cause.note, period.cause.ticket, period.cause.who].filter(Boolean).join(" · "))] : h("span", { class: "sub" }, "–")),
      h("td", { class: "actions" }, h("button", { class: "give-cause", onclick: () => giveCause(subject, period) }, period.cause ? "Change cause" : "Give cause"),
        h("button", { class: "exclude", onclick: () => addExclusion(subject.id, period, subject.saved) }, "Exclude")))));
}

/**
 * @param {Scope} scope
 * @returns {Element}
 */
export function gaps(scope) {
  const list = onChosenDay(scope.gaps);
  return h("section", { class: "card", id: "gaps" }, h("header", {}, dayHeading("Gaps", list.length)),
    table(list, "gap_page", ["Began", "Ended", "Unknown"], (gap) => h("tr", {}, h("td", {}, dateTime(gap.start)), h("td", {}, ending(gap)),
      h("td", {}, gap.seconds !== null && duration(gap.seconds), gap.suspect && h("span", { class: "tag suspect", title: "It lies in an outage, or directly follows an SES" }, "suspect")))));
}

/**
 * @param {Schedule & {from?: string, to?: string}} time
 * @returns {string}
 */
function when({ cron, duration: length, until, timezone, from, to }) {
  if (cron) return `${cron} (${timezone}) ${until ? `until ${until}` : `for ${length}`}${from ? `, from ${dateTime(from)}` : ""}${to ? `, up to ${dateTime(to)}` : ""}`;
  return from && to ? `${dateTime(from)} to ${dateTime(to)}` : "";
}

/**
 * @param {OperatorRecord} record
 * @param {Subject} subject
 * @returns {Children}
 */
function withdrawButtons(record, subject) {
  const { cron, from, to, only, except } = record;
  const now = unix(subject.now());
  // A new record could not be kept to one shard's links.
  const running = !!cron && (!from || unix(from) < now) && (!to || unix(to) > now) && !only && !except;
  return [
    running && h("button", { class: "end", onclick: () => endSchedule(record, when(record), subject) }, "End"),
    h("button", { class: "withdraw", onclick: () => withdraw(record, when(record), subject.saved) }, "Withdraw"),
  ];
}

/**
 * Lists the window's exclusions, and then operators' others, such as work still to come.
 * @param {Entry} entry
 * @param {OperatorRecord[]} records
 * @param {Subject} subject
 * @returns {Element}
 */
export function exclusions(entry, records, subject) {
  const inside = entry.exclusions ?? [];
  const items = [
    ...inside.map((e) => {
      const record = records.find((r) => r.id === e.record);
      return { reason: e.reason, time: when(e.cron ? record ?? e : e.spans[0]), seconds: e.seconds, record };
    }),
    ...records.filter((r) => r.kind === "exclusion" && !r.withdrawn && !inside.some((e) => e.record === r.id) && (!r.to || unix(r.to) > unix(subject.now())))
      .map((record) => ({ reason: record.reason, time: when(record), seconds: 0, record })),
  ];
  return h("section", { class: "card", id: "exclusions" }, h("header", {}, h("h2", {}, "Exclusions ", h("span", { class: "sub" }, count(items.length)))),
    table(items, "exclusion_page", ["Why and when", "In the window", ""], ({ reason, time, seconds, record }) => h("tr", {},
      h("td", { class: "text" }, reason, h("div", { class: "sub" }, time, record && ` · ${record.who}`)), h("td", {}, seconds ? duration(seconds) : "–"),
      h("td", { class: "actions" }, record ? withdrawButtons(record, subject) : h("span", { class: "sub" }, "in the config")))));
}

/**
 * @param {OperatorRecord[]} records
 * @param {Subject} subject
 * @returns {Element | false}
 */
export function recordLog(records, subject) {
  /** @type {(record: OperatorRecord) => string} */
  const act = (record) => {
    const target = records.find(({ id }) => id === record.withdraws);
    return target ? `withdrawal of the ${act(target)}` : [record.kind, record.cause, record.direction && `(${record.direction})`].filter(Boolean).join(" ") + `, ${when(record)}`;
  };
  return records.length > 0 && h("section", { class: "card", id: "records" }, h("header", {}, h("h2", {}, "Operator records ", h("span", { class: "sub" }, count(records.length)))),
    table(records, "record_page", ["Made", "Who", "What", "Why", ""], (record) => h("tr", {},
      h("td", { title: record.id }, dateTime(record.at)), h("td", { class: "text" }, record.who), h("td", { class: "text" }, act(record)),
      h("td", { class: "text" }, [record.reason, record.ticket].filter(Boolean).join(" · ")),
      h("td", { class: "actions" }, record.withdrawn ? h("span", { class: "tag" }, "withdrawn") : (record.kind === "cause" || record.kind === "exclusion") && withdrawButtons(record, subject)))));
}
