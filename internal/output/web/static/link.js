// @ts-check
// One link or path: its state now, and a year of it.

import { get } from "./api.js";
import { calendar } from "./calendar.js";
import { changes } from "./changes.js";
import { charts } from "./charts.js";
import { byID, commaList, h } from "./dom.js";
import { errors } from "./errors.js";
import { figures, prediction } from "./figures.js";
import { trialNote } from "./first.js";
import { addExclusion } from "./forms.js";
import { Levels } from "./levels.js";
import { exclusions, gaps, recordLog } from "./lists.js";
import { Loader } from "./loader.js";
import { causes, disputes, excludedOutages, outages } from "./outages.js";
import { go, here, lastList, pageURL, parameters } from "./route.js";
import { Seconds } from "./seconds.js";
import { windowPicker, without } from "./selection.js";
import { badge, directions, downloads, pageNames, tags } from "./signs.js";
import { agreements, periodInAddress } from "./slas.js";
import { dateOf, dateTime, unix } from "./times.js";

// The year is a report, which costs more than a status. Unless something
// happens, it is asked for now and then in an outage, and otherwise seldom.
const yearAgeMs = { down: 10_000, quiet: 60_000 };

// The parameters that belong to one window.
const ofWindow = without(["day", "outage", "until", "second", "page", "gap_page", "sla", "period"]);

/**
 * @param {string} now
 * @returns {{as_of: string | null, year: string | null}} the address's window, or else one that holds the outage or the day that it names
 */
function windowQuery(now) {
  const p = parameters();
  const window = { as_of: p.get("as_of"), year: p.get("year") };
  const named = unix(p.get("outage") ?? p.get("day") ?? "");
  if (!window.as_of && !window.year && named < unix(now) - 363 * 86400) window.year = dateTime(named).slice(0, 4);
  return window;
}

/**
 * @param {Scope | undefined} scope
 * @returns {Period | undefined} the outage that holds the second in the address, or else the first up to its "until"
 */
function outageIn(scope) {
  const from = unix(parameters().get("outage") ?? "");
  const until = parameters().get("until") === "now" ? Infinity : unix(parameters().get("until") ?? "") || from + 1;
  /** @type {(period: Period) => boolean} */
  const overlaps = ({ start, end }) => unix(start) < until && from < (end === null ? Infinity : unix(end));
  return scope?.periods.find(overlaps) ?? scope?.excluded_outages?.find(overlaps);
}

export class LinkView {
  /** @type {Status | undefined} */
  #status;
  /** @type {Loader<{report: YearReport, entry: Entry, records: OperatorRecord[]}>} */
  #year;
  /** What the year was last drawn for. It is most of the page, so it is not drawn each second. */
  #drawn = "";
  #focus = "";
  #scrollTo = "";
  #seconds;
  #levels;
  /** @type {Loader<SLAPeriod | undefined>} */
  #statement;

