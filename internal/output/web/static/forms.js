// @ts-check
// The operator's acts. Each is one request, which happens whole or not at all.

import { causeOf, get } from "./api.js";
import { choices } from "./choices.js";
import { ask, field, valuesOf } from "./dialog.js";
import { h, show } from "./dom.js";
import { count, duration, inWords } from "./format.js";
import { ends, moment, unix, zone } from "./times.js";

/**
 * @typedef {object} Subject what a link's page is about
 * @property {string} id
 * @property {string} scope the one shown
 * @property {string} direction that scope, unless it is both together
 * @property {{as_of: string | null, year: string | null}} window
 * @property {string[]} slas the names of the link's agreements
 * @property {OperatorRecord[]} records
 * @property {() => string} now the daemon's time
 * @property {() => void} saved is called when the records may have changed
 */

/**
 * @param {...Partial<OperatorRecord>} records
 * @returns {import("./dialog.js").Request}
 */
function batch(...records) {
  return { route: "record-batch", body: { records } };
}

/**
 * @param {Subject} subject
 * @param {Period} [outage] its times fill the form in, unless they are a guess
 * @returns {void}
 */
export function addExclusion({ id, slas, saved }, outage) {
  // The offset stays, since the hour that a change of clock repeats needs it.
  /** @type {(time: string | null | undefined) => import("./dom.js").Attributes} */
  const instant = (time) => ({ value: !outage?.approximate && time?.replace("T", " "), placeholder: "YYYY-MM-DD hh:mm:ss", required: true });
  const preview = h("div", { id: "preview", class: "sub", "aria-live": "polite" });
  let turn = 0;
  /** @type {(event: Event) => Promise<void>} */
  const oninput = async (event) => {
    const mine = ++turn;
    const form = /** @type {HTMLInputElement} */ (event.target).form ?? undefined;
    const times = timesOf(valuesOf(form));
    form?.querySelector("[name=from]")?.toggleAttribute("required", !times.cron);
    form?.querySelector("[name=to]")?.toggleAttribute("required", !times.cron && !times.duration);
    const said = await occurrences(times);
    if (mine === turn) show(preview, said);
  };
  const fields = h("div", { class: "fields", oninput },
    h("p", { class: "sub" }, "Takes this time out of the count of ", h("bdi", {}, id), `, in all directions. Times without an offset are in ${zone()}.`),
    outage?.approximate && h("p", { class: "soon" }, "This outage's times are a guess. Give those of the work itself; a bin that they cut leaves a range."),
    outage?.end === null && h("p", { class: "soon" }, "This outage has not ended. In To, give the time at which the work is to end."),
    h("div", { class: "pair" }, field("From", "from", instant(outage?.start)), field("To", "to", instant(outage?.end))),
    h("details", { id: "repeat" }, h("summary", {}, "Repeat"),
      h("p", { class: "sub" }, "From and To are then optional bounds. TUE#2 is the second Tuesday, and L the last day of the month."),
      h("div", { class: "schedule" },
        field("Cron schedule", "cron", { placeholder: "0 4 * * SUN" }), field("For", "duration", { placeholder: "2h" }), field("Or until", "until", { placeholder: "08:00" })),
      preview),
    slas.length > 0 && h("details", { id: "contract" }, h("summary", {}, "Under an SLA"),
      h("div", { class: "pair" },
        h("label", {}, "It holds for", h("select", { name: "sla" },
          h("option", { value: "" }, "all the link's figures"), slas.map((name) => h("option", { value: name }, `SLA ${name} alone`)))),
        field("Announced (by default, now)", "notified", { placeholder: "YYYY-MM-DD hh:mm" }))));
  ask({
    title: "Add an exclusion", fields, action: "Exclude", saved,
    request: (value) => batch({
      kind: "exclusion", links: [id], ...timesOf(value), reason: value("reason"),
      slas: value("sla") ? [value("sla")] : undefined, notified: value("notified") || undefined,
    }),
  });
}

