// @ts-check
// The fleet: counts of what is wrong, and a table with the worst first.

import { get } from "./api.js";
import { choices } from "./choices.js";
import { commaList, h, withValue } from "./dom.js";
import { firstSteps, trialNote } from "./first.js";
import { fleetRow } from "./fleet_row.js";
import { count, money } from "./format.js";
import { lowToHigh } from "./ranges.js";
import { go, here, linkURL, parameters, picked, switchedOn } from "./route.js";
import { chosenStates, filterChips, filterControls, filterInWords, filterKeys, labelCaveat, periodQuery, stateInWords, wallFilterNote, windowKeys, without } from "./selection.js";
import { downloads, icon, words } from "./signs.js";
import { pager } from "./tables.js";
import { ends, unix } from "./times.js";

const defaultLimit = 50;

/** @type {[Trouble, string][]} */
const tiles = [
  ["unplanned", "in an outage now"], ["unprotected", "up, on its last leg"], ["silent", "not reporting"],
  ["at_risk", "breach likely in 90 days"], ["breached", "over the objective"],
];

/** @type {Trouble[]} those that have a chip, while any link is in them */
const lesserStates = ["planned", "sla_breached", "sla_at_risk", "unknown", "provisional"];

const columns = [["id", "Link"], ["worst", "Now"], ["", "365 days"], ["ar", "AR"], ["budget", "Downtime budget"], ["outages", "Outages (OI)"], ["forecast", "Breach forecast"]];

/** @returns {import("./api.js").Query} a window means something here only with an SLA */
function selection() {
  return picked(parameters().get("sla") ? [...filterKeys, ...windowKeys] : filterKeys);
}

export class FleetView {
  /** @type {Status | undefined} */
  #status;

  /** @returns {void} */
  moved() {}

  /** @returns {boolean} */
  ready() {
    return !!this.#status;
  }

  /** @returns {Promise<Status>} */
  ask() {
    return get("status", { ...selection(), ...picked(["sort", "offset", "limit"]) });
  }

  /**
   * @param {Status} status
   * @returns {void}
   */
  take(status) {
    this.#status = status;
    if (status.offset > 0 && status.offset >= status.matched) go(here({ offset: null }), true);
  }

  /** @returns {string} */
  title() {
    const counts = this.#status?.counts;
    const troubles = tiles.flatMap(([state]) => (counts?.[state] ? `${counts[state]} ${stateInWords(state)}` : []));
    return [troubles.join(", "), filterInWords()].filter(Boolean).join(" · ");
  }

  /**
   * @param {boolean} lost
   * @returns {Children}
   */
  render(lost) {
    const status = this.#status;
    if (!status) return !lost && h("p", { class: "empty sub" }, "Loading…");
    if (status.total === 0 && !filterInWords()) return firstSteps(status);
    const agreed = choices().slas.length > 0 || status.links.some((link) => link.slas);
    const slaHeading = status.sla ? periodTitle(status.sla) : "SLA this period";
    const shown = agreed ? [...columns, ["sla", slaHeading]] : columns;
    const limit = parameters().get("limit") || defaultLimit;
    const context = { now: status.time, lost, slaHeading: agreed && slaHeading, sla: status.sla };
    return [
      h("h1", { class: "unseen" }, "Fleet"),
      wallFilterNote(),
      h("nav", { class: "tiles", "aria-label": "Filter by state" },
        tiles.map(([state, meaning]) => (state !== "unprotected" || worthShowing(status, state)) && tile(status, state, meaning, lost))),
      h("div", {}, !lost && affected(status)),
      toolbar(status, shown),
      h("div", {}, status.sla && statement(status.sla), status.links.map(trialNote)),
      h("section", { class: "card flush", hidden: Number(limit) === 0 },
        h("table", { class: agreed ? "fleet agreed" : "fleet" }, h("thead", {}, h("tr", {}, shown.map(([key, name]) => heading(key, name)))),
          h("tbody", {}, status.links.map((link) => fleetRow(link, context)))),
        status.matched === 0 && noMatch()),
      pager({ offset: status.offset, shown: status.links.length, total: status.matched, size: Number(limit) || status.matched }),
    ];
  }
}

/** @returns {Element} */
function noMatch() {
  const search = parameters().get("search")?.trim();
  return h("div", { class: "empty" }, h("p", {}, "No link or path matches. ", h("a", { href: here(without([...filterKeys, ...windowKeys])) }, "Show all")),
    !!search && h("p", { class: "sub" }, "A retired link is not listed, but opens by its id: ", h("a", { id: "by-id", href: linkURL(search) }, h("bdi", {}, search))));
}

/**
 * @param {Status} status
 * @param {Trouble} state
 * @returns {boolean}
 */
function worthShowing(status, state) {
  return status.counts[state] > 0 || chosenStates().includes(state);
}

/**
 * @param {Trouble} state
 * @returns {import("./dom.js").Attributes} those of a link that adds the state to the filter, or takes it out
 */
function stateToggle(state) {
  const states = chosenStates();
  const chosen = states.includes(state);
  return { href: here({ state: chosen ? states.filter((other) => other !== state) : [...states, state], offset: null }), "aria-current": chosen && "true" };
}

/**
 * @param {Status} status
 * @param {Trouble} state
 * @param {string} meaning
 * @param {boolean} lost
 * @returns {Element}
 */
