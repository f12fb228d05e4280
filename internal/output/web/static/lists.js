// @ts-check
// A link's gaps, exclusions and operator records.

import { commaList, h } from "./dom.js";
import { count, duration, inWords } from "./format.js";
import { endSchedule, withdraw } from "./forms.js";
import { dayHeading, onChosenDay, outageCells } from "./outages.js";
import { linkURL, picked } from "./route.js";
import { pagedTable } from "./tables.js";
import { ends, moment, unix } from "./times.js";

/** @typedef {import("./forms.js").Subject} Subject */

/**
 * @param {Scope} scope
 * @returns {Element}
 */
export function gaps(scope) {
  const list = onChosenDay(scope.gaps);
  return h("section", { class: "card", id: "gaps" }, h("header", {}, dayHeading("Gaps", list.length, scope.gaps_unlisted)),
    pagedTable(list, "gap_page", ["Began", "Ended", "Unknown"], (gap) => h("tr", {}, outageCells(gap),
      h("td", {}, gap.seconds !== null && duration(gap.seconds),
        gap.suspect && h("span", { class: "tag suspect", title: "It lies in an outage, or directly follows an SES" }, "suspect")))));
}

/**
 * @param {Schedule & {from?: string, to?: string}} time
 * @returns {string}
 */
function when({ cron, duration: length, until, timezone, from, to }) {
  if (cron) {
    const bounds = [from && `from ${moment(from)}`, to && `up to ${moment(to)}`];
    return [`${cron} (${timezone}) ${until ? `until ${until}` : `for ${length}`}`, ...bounds].filter(Boolean).join(", ");
  }
  if (from && to) return ends(from, to).join(" to ");
  return from ? `from ${moment(from)}` : to ? `up to ${moment(to)}` : "";
}

/**
 * @param {OperatorRecord} record
 * @param {Subject} subject
 * @returns {Children}
 */
function withdrawButtons(record, subject) {
  const { cron, to, only, except } = record;
  // The copy that ends a schedule could not be kept to one shard's links.
  const canEnd = !!cron && (!to || unix(to) > unix(subject.now())) && !only && !except;
  return [
    canEnd && h("button", { class: "end", onclick: () => endSchedule(record, when(record), subject) }, "End"),
    h("button", { class: "withdraw", onclick: () => withdraw(record, when(record), subject) }, "Withdraw"),
  ];
}

/**
 * @param {Exclusion} exclusion
 * @returns {Children} where to change one that this page cannot
 */
function source({ members, record }) {
  if (members) return ["on ", commaList(members, (id) => h("a", { href: linkURL(id, picked(["as_of", "year"])) }, h("bdi", {}, id)))];
  return record ? "on record" : "in the config";
}

/**
 * Lists the window's exclusions, and then operators' others, such as work still to come.
 * @param {Entry} entry
 * @param {Subject} subject
 * @returns {Element}
 */
export function exclusions(entry, subject) {
  const { records } = subject;
  /** @type {Exclusion[]} */
  const inside = [...(entry.exclusions ?? []), ...(entry.slas ?? []).flatMap(({ name, exclusions: own = [] }) => own.map((e) => ({ ...e, slas: [name] })))];
  /** @type {Exclusion[]} */
  const toCome = records
    .filter((r) => r.kind === "exclusion" && !r.withdrawn && !inside.some((e) => e.record === r.id) && (!r.to || unix(r.to) > unix(subject.now())))
    .map((record) => ({ ...record, record: record.id, seconds: 0, spans: [] }));
  const items = [...inside, ...toCome];
  /** @type {(exclusion: Exclusion) => Element} */
  const row = (exclusion) => {
    const { reason, who, seconds, slas, members, spans } = exclusion;
    const record = members ? undefined : records.find(({ id }) => id === exclusion.record);
    const time = when(record ?? exclusion) || when({ from: spans[0]?.from, to: spans.at(-1)?.to });
    return h("tr", {},
      h("td", { class: "text" }, reason, slas?.map((name) => h("span", { class: "tag" }, "SLA ", h("bdi", {}, name), " only")), h("div", { class: "sub" }, time, !!who && ` · ${who}`)),
      h("td", {}, seconds ? duration(seconds) : "–"),
      h("td", { class: "actions" }, record ? withdrawButtons(record, subject) : h("span", { class: "sub" }, source(exclusion))));
  };
  return h("section", { class: "card", id: "exclusions" }, h("header", {}, h("h2", {}, "Exclusions ", h("span", { class: "sub" }, count(items.length)))),
    pagedTable(items, "exclusion_page", ["Why and when", "In the window", ""], row));
}

/**
 * @param {Subject} subject
 * @returns {Element | false}
 */
export function recordLog(subject) {
  const { records } = subject;
  /** @type {(record: OperatorRecord) => string} */
  const act = (record) => {
    const target = records.find(({ id }) => id === record.withdraws);
    if (target) return `withdrawal of the ${act(target)}`;
    const what = [record.kind, inWords(record.cause ?? ""), record.direction && `(${record.direction})`].filter(Boolean).join(" ");
    return [what, when(record)].filter(Boolean).join(", ");
  };
  /** @type {(record: OperatorRecord) => Element} */
  const row = (record) => h("tr", {},
    h("td", { title: record.id }, moment(record.at)), h("td", { class: "text" }, record.who), h("td", { class: "text" }, act(record)),
    h("td", { class: "text" }, [record.reason, record.ticket].filter(Boolean).join(" · ")),
    h("td", { class: "actions" }, record.withdrawn ? h("span", { class: "tag" }, "withdrawn") : ["cause", "exclusion"].includes(record.kind) && withdrawButtons(record, subject)));
  return records.length > 0 && h("section", { class: "card", id: "records" }, h("header", {}, h("h2", {}, "Operator records ", h("span", { class: "sub" }, count(records.length)))),
    pagedTable(records, "record_page", ["Made", "Who", "What", "Why", ""], row));
}
