// @ts-check
// Incidents, costliest first: outages that began together on links with something in common.

import { get } from "./api.js";
import { commaList, h } from "./dom.js";
import { count, duration } from "./format.js";
import { acceptSuggestions, explainIncident } from "./forms.js";
import { causeText, outageCells } from "./outages.js";
import { PastView } from "./past.js";
import { here, outageURL, parameters, picked, switchedOn } from "./route.js";
import { filterKeys, windowKeys } from "./selection.js";
import { pager, table } from "./tables.js";

const pageSize = 25;
// An incident may strike hundreds of circuits. The rest are in its details.
const namesShown = 6;

/** @extends {PastView<Incidents>} */
export class IncidentsView extends PastView {
  /** @param {() => void} redraw */
  constructor(redraw) {
    super("Incidents", redraw);
  }

  /** @returns {import("./api.js").Query} */
  query() {
    return { ...picked([...filterKeys, ...windowKeys, "offset"]), unexplained: switchedOn("unexplained") ? "true" : null, limit: pageSize };
  }

  /** @returns {Promise<Incidents>} */
  load() {
    return get("incidents", this.query());
  }

  /**
   * @param {Incidents | undefined} list
   * @returns {Children}
   */
  controls(list) {
    const only = switchedOn("unexplained");
    const kinds = [...new Set(list?.incidents.flatMap(({ outages }) => outages.flatMap((outage) => outage.suggested_cause?.kind ?? [])))];
    return [
      h("a", { id: "unexplained", class: "chip", "aria-current": only && "true", href: here({ unexplained: only ? null : 1, offset: null }) }, "With no cause", only && " ×"),
      list && h("span", { id: "total", class: "sub" }, count(list.total, "incident")),
      kinds.length > 0 && h("button", { id: "accept", onclick: () => acceptSuggestions(picked([...filterKeys, ...windowKeys]), kinds, this.reload) }, "Accept suggested causes"),
    ];
  }

  /**
   * @param {Incidents} list
   * @returns {Children}
   */
  content({ incidents, total }) {
    if (total === 0) return h("p", { class: "card empty" }, switchedOn("unexplained") ? "No incident here lacks a cause." : "No outage counts for these links in this window. Excluded outages are on each link's page.");
    const strikes = incidents.some(({ paths, customers }) => paths.length + customers.length > 0);
    const headings = ["Began", "Ended", "Unavailable", "Links", ...(strikes ? ["Struck"] : []), "Cause", ""];
    return [
      h("section", { class: "card", id: "incidents" }, table(headings, incidents.map((incident) => [
        row(incident, strikes, this.reload),
        parameters().get("incident") === incident.id && h("tr", { class: "details" }, h("td", { colspan: headings.length }, details(incident))),
      ]))),
      pager({ offset: Number(parameters().get("offset")) || 0, shown: incidents.length, total, size: pageSize }),
    ];
  }
}

/**
 * @param {string[]} names
 * @param {(name: string) => Children} write
 * @returns {Children}
 */
function some(names, write) {
  return [commaList(names.slice(0, namesShown), write), names.length > namesShown && ` and ${count(names.length - namesShown)} more`];
}

/**
 * @param {Incident} incident
 * @param {boolean} strikes there is a column for circuits and customers
 * @param {() => void} saved
 * @returns {Element}
 */
function row(incident, strikes, saved) {
  const { id, links, paths, customers, shared, outages, unexplained } = incident;
  const open = parameters().get("incident") === id;
  /** @type {(link: string) => Element} */
  const toOutage = (link) => h("a", { href: outageURL(link, outages.find((outage) => outage.link === link) ?? incident, "bidirectional") }, h("bdi", {}, link));
  return h("tr", { "data-id": id, "aria-current": open && "true" },
    outageCells(incident),
    h("td", { class: "cost" }, h("b", {}, incident.approximate && "≥\u00a0", duration(incident.unavailable_seconds)),
      incident.circuit_seconds > 0 && h("div", { class: "sub" }, `circuits ${duration(incident.circuit_seconds)}`)),
    h("td", { class: "text links" }, some(links, toOutage), shared.length > 0 && h("div", { class: "sub shared" }, "sharing ", some(shared, (value) => h("bdi", {}, value)))),
    strikes && h("td", { class: "text struck" }, some(paths, toOutage), customers.length > 0 && h("div", { class: "sub" }, some(customers, (name) => h("bdi", {}, name)))),
    h("td", { class: "text cause" }, causeText(incident), !!incident.cause && unexplained > 0 && h("div", { class: "soon" }, `${count(unexplained, "outage")} with no cause`)),
    h("td", { class: "actions" },
      (outages.length > 1 || paths.length > namesShown) && h("a", { class: "button more", "aria-expanded": String(open), href: here({ incident: open ? null : id }) }, count(outages.length, "outage")),
      h("button", { class: "give-cause", onclick: () => explainIncident(incident, saved) }, incident.cause && !unexplained ? "Change cause" : "Give cause")));
}

/**
 * @param {Incident} incident
 * @returns {Element}
 */
function details({ outages }) {
  const strikes = outages.some(({ struck }) => struck);
  return table(["Link", "Began", "Ended", "Unavailable", ...(strikes ? ["Took down"] : []), "Cause"], outages.map((outage) => h("tr", {},
    h("th", { scope: "row" }, h("bdi", {}, outage.link)), outageCells(outage, outageURL(outage.link, outage, "bidirectional")), h("td", {}, duration(outage.unavailable_seconds)),
    strikes && h("td", { class: "text" }, commaList(outage.struck ?? [], ({ path, start }) => h("a", { href: outageURL(path, { start, end: outage.end }, "bidirectional") }, h("bdi", {}, path)))),
    h("td", { class: "text" }, causeText(outage)))));
}
