// @ts-check
// How the whole network did, against a year earlier. Links and circuits are never added together.

import { get } from "./api.js";
import { choices } from "./choices.js";
import { h, svg, withValue } from "./dom.js";
import { count, duration, inWords, money, percent } from "./format.js";
import { PastView } from "./past.js";
import { arRange, countRange, downtimeRange } from "./ranges.js";
import { go, here, linkURL, pageURL, picked } from "./route.js";
import { filterInWords, filterKeys, labelCaveat, windowKeys } from "./selection.js";
import { badge, downloads } from "./signs.js";
import { table } from "./tables.js";
import { monthName } from "./times.js";

const kindNames = { link: "Links", path: "Circuits" };
const formats = { pdf: "PDF", html: "HTML", text: "Text", json: "JSON" };
const groupsShown = 25;

/** @extends {PastView<Overview>} */
export class OverviewView extends PastView {
  /** @param {() => void} redraw */
  constructor(redraw) {
    super("Overview", redraw);
  }

  /** @returns {import("./api.js").Query} */
  query() {
    return picked([...filterKeys, ...windowKeys, "group_by"]);
  }

  /** @returns {Promise<Overview>} */
  load() {
    return get("overview", this.query());
  }

  /**
   * @param {Overview | undefined} overview
   * @returns {Children}
   */
  controls(overview) {
    return overview && downloads(this.query(), [`Two pages on ${filterInWords() || "the whole fleet"}, in the window shown.`, labelCaveat()], "Download", { route: "overview", formats });
  }

  /**
   * @param {Overview} overview
   * @returns {Children}
   */
  content(overview) {
    const totals = overview.totals.filter((total) => total.count > 0);
    return [
      h("div", { class: "pair" }, totals.map((total) => headline(total, overview))),
      h("div", { class: "pair" }, totals.map(({ kind }) => groups(kind, overview))),
      h("div", { class: "pair" }, visits(overview), h("div", {}, causes(overview), agreements(overview))),
    ];
  }
}

/**
 * @param {Sum | undefined} sum
 * @returns {number} the share of its observed time that was unavailable, for the length of a bar
 */
function downShare(sum) {
  return 1 - (sum?.ar ?? 1);
}

/**
 * @param {number} share of the longest bar
 * @param {number} [earlier] likewise, a year earlier
 * @returns {Element}
 */
function bar(share, earlier) {
  /** @type {(kind: string, part: number, y: number, height: number) => Element} */
  const rect = (kind, part, y, height) => svg("rect", { class: kind, y, height, width: `${(100 * (part || 0)).toFixed(1)}%` });
  return svg("svg", { class: "bars", height: 16, "aria-hidden": "true" }, rect("now", share, earlier === undefined ? 3 : 0, 10), earlier !== undefined && rect("earlier", earlier, 11, 5));
}

/** @returns {Element} */
function legend() {
  /** @type {(kind: string, meaning: string) => Element} */
  const key = (kind, meaning) => h("span", {}, svg("svg", { class: "bars key", height: 10, "aria-hidden": "true" }, svg("rect", { class: kind, width: 14, height: 10 })), meaning);
  return h("div", { class: "legend" }, key("now", "share of the time unavailable"), key("earlier", "a year earlier"), key("unknown", "no data"));
}

/**
 * @param {OverviewMonth[]} months
 * @returns {Element}
 */
