// @ts-check
// One link or path in the fleet's table.

import { h } from "./dom.js";
import { chance, count, percent, target } from "./format.js";
import { budgetMeter, outageMeter } from "./meters.js";
import { arRange } from "./ranges.js";
import { linkURL } from "./route.js";
import { badge, directions, tags, tooEarlyToForecast, verdictBadge, withoutExclusions } from "./signs.js";
import { creditOf, flagsOf, slaMeter } from "./slas.js";

/**
 * @typedef {object} Context
 * @property {string} now
 * @property {boolean} lost the daemon does not answer
 * @property {string | false} slaHeading false if there is no column for SLAs
 * @property {ChosenSLA | undefined} sla
 */

/**
 * @param {LinkStatus} link
 * @param {Context} context
 * @returns {Element}
 */
export function fleetRow(link, { now, lost, slaHeading, sla }) {
  const trouble = ["down", "silent"].find((state) => link.scopes.some((scope) => scope.state === state)) ?? (link.lost_links && "unprotected");
  /** @type {(figure: keyof LinkStatus["worst"]) => ScopeStatus | undefined} */
  const worst = (figure) => (link.scopes[link.worst[figure]]?.ar == null ? undefined : link.scopes[link.worst[figure]]);
  const ar = worst("ar");
  const coverage = ar?.coverage_so_far;
  const short = ar?.ar != null && link.objective_ar !== null && ar.ar < link.objective_ar;
  const periods = link.slas?.filter(({ name }) => !sla || name === sla.statement.sla) ?? [];
  const longName = link.id.length + (link.name?.length ?? 0) > 60;
  return h("tr", { "data-id": link.id, class: [!lost && !link.excluded && trouble && `is-${trouble}`, longName && "long-name"].filter(Boolean).join(" ") },
    h("th", { scope: "row" }, h("a", { href: linkURL(link.id, sla ? periodAddress(periods[0], now) : {}) }, h("bdi", {}, link.id)),
      !!link.route && h("span", { class: "tag" }, "path"), tags(link), h("bdi", { class: "sub" }, link.name)),
    h("td", { class: "now" }, directions(link, now, lost)),
    h("td", { class: "verdict" }, link.at_risk ? badge("at_risk") : verdictBadge(link.verdict, link.objective_ar !== null || link.max_outages !== null),
      withoutExclusions(link), coverage != null && coverage < 0.99 && h("span", { class: "sub" }, `${percent(coverage, 0)} observed`)),
    h("td", { class: "ar", "data-name": "AR", title: ar?.name }, h("b", { class: short && "short" }, arRange(ar ?? { ar: null })),
      link.objective_ar !== null && h("span", { class: "sub" }, `${short ? "below" : "needs"} ${target(link.objective_ar)}`)),
    h("td", { "data-name": "Downtime budget", title: worst("budget")?.name }, budgetMeter(worst("budget"))),
    h("td", { "data-name": "Outages (OI)", title: worst("outages")?.name }, outageMeter(worst("outages"), link.max_outages, !!link.outages_from_bins)),
    h("td", { class: "forecast", "data-name": "Breach forecast" }, forecast(worst("forecast"))),
    slaHeading && h("td", { class: periods.length > 0 ? "sla" : "sla none", "data-name": slaHeading }, agreement(periods, !!sla)),
  );
}

/**
 * @param {SLAStatus | undefined} period
 * @param {string} now
 * @returns {import("./api.js").Query} what opens a link's page on that period
 */
function periodAddress(period, now) {
  if (!period?.ended) return {};
  const year = period.from.slice(0, 4);
  return { sla: period.name, period: period.from, year: year !== now.slice(0, 4) ? year : null };
}

/**
 * @param {SLAStatus[]} periods the worst first
 * @param {boolean} chosen they are all of the one SLA that the view is about
 * @returns {Children}
 */
function agreement(periods, chosen) {
  const [worst, ...others] = periods;
  if (!worst) return h("span", { class: "sub" }, "–");
  // Another period's credit is due as well, so it is never folded into "and 1 more".
  const listed = [worst, ...others.filter(creditOf)];
  const more = periods.length - listed.length;
  return [slaMeter(worst), listed.map((period) => h("span", { class: "sub", title: period.title },
    h("span", {}, h("bdi", {}, chosen && others.length > 0 ? period.title : period.name), period === listed.at(-1) && more > 0 && ` and ${count(more)} more`),
    !!creditOf(period) && h("b", { class: "short" }, `${creditOf(period)}\u00a0credit`),
    period.verdict === "breached" && !creditOf(period) && h("b", { class: "short" }, "breached"),
    period.at_risk && h("b", { class: "soon" }, "at risk"), flagsOf(period)))];
}

/**
 * @param {ScopeStatus | undefined} scope
 * @returns {Children}
 */
function forecast(scope) {
  const outlook = scope?.forecast;
  if (!outlook) return h("span", { class: "sub" }, "–");
  if (tooEarlyToForecast(scope)) return h("span", { class: "sub" }, "too little data");
  if (scope.verdict === "breached") return outlook.recovery_date ? [h("span", { class: "sub" }, "clears at best on"), outlook.recovery_date] : "In breach";
  const odds = h("span", { class: "sub" }, `${chance(outlook.probability)} chance`);
  return outlook.breach_date ? [h("b", { class: "soon" }, outlook.breach_date), odds] : odds;
}
