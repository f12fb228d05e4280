// @ts-check
// The fleet: counts of what is wrong, and a table with the worst first.

import { get } from "./api.js";
import { h, withValue } from "./dom.js";
import { firstSteps } from "./first.js";
import { chance, count, percent, target } from "./format.js";
import { budgetMeter, outageMeter } from "./meters.js";
import { arRange } from "./ranges.js";
import { go, here, linkURL, parameters } from "./route.js";
import { badge, directions, downloads, icon, tooEarlyToForecast, verdictBadge, words } from "./signs.js";
import { slaMeter } from "./slas.js";

const defaultLimit = 50;
const labelsMaxAgeMs = 300_000;

/** @type {[Trouble, string][]} */
const tiles = [["down", "in an outage now"], ["silent", "not reporting"], ["at_risk", "breach likely in 90 days"], ["breached", "over the objective"]];

const columns = [["id", "Link"], ["worst", "Now"], ["", "365 days"], ["ar", "AR"], ["budget", "Downtime budget"], ["outages", "Outages (OI)"], ["forecast", "Breach forecast"]];
const slaColumn = ["sla", "SLA this period"];

export class FleetView {
  /** @type {Status | undefined} */
  status;
  /** @type {Choices} */
  #choices = { labels: [], slas: [] };
  #labelsOf = { total: -1, at: 0 };
  #redraw;

  /** @param {() => void} redraw */
  constructor(redraw) {
    this.#redraw = redraw;
  }

  /** @returns {void} */
  moved() {}

  /** @returns {Promise<Status>} */
  ask() {
    const p = parameters();
    return get("status", Object.fromEntries(["search", "label", "sla", "state", "sort", "offset", "limit"].map((name) => [name, p.getAll(name)])));
  }