function monthChart(months) {
  const worst = Math.max(...months.flatMap((month) => [downShare(month), downShare(month.previous)]));
  /** @type {(sum: Sum | undefined, kind: string, x: string) => Element} */
  const column = (sum, kind, x) => {
    // A month with no data must not look like one with no downtime.
    if (sum?.ar == null) return svg("rect", { class: "unknown", x, width: "36%", y: "88%", height: "12%" });
    const height = Math.max((100 * downShare(sum)) / worst || 0, 1);
    return svg("rect", { class: kind, x, width: "36%", y: `${100 - height}%`, height: `${height}%` });
  };
  return h("figure", {}, h("figcaption", {}, "By month", worst > 0 && h("span", { class: "sub" }, ` · the tallest bar is an AR of ${percent(1 - worst)}`)),
    h("ol", { class: "months" }, months.map((month) => {
      const title = `${month.month}: ${arRange(month)}; a year earlier, ${arRange(month.previous ?? { ar: null })}`;
      const href = here({ as_of: null, year: null, from: null, to: null, month: month.month });
      return h("li", {}, h("a", { href, title, "aria-label": title },
        svg("svg", { class: "bars", "aria-hidden": "true" }, column(month.previous, "earlier", "12%"), column(month, "now", "52%")), h("span", { class: "sub" }, monthName(month.month))));
    })), legend());
}

/**
 * @param {Group} total
 * @param {Overview} overview
 * @returns {Element}
 */
function headline(total, { months, verdicts }) {
  const { kind, previous } = total;
  const judged = verdicts.find((other) => other.kind === kind);
  const tally = judged && /** @type {const} */ (["breached", "provisional", "met"]).map((verdict) => judged[verdict] > 0 && badge(verdict, `${count(judged[verdict])} ${verdict}`));
  /** @type {(name: string, write: (sum: Sum) => string) => Element} */
  const fact = (name, write) => h("div", {}, h("span", { class: "sub" }, name), h("b", {}, total.ar === null ? "no data" : write(total)),
    previous?.ar != null && h("span", { class: "sub" }, `was ${write(previous)}`));
  const observedBefore = previous?.ar == null ? 0 : previous.coverage_so_far ?? 0;
  const caveat = observedBefore === 0 ? "There is no data for a year earlier." : `Only ${percent(observedBefore, 0)} of the time a year earlier was observed, so its totals do not compare.`;
  const ofKind = months.filter((month) => month.kind === kind);
  return h("section", { class: "card total", "data-kind": kind },
    h("header", {}, h("h2", {}, `${kindNames[kind]} `, h("span", { class: "sub" }, count(total.count))), tally,
      judged && judged.breached_without_exclusions > judged.breached && h("span", { class: "sub short" }, `${count(judged.breached_without_exclusions)} breached without exclusions`)),
    h("div", { class: "facts" }, fact("AR", arRange), fact("Unavailable", (sum) => downtimeRange(sum, 2)),
      fact("Outages", (sum) => countRange(sum.outages, sum.bounds?.outages)), fact("Coverage", (sum) => percent(sum.coverage_so_far, 1))),
    observedBefore < 0.9 && h("p", { class: "sub" }, caveat),
    ofKind.length > 1 && monthChart(ofKind));
}

/**
 * @param {Group["kind"]} kind
 * @param {Overview} overview
 * @returns {Children}
 */
function groups(kind, { groups: all, group_by: label }) {
  const names = new Set([...(label ? [label] : []), ...choices().labels.map(({ name }) => name)]);
  const ofKind = all.filter((group) => group.kind === kind && group.count > 0).sort((a, b) => (a.ar ?? -1) - (b.ar ?? -1));
  const labelled = ofKind.some(({ value }) => value !== "");
  if (names.size === 0 || (kind === "path" && !labelled)) return false;
  const worst = Math.max(...ofKind.flatMap((group) => [downShare(group), downShare(group.previous)]));
  const others = picked(["label"]).label.filter((term) => !term.startsWith(`${label}=`));
  /** @type {(group: Group) => Element} */
  const row = (group) => h("tr", {},
    h("th", { scope: "row", class: "text" }, group.value ? h("a", { href: here({ label: [...others, `${label}=${group.value}`] }) }, h("bdi", {}, group.value)) : "(none)"),
    h("td", {}, count(group.count)), h("td", {}, h("b", {}, arRange(group))), h("td", {}, arRange(group.previous ?? { ar: null })),
    h("td", { class: "bar-cell" }, group.ar !== null && bar(downShare(group) / worst, downShare(group.previous) / worst)));
  return h("section", { class: "card groups", "data-kind": kind },
    h("header", {}, h("h2", {}, `${kindNames[kind]} by`),
      h("select", { class: "group-by", "aria-label": "Group by", onchange: withValue((name) => go(here({ group_by: name }))) },
        !label && h("option", { value: "" }, "Label…"), [...names].map((name) => h("option", { value: name, selected: name === label }, name)))),
    labelled && table([label, "Count", "AR", "A year earlier", ""], ofKind.slice(0, groupsShown).map(row)),
    ofKind.length > groupsShown && h("p", { class: "sub" }, `These are the worst of ${count(ofKind.length)}. The JSON has all.`));
}