/**
 * @param {import("./dialog.js").Values} value
 * @returns {Record<string, string>} when an exclusion applies
 */
function timesOf(value) {
  return Object.fromEntries(["from", "to", "cron", "duration", "until"].map((name) => [name, value(name)]));
}

/**
 * @param {Record<string, string>} times
 * @returns {Promise<Children>} what a schedule would mean, or what is wrong with it
 */
async function occurrences(times) {
  if (!times.cron || !(times.duration || times.until)) return [];
  try {
    const { next, warning } = await get("schedule", times);
    return [
      !!warning && h("p", { class: "soon" }, warning),
      !times.from && h("p", { class: "soon all-past" }, "With From blank, it also excludes each occurrence in the link's whole past."),
      next.length > 0 ? "Next:" : h("p", { class: "soon" }, `It has no occurrence still to come${times.to ? ", since To ends it" : ""}.`),
      h("ul", { class: "notes" }, next.map(({ from, to }) => h("li", {}, ends(from, to).join(" to ")))),
    ];
  } catch (error) {
    return causeOf(error);
  }
}

/**
 * @param {Cause | null | undefined} present
 * @param {Suggestion | undefined} suggested
 * @returns {Children}
 */
function causeFields(present, suggested) {
  const chosen = present?.kind ?? suggested?.kind;
  // A cause that has left the config stays on its records.
  const causes = new Set([...choices().causes, ...(present ? [present.kind] : [])]);
  return [
    !present && suggested && h("p", { class: "sub" }, `The evidence suggests ${inWords(suggested.kind)}: ${suggested.why}`),
    h("div", { class: "pair" },
      h("label", {}, "Cause", h("select", { name: "cause", required: true },
        h("option", { value: "" }, "Choose…"), [...causes].map((cause) => h("option", { value: cause, selected: cause === chosen }, inWords(cause))))),
      field("Ticket (optional)", "ticket", { value: present?.ticket })),
  ];
}

/**
 * @param {OperatorRecord} record
 * @param {Period} outage
 * @returns {boolean} withdrawing the record takes no other outage's cause away
 */
function isJustFor(record, outage) {
  return !record.key && record.links?.length === 1 && !!outage.end &&
    unix(record.from ?? "") === unix(outage.start) && unix(record.to ?? "") === unix(outage.end);
}

/**
 * @param {Subject} subject
 * @param {Period} outage
 * @returns {void}
 */
export function giveCause({ id, direction, records, saved }, outage) {
  const inherited = outage.cause?.link;
  const earlier = inherited ? undefined : records.find((record) => record.id === outage.cause?.record);
  const only = earlier?.direction || direction;
  ask({
    title: "Give a cause", action: "Record the cause", harmless: true, note: { text: outage.cause?.note, optional: true }, saved,
    fields: [
      h("p", { class: "sub" }, `For the outage of ${outage.approximate ? "about " : ""}${moment(outage.start)}, ${duration(outage.unavailable_seconds)} unavailable.`),
      !!inherited && h("p", { class: "sub" }, "It now has the cause of ", h("bdi", {}, inherited), ". A cause given here is the path's own, and replaces that."),
      causeFields(outage.cause, outage.suggested_cause),
      only !== "" && h("label", { class: "check" },
        h("input", { type: "checkbox", name: "direction", value: only, checked: !!earlier?.direction }), h("span", {}, "Only for ", h("bdi", {}, only))),
    ],
    request: (value) => {
      /** @type {Partial<OperatorRecord>} with no "to", the daemon finds the outage, and for a bin's takes the whole bins */
      const cause = {
        kind: "cause", links: [id], from: outage.start, direction: value("direction") && only,
        cause: value("cause"), ticket: value("ticket"), reason: value("reason"),
      };
      // With the withdrawal, the request is refused if someone else has changed the cause meanwhile.
      const replaces = earlier && isJustFor(earlier, outage) && (earlier.direction ?? "") === cause.direction;
      return replaces ? batch({ kind: "withdrawal", withdraws: earlier.id, reason: "the cause was changed" }, cause) : batch(cause);
    },
  });
}

