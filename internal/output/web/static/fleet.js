// @ts-check
// The fleet: counts of what is wrong, and a table with the worst first.

import { get } from "./api.js";
import { h, svg, withValue } from "./dom.js";
import { firstSteps } from "./first.js";
import { chance, count, duration, percent, target } from "./format.js";
import { go, here, linkURL, parameters } from "./route.js";
import { badge, directions, downloads, icon, tooEarlyToForecast, words } from "./signs.js";

const defaultLimit = 50;
const labelsMaxAgeMs = 300_000;

/** @type {[Trouble, string][]} */
const tiles = [["down", "in an outage now"], ["silent", "not reporting"], ["at_risk", "breach likely in 90 days"], ["breached", "over the objective"]];

const columns = [["id", "Link"], ["worst", "Now"], ["", "365 days"], ["ar", "AR"], ["budget", "Downtime budget"], ["outages", "Outages (OI)"], ["forecast", "Breach forecast"]];

export class FleetView {
  /** @type {Status | undefined} */
  status;
  /** @type {Label[]} */
  #labels = [];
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
    return get("status", Object.fromEntries(["search", "label", "state", "sort", "offset", "limit"].map((name) => [name, p.getAll(name)])));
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
      this.#labels = reply.labels;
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
    return [
      h("h1", { class: "unseen" }, "Fleet"),
      h("nav", { class: "tiles", "aria-label": "Filter by state" }, tiles.map(([name, meaning]) => tile(status, name, meaning, lost))),
      toolbar(status, this.#labels),
      h("section", { class: "card flush" },
        h("table", { class: "fleet" }, h("thead", {}, h("tr", {}, columns.map(([key, name]) => heading(key, name)))),
          h("tbody", {}, status.links.map((link) => row(link, status.time, lost)))),
        status.matched === 0 && h("p", { class: "empty" }, "No link or path matches. ", h("a", { href: here({ search: null, label: null, state: null }) }, "Show all"))),
      pager(status),
    ];
  }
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
 * @param {Label[]} labels
 * @returns {Element}
 */
function toolbar(status, labels) {
  const p = parameters();
  const chosen = p.getAll("label");
  const addLabel = withValue((term, menu) => {
    menu.value = "";
    const name = term.slice(0, term.indexOf("=") + 1);
    if (term) go(here({ label: [...chosen.filter((other) => !other.startsWith(name)), term], offset: null }));
  });
  /** @type {Trouble[]} */
  const lesser = ["unknown", "provisional"];
  return h("div", { class: "toolbar" },
    h("input", { id: "search", type: "search", placeholder: "Search id, name or label", "aria-label": "Search", value: p.get("search") ?? "",
      oninput: withValue((search) => go(here({ search, offset: null }), true)) }),
    h("select", { id: "labels", "aria-label": "Filter by label", onchange: addLabel, hidden: labels.length === 0 }, h("option", { value: "" }, "Label…"),
      labels.map(({ name, values, more }) => h("optgroup", { label: name }, values.map((value) => h("option", { value: `${name}=${value}` }, value)),
        more > 0 && h("option", { disabled: true }, `${count(more)} more: use the search`)))),
    h("select", { class: "narrow-only", "aria-label": "Sort", onchange: withValue((sort) => go(here({ sort, offset: null }))) },
      columns.map(([key, name]) => key !== "" && h("option", { value: key, selected: key === (p.get("sort") ?? "worst") }, key === "worst" ? "Worst first" : `By ${name}`))),
    h("div", { class: "chips" },
      chosen.map((term) => h("a", { class: "chip", "aria-current": "true", "aria-label": `Remove the filter ${term}`, href: here({ label: chosen.filter((other) => other !== term), offset: null }) }, term, " ×")),
      lesser.map((state) => (status.counts[state] > 0 || p.get("state") === state) &&
        h("a", { class: `chip ${state}`, ...stateToggle(state) }, icon(state), `${count(status.counts[state])} ${state}`)),
      h("span", { class: "sub" }, status.matched === status.total ? `${count(status.total)} in all` : `${count(status.matched)} of ${count(status.total)}`)),
    h("a", { class: "button wide-only", href: here({ wall: p.has("wall") ? null : 1 }) }, p.has("wall") ? "Leave wall view" : "Wall view"),
    downloads({ label: chosen }, `The 365 days to today, for ${chosen.join(", ") || "the whole fleet"}`),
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
 * @returns {Element}
 */
function row(link, now, lost) {
  const trouble = ["down", "silent"].find((state) => link.scopes.some((scope) => scope.state === state));
  /** @type {(figure: keyof LinkStatus["worst"]) => ScopeStatus | undefined} */
  const worst = (figure) => (link.scopes[link.worst[figure]]?.ar == null ? undefined : link.scopes[link.worst[figure]]);
  const ar = worst("ar");
  const short = ar?.ar != null && link.objective_ar !== null && ar.ar < link.objective_ar;
  return h("tr", { "data-id": link.id, class: !lost && !link.excluded && trouble && `is-${trouble}` },
    h("th", { scope: "row" }, h("a", { href: linkURL(link.id) }, h("bdi", {}, link.id)),
      !!link.route && h("span", { class: "tag" }, "path"), link.excluded && h("span", { class: "tag planned" }, "excluded now"), !link.configured && h("span", { class: "tag" }, "not in config"),
      h("bdi", { class: "sub" }, link.name)),
    h("td", { class: "now" }, directions(link, now, lost)),
    h("td", { class: "verdict" }, badge(link.at_risk ? "at_risk" : link.verdict),
      ar?.coverage != null && ar.coverage < 0.99 && h("span", { class: "sub" }, `${percent(ar.coverage, 0)} observed`)),
    h("td", { class: "ar", "data-name": "AR", title: ar?.name }, h("b", { class: short && "short" }, percent(ar?.ar ?? null)),
      link.objective_ar !== null && h("span", { class: "sub" }, `${short ? "below" : "needs"} ${target(link.objective_ar)}`)),
    h("td", { "data-name": "Downtime budget", title: worst("budget")?.name }, budget(worst("budget"))),
    h("td", { "data-name": "Outages (OI)", title: worst("outages")?.name }, outages(worst("outages"), link.max_outages)),
    h("td", { "data-name": "Breach forecast" }, forecast(worst("forecast"))),
  );
}

/**
 * @param {number | null} used null where nothing is allowed
 * @param {boolean} over
 * @param {string} text
 * @param {boolean} partial too little was observed for a small share to be good news
 * @returns {Children}
 */
function meter(used, over, text, partial) {
  const share = over ? 1 : used ?? 0;
  return [
    h("span", { class: `meter-text ${over ? "short" : ""}` }, h("span", {}, text), used !== null && h("span", {}, h("b", {}, percent(used, 0)), h("span", { class: "used-word" }, " used"))),
    svg("svg", { class: `meter ${over ? "over" : share >= 0.75 ? "high" : ""}`, "aria-hidden": "true" },
      svg("rect", { class: partial ? "unknown" : "track", width: "100%", height: "100%" }), svg("rect", { class: "used", width: `${(100 * share).toFixed(1)}%`, height: "100%" })),
  ];
}

/**
 * @param {ScopeStatus | undefined} scope
 * @returns {Children}
 */
function budget(scope) {
  if (!scope) return h("span", { class: "sub" }, "no data");
  const { unavailable_seconds: spent, budget_seconds: allowed } = scope;
  if (allowed === null) return h("span", { class: "sub" }, `${duration(spent, 2)} down, no limit`);
  const over = spent > allowed;
  return meter(scope.budget_used, over, `${duration(Math.abs(allowed - spent), 2)} ${over ? "over" : "left"}`, scope.verdict === "provisional");
}

/**
 * @param {ScopeStatus | undefined} scope
 * @param {number | null} most
 * @returns {Children}
 */
function outages(scope, most) {
  if (!scope) return h("span", { class: "sub" }, "no data");
  if (most === null) return h("span", { class: "sub" }, `${count(scope.oi)}, no limit`);
  return meter(scope.outages_used, scope.oi > most, `${count(scope.oi)} of ${count(most)}`, scope.verdict === "provisional");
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