  /**
   * @param {string} id
   * @param {() => void} redraw
   */
  constructor(id, redraw) {
    this.id = id;
    const drawAnew = () => {
      this.#drawn = "";
      redraw();
    };
    this.#seconds = new Seconds(id, redraw);
    this.#levels = new Levels(id, drawAnew);
    this.#statement = new Loader(redraw);
    this.#year = new Loader(() => {
      this.#statement.expire();
      this.#loadDetails();
      drawAnew();
    });
  }

  /** @returns {void} */
  moved() {
    const p = parameters();
    const [section, key] = [["seconds", "outage"], ["outages", "day"], ["chosen-sla", "period"]].find(([, name]) => p.has(name)) ?? ["", ""];
    const focus = `${section} ${p.get(key)}`;
    if (focus !== this.#focus) this.#scrollTo = section;
    this.#focus = focus;
    this.#loadYear();
    this.#loadDetails();
  }

  /** @returns {boolean} */
  ready() {
    return !!this.#year.value;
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
    if (status.links[0].id !== this.id) { // that was a former id
      go(here({ id: status.links[0].id }), true);
      return;
    }
    this.#loadYear();
    this.#loadDetails();
  }

  /** @returns {void} */
  #loadYear() {
    if (!this.#status) return;
    const { revision, scopes } = this.#status.links[0];
    const window = windowQuery(this.#status.time);
    const version = JSON.stringify([revision, scopes.map((s) => [
      s.state, s.state === "down" || s.unavailable_seconds, s.excluded_seconds, s.oi, s.verdict, s.ar === null, s.bounds?.oi,
    ])]);
    const load = async () => {
      const [report, { records }] = await Promise.all([
        get("report", { link: this.id, ...window, days: "true", months: "true", internal: "true" }), get("records", { link: this.id }),
      ]);
      return { report, entry: report.links[0] ?? report.paths[0], records };
    };
    this.#year.want(window, load, { version, maxAgeMs: scopes.some((s) => s.state === "down") ? yearAgeMs.down : yearAgeMs.quiet });
  }

  /** @returns {void} */
  #loadDetails() {
    const year = this.#year.value;
    if (!this.#status || !year) return;
    if (this.#showsSeconds()) this.#seconds.load(this.#outage(), this.#status, year.entry);
    this.#levels.load(this.#status, year.report.window, this.#outage());
    const period = periodInAddress(year.entry);
    const query = { link: this.id, sla: parameters().get("sla"), from: period?.from, to: period?.to, internal: "true" };
    const load = async () => {
      const { links, paths } = await get("report", query);
      return (links[0] ?? paths[0]).slas?.[0].periods[0];
    };
    if (period) this.#statement.want(query, load, { maxAgeMs: yearAgeMs.quiet });
  }

  /** @returns {boolean} a retired link has no latest seconds */
  #showsSeconds() {
    return !this.#status?.links[0].retired || parameters().has("outage");
  }

  /** @returns {string} the scope chosen, or else the one that stands for the link; but another if only that has the outage in the address */
  #scopeName() {
    const link = this.#status?.links[0];
    const names = link?.scopes.map((scope) => scope.name) ?? [];
    const chosen = names.filter((name) => name === parameters().get("scope"));
    const preferred = [...chosen, names[link?.worst.ar ?? 0], ...names];
    return preferred.find((name) => outageIn(this.#year.value?.entry.scopes[name])) ?? preferred[0];
  }

  /** @returns {Period | undefined} */
  #outage() {
    return outageIn(this.#year.value?.entry.scopes[this.#scopeName()]);
  }

  /** @returns {string} */
  title() {
    return this.id;
  }

  /**
   * @param {Status} status
   * @returns {import("./forms.js").Subject}
   */
  #subject(status) {
    const year = this.#year.value;
    const scope = this.#scopeName();
    const slas = [...(status.links[0].slas ?? []), ...(year?.entry.slas ?? [])].map(({ name }) => name);
    return {
      id: this.id, scope, direction: year?.entry.directions.includes(scope) ? scope : "", window: windowQuery(status.time),
      slas: [...new Set(slas)], records: year?.records ?? [], now: () => (this.#status ?? status).time,
      saved: () => {
        this.#year.expire();
        this.#loadYear();
      },
    };
  }

  /**
   * @param {boolean} lost
   * @returns {Children}
   */
  render(lost) {
    const status = this.#status;
    if (!status) return !lost && h("p", { class: "empty sub" }, "Loading…");
    const link = status.links[0];
    const subject = this.#subject(status);
    const { value: year, error } = this.#year;
    const head = [
      header(link, status.time, lost),
      h("div", { class: "toolbar" }, windowPicker(dateOf(status.time), { months: false, clears: ofWindow, year: subject.window.year }),
        h("span", { class: "chips" }),
        h("button", { id: "add-exclusion", onclick: () => addExclusion(subject) }, "Add exclusion"),
        downloads({ link: this.id, ...subject.window, internal: "true" }, ["This link, in the window shown."])),
      h("div", {}, trialNote(link), !!error && !lost && h("p", { class: "banner bad", role: "alert" }, `The year cannot be ${year ? "updated" : "shown"}: ${error}`)),
    ];
    const scope = year?.entry.scopes[subject.scope];
    if (!year || !scope) return [...head, !error && h("p", { class: "empty sub" }, year ? "Nothing is known of this link yet." : "Loading…")];

    const { report, entry } = year;
    const outage = this.#outage();
    const key = `${location.search} ${innerWidth} ${subject.scope}`;
    const fresh = key !== this.#drawn || !document.getElementById("year");
    this.#drawn = key;
    if (this.#scrollTo && (!this.#showsSeconds() || this.#seconds.ready(outage))) {
      const id = this.#scrollTo;
      this.#scrollTo = "";
      requestAnimationFrame(() => byID(id)?.scrollIntoView({ block: "nearest" }));
    }
    return [
      ...head,
      figures(entry, report),
      h("div", {}, changes(entry, status.time)),
      h("div", {}, this.#showsSeconds() && this.#seconds.render(outage, subject)),
      h("div", {}, agreements(link, entry, subject.window, status.time, this.#statement)),
      h("div", { id: "year", "data-keep": !fresh }, fresh && [
        h("nav", { class: "tabs", "aria-label": "Scope" }, link.scopes.map(({ name }) =>
          h("a", { href: here({ ...subject.window, scope: name, ...without(["outage", "until", "second", "page"]) }), "aria-current": name === subject.scope && "true" }, h("bdi", {}, name)))),
        calendar(entry, scope, subject.scope),
        h("div", {}, this.#levels.render(entry, subject.scope)),
        h("div", {}, charts(entry, scope), prediction(entry), errors(entry, subject.scope), causes(scope)),
        outages(scope, outage, subject),
        h("div", {}, excludedOutages(scope, outage, subject), disputes(scope)),
        h("div", { class: "pair" }, gaps(scope), exclusions(entry, subject)),
        recordLog(subject),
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
  const lastDay = link.retired_at && dateOf(unix(link.retired_at) - 1);
  const back = lastList();
  return h("section", { class: "link-head" },
    h("div", {},
      h("a", { id: "back", class: "sub", href: back.url }, `← ${pageNames[back.page]}`),
      h("h1", {}, h("bdi", {}, link.id), " ", h("bdi", { class: "name" }, link.name)),
      !!link.route && h("p", { class: "sub" }, "Path: ", h("code", {}, link.route)),
      link.former_ids && h("p", { class: "sub", id: "former-ids" }, "Formerly ", commaList(link.former_ids, (id) => h("bdi", {}, id))),
      h("div", { class: "chips" }, link.at_risk && badge("at_risk"), link.slas?.some((sla) => sla.verdict === "breached") && badge("sla_breached"),
        link.slas?.some((sla) => sla.at_risk) && badge("sla_at_risk"), tags(link),
        Object.entries(link.labels ?? {}).map(([name, value]) => h("a", { class: "chip", href: pageURL("fleet", { label: `${name}=${value}` }) }, `${name}=${value}`)))),
    h("div", { id: "now" }, directions(link, now, lost),
      !!lastDay && h("a", { id: "last-year", class: "sub", href: here({ ...ofWindow, year: null, as_of: lastDay }) }, "See its last 365 days in service")));
}