  /**
   * @param {Status} status
   * @returns {void}
   */
  take(status) {
    this.status = status;
    if (status.offset > 0 && status.offset >= status.matched) go(here({ offset: null }), true);
    if (status.total === this.#labelsOf.total && Date.now() - this.#labelsOf.at < labelsMaxAgeMs) return;
    this.#labelsOf = { total: status.total, at: Date.now() };
    get("labels").then((reply) => {
      this.#choices = reply;
      this.#redraw();
    }, () => (this.#labelsOf.at = 0));
  }

  /** @returns {string} */
  title() {
    const counts = this.status?.counts;
    return tiles.flatMap(([name]) => (counts?.[name] ? [`${counts[name]} ${words[name].toLowerCase()}`] : [])).join(", ");
  }

  /**
   * @param {boolean} lost
   * @returns {Children}
   */
  render(lost) {
    const status = this.status;
    if (!status) return !lost && h("p", { class: "empty sub" }, "Loading…");
    if (status.total === 0) return firstSteps(status);
    const agreed = this.#choices.slas.length > 0 || status.links.some((link) => link.slas);
    const shown = agreed ? [...columns, slaColumn] : columns;
    return [
      h("h1", { class: "unseen" }, "Fleet"),
      h("nav", { class: "tiles", "aria-label": "Filter by state" }, tiles.map(([name, meaning]) => tile(status, name, meaning, lost))),
      toolbar(status, this.#choices, shown),
      h("section", { class: "card flush" },
        h("table", { class: agreed ? "fleet agreed" : "fleet" }, h("thead", {}, h("tr", {}, shown.map(([key, name]) => heading(key, name)))),
          h("tbody", {}, status.links.map((link) => row(link, status.time, lost, agreed)))),
        status.matched === 0 && noMatch()),
      pager(status),
    ];
  }
}

/** @returns {Element} */
function noMatch() {
  const search = parameters().get("search")?.trim();
  return h("div", { class: "empty" }, h("p", {}, "No link or path matches. ", h("a", { href: here({ search: null, label: null, sla: null, state: null }) }, "Show all")),
    !!search && h("p", { class: "sub" }, "A retired link is not listed, but opens by its id: ", h("a", { id: "by-id", href: linkURL(search) }, h("bdi", {}, search))));
}

/**
 * @param {Trouble} state
 * @returns {import("./dom.js").Attributes} those of a link that turns the filter on or off
 */
function stateToggle(state) {
  const chosen = parameters().get("state") === state;
  return { href: here({ state: chosen ? null : state, offset: null }), "aria-current": chosen && "true" };
}

/**
 * @param {Status} status
 * @param {Trouble} state
 * @param {string} meaning
 * @param {boolean} lost
 * @returns {Element}
 */
function tile(status, state, meaning, lost) {
  const n = status.counts[state];
  // With nothing coming in, "0 down" would be a guess.
  const blind = lost || (n === 0 && !!status.feed.problem && (state === "down" || state === "silent"));
  const unknown = state === "silent" && !blind && status.counts.unknown;
  return h("a", { id: `count-${state}`, class: `tile ${n && !blind ? state : blind || unknown ? "unknown" : "quiet"}`, ...stateToggle(state) },
    h("strong", {}, blind ? "?" : count(n)), h("span", {}, h("b", {}, icon(state), words[state]), h("small", {}, unknown ? `and ${count(unknown)} in an unknown state` : meaning)));
}

/**
 * @param {Status} status
 * @param {Choices} choices
 * @param {string[][]} shown the columns
 * @returns {Element}
 */
function toolbar(status, { labels, slas }, shown) {
  const p = parameters();
  const chosen = p.getAll("label");
  const sla = p.get("sla");
  const addLabel = withValue((term, menu) => {
    menu.value = "";
    const name = term.slice(0, term.indexOf("=") + 1);
    if (term) go(here({ label: [...chosen.filter((other) => !other.startsWith(name)), term], offset: null }));
  });
  /** @type {Trouble[]} */
  const lesser = ["sla_breached", "unknown", "provisional"];
  return h("div", { class: "toolbar" },
    h("input", { id: "search", type: "search", placeholder: "Search id, name or label", "aria-label": "Search", value: p.get("search") ?? "",
      oninput: withValue((search) => go(here({ search, offset: null }), true)) }),
    h("select", { id: "labels", "aria-label": "Filter by label", onchange: addLabel, hidden: labels.length === 0 }, h("option", { value: "" }, "Label…"),
      labels.map(({ name, values, more }) => h("optgroup", { label: name }, values.map((value) => h("option", { value: `${name}=${value}` }, value)),
        more > 0 && h("option", { disabled: true }, `${count(more)} more: use the search`)))),
    h("select", { id: "slas", "aria-label": "Filter by SLA", onchange: withValue((name) => go(here({ sla: name, offset: null }))), hidden: slas.length === 0 },
      h("option", { value: "" }, "SLA…"), slas.map((name) => h("option", { value: name, selected: name === sla }, name))),
    h("select", { class: "narrow-only", "aria-label": "Sort", onchange: withValue((sort) => go(here({ sort, offset: null }))) },
      shown.map(([key, name]) => key !== "" && h("option", { value: key, selected: key === (p.get("sort") ?? "worst") }, key === "worst" ? "Worst first" : `By ${name}`))),
    h("div", { class: "chips" },
      chosen.map((term) => h("a", { class: "chip", "aria-current": "true", "aria-label": `Remove the filter ${term}`, href: here({ label: chosen.filter((other) => other !== term), offset: null }) }, term, " ×")),
      lesser.map((state) => (status.counts[state] > 0 || p.get("state") === state) &&
        h("a", { class: `chip ${state}`, ...stateToggle(state) }, icon(state), `${count(status.counts[state])} ${state === "sla_breached" ? words[state] : state}`)),
      h("span", { class: "sub" }, status.matched === status.total ? `${count(status.total)} in all` : `${count(status.matched)} of ${count(status.total)}`)),
    h("a", { class: "button wide-only", href: here({ wall: p.has("wall") ? null : 1 }) }, p.has("wall") ? "Leave wall view" : "Wall view"),
    downloads({ label: chosen, sla }, `The 365 days to today, for ${[...(sla ? [sla] : []), ...chosen].join(", ") || "the whole fleet"}`, sla ? "Statement" : "Report"),
  );
}

/**
 * @param {string} key what the column sorts by, if anything
 * @param {string} name
 * @returns {Element}
 */
function heading(key, name) {
  const sort = parameters().get("sort") ?? "worst";
  const active = sort.replace(/^-/, "") === key;
  const rising = (sort === key) === (key === "id" || key === "ar" || key === "forecast");
  return h("th", { scope: "col", "aria-sort": active && (rising ? "ascending" : "descending") },
    key ? h("a", { href: here({ sort: sort === key ? `-${key}` : key, offset: null }) }, name, active && icon(rising ? "up" : "down")) : name);
}

/**
 * @param {LinkStatus} link
 * @param {string} now
 * @param {boolean} lost
 * @param {boolean} agreed there is a column for SLAs
 * @returns {Element}
 */
function row(link, now, lost, agreed) {
  const trouble = ["down", "silent"].find((state) => link.scopes.some((scope) => scope.state === state));
  /** @type {(figure: keyof LinkStatus["worst"]) => ScopeStatus | undefined} */
  const worst = (figure) => (link.scopes[link.worst[figure]]?.ar == null ? undefined : link.scopes[link.worst[figure]]);
  const ar = worst("ar");
  const coverage = ar?.coverage_so_far;
  const short = ar?.ar != null && link.objective_ar !== null && ar.ar < link.objective_ar;
  return h("tr", { "data-id": link.id, class: !lost && !link.excluded && trouble && `is-${trouble}` },
    h("th", { scope: "row" }, h("a", { href: linkURL(link.id) }, h("bdi", {}, link.id)),
      !!link.route && h("span", { class: "tag" }, "path"), link.excluded && h("span", { class: "tag planned" }, "excluded now"), !link.configured && h("span", { class: "tag" }, "not in config"),
      h("bdi", { class: "sub" }, link.name)),
    h("td", { class: "now" }, directions(link, now, lost)),
    h("td", { class: "verdict" }, link.at_risk ? badge("at_risk") : verdictBadge(link.verdict, link.objective_ar !== null || link.max_outages !== null),
      coverage != null && coverage < 0.99 && h("span", { class: "sub" }, `${percent(coverage, 0)} observed`)),
    h("td", { class: "ar", "data-name": "AR", title: ar?.name }, h("b", { class: short && "short" }, arRange(ar ?? { ar: null })),
      link.objective_ar !== null && h("span", { class: "sub" }, `${short ? "below" : "needs"} ${target(link.objective_ar)}`)),
    h("td", { "data-name": "Downtime budget", title: worst("budget")?.name }, budgetMeter(worst("budget"))),
    h("td", { "data-name": "Outages (OI)", title: worst("outages")?.name }, outageMeter(worst("outages"), link.max_outages, !!link.outages_from_bins)),
    h("td", { class: "forecast", "data-name": "Breach forecast" }, forecast(worst("forecast"))),
    agreed && h("td", { class: link.slas ? "sla" : "sla none", "data-name": slaColumn[1] }, agreement(link.slas ?? [])),
  );
}

/**
 * @param {SLAStatus[]} slas the worst first
 * @returns {Children}
 */
function agreement(slas) {
  const sla = slas.find(({ name }) => name === parameters().get("sla")) ?? slas[0];
  if (!sla) return h("span", { class: "sub" }, "–");
  const more = slas.length > 1 && ` and ${slas.length - 1} more`;
  return [slaMeter(sla), h("span", { class: "sub", title: sla.title }, h("span", {}, h("bdi", {}, sla.name), more), sla.credit > 0 && h("b", { class: "short" }, `${target(sla.credit)}\u00a0credit`))];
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

/**
 * @param {Status} status
 * @returns {Children}
 */
function pager({ offset, matched, links }) {
  const size = Number(parameters().get("limit") ?? defaultLimit) || matched;
  /** @type {(name: string, to: number, possible: boolean) => Element} */
  const step = (name, to, possible) => h("a", { class: "button", href: possible && here({ offset: to || null }), "aria-disabled": !possible && "true", onclick: () => possible && scrollTo(0, 0) }, name);
  const more = offset + links.length < matched;
  return matched > links.length && h("nav", { class: "pager", "aria-label": "Pages" },
    step("First", 0, offset > 0), step("Previous", Math.max(offset - size, 0), offset > 0),
    h("span", { id: "range" }, `${count(offset + 1)}–${count(offset + links.length)} of ${count(matched)}`),
    step("Next", offset + size, more), step("Last", Math.floor((matched - 1) / size) * size, more));
}