/**
 * @param {Incident} incident
 * @param {() => void} saved
 * @returns {void}
 */
export function explainIncident(incident, saved) {
  const explained = incident.outages.length - incident.unexplained;
  ask({
    title: "Give the incident a cause", action: "Record the cause", harmless: true, note: { text: incident.cause?.note, optional: true }, saved,
    fields: [
      h("p", { class: "sub" }, `For ${count(incident.outages.length, "outage")} on ${count(incident.links.length, "link")}, from ${moment(incident.start)}.`),
      explained > 0 && h("p", { class: "soon" }, `It replaces the cause that ${count(explained)} of them already ${explained === 1 ? "has" : "have"}.`),
      causeFields(incident.cause, incident.suggested_cause),
    ],
    request: (value) => batch({ kind: "cause", incident: incident.id, cause: value("cause"), ticket: value("ticket"), reason: value("reason") }),
  });
}

/**
 * @param {import("./api.js").Query} selection the links and the window
 * @param {string[]} kinds those that are known to be suggested there
 * @param {() => void} saved
 * @returns {void}
 */
export function acceptSuggestions(selection, kinds, saved) {
  /** @type {(records: OperatorRecord[]) => Children} */
  const describe = (records) => {
    const tally = [...new Set(records.map(({ cause }) => cause ?? ""))].map((kind) => `${count(records.filter(({ cause }) => cause === kind).length)} ${inWords(kind)}`);
    return h("p", { id: "accepted" }, records.length > 0 ? `It would record ${count(records.length, "cause")}: ${tally.join(", ")}.` : "There is no such suggestion.");
  };
  ask({
    title: "Accept suggested causes", action: "Accept them", note: false, describe, saved,
    fields: [
      h("p", { class: "sub" }, "Puts on record the cause that the evidence suggests, for each outage with no cause among the links and in the window shown."),
      h("label", {}, "Which", h("select", { name: "cause" },
        h("option", { value: "" }, "all suggestions"), kinds.map((kind) => h("option", { value: kind }, `only ${inWords(kind)}`)))),
    ],
    request: (value) => ({ route: "suggestions/accept", query: selection, body: { cause: value("cause") || undefined } }),
  });
}

/**
 * @param {OperatorRecord} record
 * @param {string} time what it covers
 * @returns {Element}
 */
function summaryOf({ reason, cause, who }, time) {
  return h("p", {}, reason || cause, h("span", { class: "sub" }, ` · ${time} · ${who}`));
}

/**
 * @param {OperatorRecord} record
 * @param {string} time what it covers
 * @param {Subject} subject
 * @returns {void}
 */
export function withdraw(record, time, { saved }) {
  const covered = [...(record.links ?? []), ...Object.entries(record.labels ?? {}).map((label) => label.join("="))];
  ask({
    title: `Withdraw this ${record.kind}`, action: "Withdraw", saved,
    fields: [
      summaryOf(record, time),
      h("p", { class: "sub" }, `It ends for all that it covers (${covered.join(", ")}), and past figures are counted again without it. The record itself is kept.`),
    ],
    request: (value) => batch({ kind: "withdrawal", withdraws: record.id, reason: value("reason") }),
  });
}

/**
 * @param {OperatorRecord} record
 * @param {string} time what it covers
 * @param {Subject} subject
 * @returns {void}
 */
export function endSchedule(record, time, { now, saved }) {
  ask({
    title: "End this schedule", action: "End it", saved,
    fields: [
      summaryOf(record, time),
      h("p", { class: "sub" }, "What it excluded before then stays excluded, for all that it covers."),
      field(`As of (a date or a time in ${record.timezone ?? zone()}; blank for now)`, "from", { placeholder: "YYYY-MM-DD" }),
    ],
    request: (value) => batch({ kind: "withdrawal", withdraws: record.id, from: value("from") || now(), reason: value("reason") }),
  });
}
