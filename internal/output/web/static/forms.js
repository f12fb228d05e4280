// @ts-check
// The forms that put an operator's act on record.

import { Refusal, causeOf, get, submit } from "./api.js";
import { byID, h, preference, show } from "./dom.js";
import { dateTime, duration, zone } from "./format.js";

/** @typedef {{id: string, direction: string, now: () => string, saved: () => void}} Subject the link and direction shown, the daemon's time, and what to do after a change */

const causes = ["propagation", "equipment", "power", "interference", "human", "other"];

// Kept only until the page is closed or loaded again.
let token = "";

/**
 * @param {string} label
 * @param {string} name
 * @param {import("./dom.js").Attributes} attributes
 * @returns {Element}
 */
function field(label, name, attributes = {}) {
  return h("label", {}, label, h("input", { name, autocomplete: "off", ...attributes }));
}

/**
 * @param {HTMLFormElement | undefined} form
 * @returns {(name: string) => string}
 */
function valuesOf(form) {
  const data = new FormData(form);
  return (name) => String(data.get(name) ?? "").trim();
}

/**
 * Opens a form, which also asks who and why, and for the token once the daemon wants one.
 * @param {string} title
 * @param {Children} fields
 * @param {{why?: string, action: string, saved: () => void}} options
 * @param {(value: (name: string) => string) => Partial<OperatorRecord> | Partial<OperatorRecord>[]} recordOf several are sent in order
 * @returns {void}
 */
