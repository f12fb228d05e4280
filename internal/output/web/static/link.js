// @ts-check
// One link or path: its state now, and a year of it.

import { causeOf, get } from "./api.js";
import { calendar } from "./calendar.js";
import { changes } from "./changes.js";
import { charts } from "./charts.js";
import { byID, h, withValue } from "./dom.js";
import { figures, prediction } from "./figures.js";
import { addExclusion } from "./forms.js";
import { dateTime, unix } from "./format.js";
import { exclusions, gaps, outages, recordLog } from "./lists.js";
import { fleetURL, go, here, parameters } from "./route.js";
import { Seconds } from "./seconds.js";
import { badge, directions, downloads } from "./signs.js";
import { agreements } from "./slas.js";

// The year is a report, which costs more than a status: it is asked for
// again soon after something happens, now and then in an outage, and otherwise seldom.
const yearAgeMs = { changed: 2000, down: 10_000, quiet: 60_000 };

// The parameters that belong to one window.
const cleared = { as_of: null, year: null, day: null, outage: null, second: null, page: null, gap_page: null };

/** @returns {{as_of: string | null, year: string | null}} */
function windowQuery() {
  return { as_of: parameters().get("as_of"), year: parameters().get("year") };
}

export class LinkView {
  /** @type {Status | undefined} */
  #status;
  /** @type {{report: YearReport, entry: Entry, records: OperatorRecord[], window: string} | undefined} */
  #year;
  #yearError = "";
  #asked = { at: 0, key: "", pending: false };
  /** What the year was last drawn for. It is most of the page, so it is not drawn each second. */
  #drawn = "";
  #focus = "";
  #scrollTo = "";
  #seconds;
  #redraw;

  /**
   * @param {string} id
   * @param {() => void} redraw
   */
  constructor(id, redraw) {
    this.id = id;
    this.#redraw = redraw;
    this.#seconds = new Seconds(id, redraw);
  }

  /** @returns {void} */
  moved() {
    const p = parameters();
    const focus = p.has("outage") ? `seconds ${p.get("outage")}` : p.has("day") ? `outages ${p.get("day")}` : "";
    if (focus !== this.#focus) this.#scrollTo = focus.split(" ")[0];
    this.#focus = focus;
    if (this.#year?.window !== JSON.stringify(windowQuery())) {
      this.#year = undefined;
      this.#yearError = "";
    }
    if (!this.#year) this.#asked.at = 0;
  }

  /** @returns {Promise<Status>} */
  ask() {
    return get("status", { link: this.id });
  }

  /**
   * @param {Status} status
   * @returns {void}
   */
  take(status) {
    this.#status = status;
    const link = status.links[0];
    if (link.id !== this.id) { // that was a former id
      go(here({ id: link.id }), true);
      return;
    }
    const key = JSON.stringify([link.revision, link.scopes.map((s) => [s.state, s.state === "down" || s.unavailable_seconds, s.excluded_seconds, s.oi, s.verdict, s.ar === null, s.bounds?.oi])]);
    const news = key !== this.#asked.key ? "changed" : link.scopes.some((s) => s.state === "down") ? "down" : "quiet";
    if (!this.#asked.pending && Date.now() - this.#asked.at > yearAgeMs[news]) this.#loadYear(key);
    this.#loadSeconds();
  }

  /**
   * @param {string} key the figures that it was asked for at
   * @returns {Promise<void>}
   */
  async #loadYear(key) {
    this.#asked = { at: Date.now(), key, pending: true };
    const asked = this.#asked;
    const query = windowQuery();
    try {
      const [report, { records }] = await Promise.all([get("report", { link: this.id, ...query, days: "true", months: "true" }), get("records", { link: this.id })]);
      if (asked !== this.#asked || JSON.stringify(query) !== JSON.stringify(windowQuery())) return;
      this.#year = { report, entry: report.links[0] ?? report.paths[0], records, window: JSON.stringify(query) };
      this.#yearError = "";
      this.#drawn = "";
      this.#loadSeconds();
    } catch (error) {
      this.#yearError = causeOf(error);
      asked.key = "";
    } finally {
      asked.pending = false;
      this.#redraw();
    }
  }

  /** @returns {void} */
  #loadSeconds() {
    if (this.#status && this.#year && this.#showsSeconds()) this.#seconds.load(this.#outage(), this.#status, this.#year.entry);
  }

  /** @returns {boolean} a retired link has no latest seconds */
  #showsSeconds() {
    return !this.#status?.links[0].retired || parameters().has("outage");
  }

  /** @returns {string} the scope whose year is shown: the one chosen, or the one that stands for the link */
  #scopeName() {
    const link = this.#status?.links[0];
    const names = link?.scopes.map((scope) => scope.name) ?? [];
    const chosen = parameters().get("scope") ?? "";
    return names.includes(chosen) ? chosen : names[link?.worst.ar ?? 0];
  }

  /** @returns {Period | undefined} the outage that holds the second in the address */
  #outage() {
    const second = unix(parameters().get("outage") ?? "");
    return this.#year?.entry.scopes[this.#scopeName()]?.periods.find((p) => unix(p.start) <= second && (p.end === null || second < unix(p.end)));
  }