function tile({ counts, feed }, state, meaning, lost) {
  const n = counts[state];
  // With nothing coming in, "0 down" would be a guess.
  const blind = lost || (n === 0 && !!feed.problem && (state === "unplanned" || state === "silent"));
  const unknown = state === "silent" && !blind && counts.unknown;
  const planned = state === "unplanned" && !blind && counts.planned;
  const look = state === "unplanned" ? "down" : state;
  const detail = unknown ? `and ${count(unknown)} in an unknown state` : planned ? `and ${count(planned)} in planned work` : meaning;
  return h("a", { id: `count-${look}`, class: `tile ${n && !blind ? look : blind || unknown ? "unknown" : "quiet"}`, ...stateToggle(state) },
    h("strong", {}, blind ? "?" : count(n)), h("span", {}, h("b", {}, icon(state), words[state]), h("small", {}, detail)));
}

/**
 * @param {Status} status
 * @returns {Children}
 */
function affected({ customers, more_customers: more }) {
  return customers && h("p", { id: "affected" }, h("b", {}, "Customers affected: "),
    commaList(customers, (name) => h("bdi", {}, name)), !!more && `, and ${count(more)} more`);
}

/**
 * @param {ChosenSLA} sla
 * @returns {PeriodChoice | undefined} the one period that its window is, if it is one
 */
function chosenPeriod({ window, periods }) {
  return periods.find(({ from, to }) => unix(from) === unix(window.from) && unix(to) === unix(window.to));
}

/**
 * @param {ChosenSLA} sla
 * @returns {string}
 */
function periodTitle(sla) {
  return chosenPeriod(sla)?.title ?? "Worst period";
}

/**
 * @param {ChosenSLA} sla
 * @returns {string}
 */
function windowInWords(sla) {
  return chosenPeriod(sla)?.title ?? `its periods in ${ends(sla.window.from, sla.window.to).join(" to ").replaceAll(" 00:00:00", "")}`;
}

/**
 * @param {ChosenSLA} sla
 * @returns {Element}
 */
function periodPicker(sla) {
  const chosen = chosenPeriod(sla);
  const onchange = withValue((from) => {
    const period = sla.periods.find((other) => other.from === from);
    if (period) go(here({ ...without(windowKeys), ...periodQuery(period), offset: null }));
  });
  return h("select", { id: "period", "aria-label": "Period", onchange }, !chosen && h("option", { value: "" }, "Period…"),
    sla.periods.map((period) => h("option", { value: period.from, selected: period === chosen }, period.title)));
}

/**
 * @param {ChosenSLA} sla
 * @returns {Element}
 */
function statement(sla) {
  const { sla: name, periods, breached, provisional, amount, amount_at_most: most, currency } = sla.statement;
  return h("p", { id: "statement" }, h("b", {}, "SLA ", h("bdi", {}, name), `, ${windowInWords(sla)}${sla.window.ended ? "" : " so far"}: `),
    `${count(breached)} of ${count(periods)} breached`, sla.window.ended && provisional > 0 && `, ${count(provisional)} provisional`,
    !!amount && [", credit ", h("b", {}, lowToHigh(money(amount, currency), money(most ?? amount, currency)))], ".");
}

/**
 * @param {Status} status
 * @returns {Element}
 */
function reportMenu({ sla, matched }) {
  const which = filterInWords() || "the whole fleet";
  const filters = picked(filterKeys);
  if (matched === 0) return h("span", { class: "button menu", "aria-disabled": "true", title: "No link or path matches" }, sla ? "Statement" : "Report");
  if (sla) return downloads({ ...filters, ...periodQuery(sla.window) }, [`For ${which}, ${windowInWords(sla)}.`, labelCaveat()], "Statement");
  const exact = filters.search.length + filters.state.length > 0;
  const others = !exact && `It also has links that ${filters.label.length > 0 ? "matched" : "retired"} earlier in those days.`;
  return downloads(filters, [`The 365 days to today, for ${which}.`, labelCaveat(), others]);
}

/**
 * @param {Status} status
 * @param {string[][]} shown the columns
 * @returns {Element}
 */
function toolbar(status, shown) {
  const sort = parameters().get("sort") ?? "worst";
  const wall = switchedOn("wall");
  /** @type {(state: Trouble) => Element} */
  const chip = (state) => h("a", { class: `chip ${state}`, ...stateToggle(state) }, icon(state), `${count(status.counts[state])} ${stateInWords(state)}`);
  return h("div", { class: "toolbar" },
    filterControls(without(windowKeys)),
    h("span", { class: "contents" }, status.sla && periodPicker(status.sla)),
    h("select", { class: "narrow-only", "aria-label": "Sort", onchange: withValue((key) => go(here({ sort: key, offset: null }))) },
      shown.map(([key, name]) => key !== "" && h("option", { value: key, selected: key === sort.replace(/^-/, "") }, key === "worst" ? "Worst first" : `By ${name}`))),
    h("div", { class: "chips" },
      filterChips(["link", "label"]), chosenStates().includes("down") && chip("down"), lesserStates.map((state) => worthShowing(status, state) && chip(state)),
      h("span", { class: "sub" }, filterInWords() ? `${count(status.matched)} of ${count(status.total)}` : `${count(status.total)} in all`)),
    h("a", { id: "wall", class: "button wide-only", href: here({ wall: wall ? null : 1 }) }, wall ? "Leave wall view" : "Wall view"),
    reportMenu(status),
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