function ask(title, fields, { why, action, saved }, recordOf) {
  const dialog = /** @type {HTMLDialogElement} */ (byID("dialog"));
  const problem = h("p", { id: "problem", class: "short", role: "alert" });
  const tokenField = h("label", { hidden: true }, "Write token (http.write_token)", h("input", { name: "token", type: "password", autocomplete: "off", value: token }));
  const send = h("button", { id: "send", class: "primary" }, action);
  /** @type {(event: Event) => Promise<void>} */
  const onsubmit = async (event) => {
    event.preventDefault();
    const value = valuesOf(/** @type {HTMLFormElement} */ (event.target));
    send.toggleAttribute("disabled", true);
    problem.textContent = "";
    try {
      for (const record of [recordOf(value)].flat()) await submit({ who: preference("who", value("who")), reason: value("reason"), ...record }, value("token"));
      token = value("token");
      dialog.close();
      saved();
    } catch (error) {
      problem.textContent = error instanceof Refusal ? causeOf(error) : `availmon did not answer (${causeOf(error)}). Look at the operator records before trying again.`;
      if (error instanceof Refusal && error.status === 401) {
        problem.textContent = value("token") ? "That is not the write token. Nothing was recorded." : "This daemon needs its write token for changes. Nothing was recorded yet.";
        tokenField.removeAttribute("hidden");
        tokenField.querySelector("input")?.focus();
      }
    }
    send.removeAttribute("disabled");
  };
  dialog.replaceChildren(h("form", { onsubmit }, h("h2", { id: "dialog-title" }, title), fields,
    field("Why", "reason", { required: true, value: why }), field("Who", "who", { required: true, value: preference("who"), placeholder: "Your name" }), tokenField, problem,
    h("div", { class: "actions" }, h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"), send)));
  dialog.showModal();
}

/**
 * @param {string} id
 * @param {Period | undefined} outage its times fill the form in, unless they are a guess
 * @param {() => void} saved
 * @returns {void}
 */
export function addExclusion(id, outage, saved) {
  // The offset stays, since the hour that a change of clock repeats needs it.
  /** @type {(time: string | null | undefined) => import("./dom.js").Attributes} */
  const instant = (time) => ({ value: !outage?.approximate && time?.replace("T", " "), placeholder: "YYYY-MM-DD hh:mm:ss" });
  const preview = h("div", { id: "preview", class: "sub", "aria-live": "polite" });
  let turn = 0;
  /** @type {(event: Event) => Promise<void>} */
  const oninput = async (event) => {
    const mine = ++turn;
    const value = valuesOf(/** @type {HTMLInputElement} */ (event.target).form ?? undefined);
    const said = await occurrences(timesOf(value));
    if (mine === turn) show(preview, said);
  };
  ask("Add an exclusion", h("div", { class: "fields", oninput },
    h("p", { class: "sub" }, "Takes this time out of the count of ", h("bdi", {}, id), `, in all directions. Times without an offset are in ${zone()}.`),
    outage?.approximate && h("p", { class: "soon" }, "This outage's times are a guess. Give those of the work itself; a bin that they cut leaves a range."),
    h("div", { class: "pair" }, field("From", "from", instant(outage?.start)), field("To", "to", instant(outage?.end))),
    h("details", {}, h("summary", {}, "Repeat"), h("p", { class: "sub" }, "From and To are then optional bounds. TUE#2 is the second Tuesday, and L the last day of the month."),
      h("div", { class: "schedule" }, field("Cron schedule", "cron", { placeholder: "0 4 * * SUN" }), field("For", "duration", { placeholder: "2h" }), field("Or until", "until", { placeholder: "08:00" })),
      preview),
  ), { action: "Exclude", saved }, (value) => ({ kind: "exclusion", links: [id], ...timesOf(value) }));
}

/**
 * @param {(name: string) => string} value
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
      !!warning && h("p", { class: "soon" }, warning), next.length > 0 ? "Next:" : "It has no occurrence still to come.",
      h("ul", { class: "notes" }, next.map(({ from, to }) => h("li", {}, `${dateTime(from)} to ${dateTime(to)}`))),
    ];
  } catch (error) {
    return causeOf(error);
  }
}

/**
 * @param {Subject} subject
 * @param {Period} outage
 * @returns {void}
 */
export function giveCause({ id, direction, saved }, outage) {
  ask("Give a cause", [
    h("p", { class: "sub" }, `For the outage of ${outage.approximate ? "about " : ""}${dateTime(outage.start)}, ${duration(outage.unavailable_seconds)} unavailable.`),
    h("div", { class: "pair" },
      h("label", {}, "Cause", h("select", { name: "cause", required: true }, h("option", { value: "" }, "Choose…"), causes.map((cause) => h("option", { selected: cause === outage.cause?.kind }, cause)))),
      field("Ticket (optional)", "ticket", { value: outage.cause?.ticket })),
    direction !== "" && h("label", { class: "check" }, h("input", { type: "checkbox", name: "direction", value: direction }), h("span", {}, "Only for ", h("bdi", {}, direction))),
  ], { why: outage.cause?.note, action: "Record the cause", saved }, (value) => ({
    kind: "cause", links: [id], from: outage.start, to: outage.end ?? "", direction: value("direction") && direction, cause: value("cause"), ticket: value("ticket"),
  }));
}

/**
 * @param {OperatorRecord} record
 * @param {string} time what it covers
 * @param {() => void} saved
 * @returns {void}
 */
export function withdraw(record, time, saved) {
  const covered = [...(record.links ?? []), ...Object.entries(record.labels ?? {}).map((label) => label.join("="))];
  ask(`Withdraw this ${record.kind}`, [
    h("p", {}, record.reason, h("span", { class: "sub" }, ` · ${time} · ${record.who}`)),
    h("p", { class: "sub" }, `It ends for all that it covers (${covered.join(", ")}), and past figures are counted again without it. The record itself is kept.`),
  ], { action: "Withdraw", saved }, () => ({ kind: "withdrawal", withdraws: record.id }));
}

/**
 * Records the schedule again with an end, and then withdraws the open one. In that order, a failure between the two changes no figure.
 * @param {OperatorRecord} record
 * @param {string} time what it covers
 * @param {Subject} subject
 * @returns {void}
 */
export function endSchedule({ id, who, at, reason, links, labels, from, cron, duration: length, until, timezone }, time, { now, saved }) {
  ask("End this schedule now", [
    h("p", {}, reason, h("span", { class: "sub" }, ` · ${time} · ${who}`)),
    h("p", { class: "sub" }, "What it has excluded stays excluded, for all that it covers. It is recorded again with an end, and this record is withdrawn."),
  ], { action: "End it", saved }, (value) => [
    // Reports show when an exclusion was recorded, and this one was not made after the event.
    { kind: "exclusion", links, labels, from, to: now(), cron, duration: length, until, timezone, reason: reason.includes("(first recorded on ") ? reason : `${reason.slice(0, 900)} (first recorded on ${at.slice(0, 10)} by ${who.slice(0, 80)} as ${id})` },
    { kind: "withdrawal", withdraws: id, reason: `${value("reason")} (it holds until ${now()})` },
  ]);
}