/**
 * @param {Overview} overview
 * @returns {Element}
 */
function causes({ causes: list }) {
  const most = Math.max(...list.map((cause) => cause.unavailable_seconds));
  const workList = pageURL("incidents", { ...picked([...filterKeys, ...windowKeys]), unexplained: 1 });
  return h("section", { class: "card", id: "causes" }, h("header", {}, h("h2", {}, "The links' downtime by cause")),
    list.length === 0 ? h("p", { class: "sub" }, "No outage counts in this window.") : table(["Cause", "Unavailable", "Outages", ""], list.map((cause) => h("tr", {},
      h("th", { scope: "row" }, cause.cause === "unattributed" ? h("a", { href: workList }, "no cause given") : inWords(cause.cause)),
      h("td", {}, duration(cause.unavailable_seconds, 2)), h("td", {}, count(cause.outages)), h("td", { class: "bar-cell" }, bar(cause.unavailable_seconds / most))))));
}

/**
 * @param {Overview} overview
 * @returns {Children}
 */
function visits({ visits: list }) {
  const window = picked(windowKeys);
  // A link's page shows only years.
  const year = { as_of: window.as_of, year: window.year[0] ?? (window.month[0] ?? window.from[0])?.slice(0, 4) };
  /** @type {(visit: Visit) => string} */
  const url = ({ kind, id, links }) => (kind === "site" ? pageURL("incidents", { ...window, link: links }) : linkURL(id, year));
  return list.length > 0 && h("section", { class: "card", id: "visits" }, h("header", {}, h("h2", {}, "Most worth a visit")),
    table(["Where", "Unavailable", "Why"], list.map((visit) => h("tr", {},
      h("th", { scope: "row", class: "text" }, h("a", { href: url(visit) }, h("bdi", {}, visit.id)), visit.kind === "site" && h("span", { class: "tag" }, count(visit.links.length, "link"))),
      h("td", {}, duration(visit.unavailable_seconds, 2)), h("td", { class: "text" }, visit.reason)))));
}

/**
 * @param {Overview} overview
 * @returns {Children}
 */
function agreements({ slas, credits = [], window }) {
  /** @type {(sla: OverviewSLA) => Element} */
  const row = ({ name, supplier, periods, breached, provisional, credited, amount, currency, unpriced }) => h("tr", {},
    h("th", { scope: "row", class: "text" }, h("a", { href: pageURL("fleet", { ...picked(filterKeys), sla: name, from: window.from, to: window.to, sort: "sla" }) }, h("bdi", {}, name)),
      supplier && h("span", { class: "tag" }, "supplier's")),
    h("td", {}, count(periods)), h("td", { class: breached > 0 && "short" }, count(breached)), h("td", {}, count(provisional)),
    h("td", { class: "text" }, amount ? [money(amount, currency), !!unpriced && ` and ${count(unpriced)} with no fee`] : credited > 0 ? `on ${count(credited, "period")}` : "–"));
  return slas.length > 0 && h("section", { class: "card", id: "credits" },
    h("header", {}, h("h2", {}, "SLAs"), credits.map(({ amount, currency, supplier }) => h("span", {}, h("b", {}, money(amount, currency)), supplier ? " to claim" : " to credit"))),
    table(["SLA", "Periods", "Breached", "Provisional", "Credit"], slas.map(row)));
}