  /** @returns {string} */
  title() {
    return this.id;
  }

  /**
   * @param {boolean} lost
   * @returns {Children}
   */
  render(lost) {
    const status = this.#status;
    if (!status) return !lost && h("p", { class: "empty sub" }, "Loading…");
    const link = status.links[0];
    const saved = () => this.#loadYear("");
    const head = [
      header(link, status.time, lost),
      h("div", { class: "toolbar" }, windowPicker(dateTime(status.time).slice(0, 10)), h("span", { class: "chips" }),
        h("button", { id: "add-exclusion", onclick: () => addExclusion(this.id, undefined, saved) }, "Add exclusion"),
        downloads({ link: this.id, ...windowQuery() }, "This link, in the window shown")),
      h("div", {}, !!this.#yearError && !lost && h("p", { class: "banner bad", role: "alert" }, `The year cannot be ${this.#year ? "updated" : "shown"}: ${this.#yearError}`)),
    ];
    const name = this.#scopeName();
    const scope = this.#year?.entry.scopes[name];
    if (!this.#year || !scope) return [...head, !this.#yearError && h("p", { class: "empty sub" }, this.#year ? "Nothing is known of this link yet." : "Loading…")];

    const { report, entry, records } = this.#year;
    const subject = { id: this.id, direction: entry.directions.includes(name) ? name : "", now: () => (this.#status ?? status).time, saved };
    const key = `${location.search} ${innerWidth} ${name}`;
    const fresh = key !== this.#drawn || !document.getElementById("year");
    this.#drawn = key;
    if (this.#scrollTo && this.#seconds.ready(this.#outage())) {
      const id = this.#scrollTo;
      this.#scrollTo = "";
      requestAnimationFrame(() => byID(id)?.scrollIntoView({ block: "nearest" }));
    }
    return [
      ...head,
      figures(entry, report),
      h("div", {}, changes(entry, status.time)),
      h("div", {}, this.#showsSeconds() && this.#seconds.render(this.#outage(), name, subject)),
      h("div", {}, agreements(link, entry, windowQuery(), status.time)),
      h("div", { id: "year", "data-keep": !fresh }, fresh && [
        h("nav", { class: "tabs", "aria-label": "Scope" }, link.scopes.map((s) =>
          h("a", { href: here({ scope: s.name, outage: null, second: null, page: null }), "aria-current": s.name === name && "true" }, h("bdi", {}, s.name)))),
        calendar(entry, scope, name),
        charts(entry, scope),
        prediction(entry),
        outages(scope, name, this.#outage(), subject),
        h("div", { class: "pair" }, gaps(scope), exclusions(entry, records, subject)),
        recordLog(records, subject),
      ]),
    ];
  }
}

/**
 * @param {LinkStatus} link
 * @param {string} now
 * @param {boolean} lost
 * @returns {Element}
 */
function header(link, now, lost) {
  const lastDay = link.retired_at && dateTime(unix(link.retired_at) - 1).slice(0, 10);
  return h("section", { class: "link-head" },
    h("div", {},
      h("a", { class: "sub", href: fleetURL() }, "← Fleet"),
      h("h1", {}, h("bdi", {}, link.id), " ", h("bdi", { class: "name" }, link.name)),
      !!link.route && h("p", { class: "sub" }, "Path: ", h("code", {}, link.route)),
      link.former_ids && h("p", { class: "sub", id: "former-ids" }, "Formerly ", link.former_ids.map((id, i) => [i > 0 && ", ", h("bdi", {}, id)])),
      h("div", { class: "chips" }, link.at_risk && badge("at_risk"), link.slas?.some((sla) => sla.verdict === "breached") && badge("sla_breached"), link.excluded && h("span", { class: "tag planned" }, "excluded now"), !link.configured && h("span", { class: "tag" }, "not in config"),
        Object.entries(link.labels ?? {}).map(([name, value]) => h("a", { class: "chip", href: fleetURL({ label: `${name}=${value}` }) }, `${name}=${value}`)))),
    h("div", { id: "now" }, directions(link, now, lost),
      !!lastDay && h("a", { id: "last-year", class: "sub", href: here({ ...cleared, as_of: lastDay }) }, "See its last 365 days in service")));
}

/**
 * @param {string} today
 * @returns {Children}
 */
function windowPicker(today) {
  const { as_of, year } = windowQuery();
  const years = new Set([...[0, 1, 2, 3, 4, 5].map((back) => String(Number(today.slice(0, 4)) - back)), ...(year ? [year] : [])]);
  return [
    h("select", { id: "window", "aria-label": "Window", onchange: withValue((chosen) => go(here({ ...cleared, year: chosen }))) },
      h("option", { value: "" }, "365 days to"), [...years].map((y) => h("option", { value: y, selected: y === year }, `Year ${y}`))),
    h("input", { type: "date", "aria-label": "Last day of the window", hidden: !!year, min: "2000-01-01", max: today, value: as_of ?? today,
      onchange: withValue((date, control) => control.validity.valid && go(here({ ...cleared, as_of: date === today ? null : date }))) }),
  ];
}
