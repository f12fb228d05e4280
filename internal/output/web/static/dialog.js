// @ts-check
// The dialog in which an operator's act is checked and then put on record, in one request.

import { Refusal, causeOf, post } from "./api.js";
import { expireChoices } from "./choices.js";
import { byID, h, preference, show } from "./dom.js";
import { effectOf } from "./effect.js";

/** @typedef {(name: string) => string} Values gives what a field of the form holds */
/** @typedef {{route: string, query?: import("./api.js").Query, body: object}} Request */

/**
 * @typedef {object} Act
 * @property {string} title
 * @property {Children} fields
 * @property {string} action the words on the button that does it
 * @property {(value: Values) => Request} request
 * @property {() => void} saved is called when the records may have changed
 * @property {{text?: string, optional: boolean} | false} [note] what stands in place of the usual "Why", or false for nothing
 * @property {boolean} [harmless] if it changes no figure, it needs no second look
 * @property {(records: OperatorRecord[]) => Children} [describe] says more of what would be recorded
 */

// Kept only until the page is closed or loaded again.
let token = "";

/**
 * @param {string} label
 * @param {string} name
 * @param {import("./dom.js").Attributes} attributes
 * @returns {Element}
 */
export function field(label, name, attributes = {}) {
  return h("label", {}, label, h("input", { name, autocomplete: "off", ...attributes }));
}

/**
 * @param {HTMLFormElement | undefined} form
 * @returns {Values}
 */
export function valuesOf(form) {
  const data = new FormData(form);
  return (name) => String(data.get(name) ?? "").trim();
}

/**
 * Tells how an act ended whose form was closed before the reply came.
 * @param {string} text
 * @param {boolean} bad
 * @returns {void}
 */
function notify(text, bad) {
  const notice = byID("notice");
  show(notice, h("p", { class: `banner ${bad ? "bad" : "warn"}` }, h("span", {}, text), h("button", { onclick: () => show(notice, []) }, "Dismiss")));
}

/**
 * @param {unknown} error
 * @param {boolean} saving it was no dry run
 * @param {boolean} hadToken
 * @returns {string}
 */
function problemOf(error, saving, hadToken) {
  if (!(error instanceof Refusal)) {
    return `availmon did not answer (${causeOf(error)}). ${saving ? "Look at the operator records before trying again." : "Nothing was recorded."}`;
  }
  if (!error.needsToken) return causeOf(error);
  return hadToken ? "That is not the write token. Nothing was recorded." : "This daemon needs its write token for changes. Nothing was recorded yet.";
}

/**
 * Opens a form. Its button first shows what the act would change, and then does it.
 * @param {Act} act
 * @returns {void}
 */
export function ask({ title, fields, action, request, saved, note, harmless, describe }) {
  const dialog = /** @type {HTMLDialogElement} */ (byID("dialog"));
  const firstStep = harmless ? action : "Show what changes";
  const effect = h("div", { id: "effect", role: "status" });
  const problem = h("p", { id: "problem", class: "short", role: "alert" });
  const tokenField = h("label", { hidden: true }, "Write token (http.write_token)", h("input", { name: "token", type: "password", autocomplete: "off", value: token }));
  /** @type {EventListener} the second click of a double click must not confirm what nobody has read */
  const onclick = (event) => {
    if (/** @type {MouseEvent} */ (event).detail > 1) event.preventDefault();
  };
  const send = h("button", { id: "send", class: "primary", onclick }, firstStep);
  const isOpen = () => dialog.open && form.isConnected;
  let edits = 0;
  let checked = false;
  let busy = false;

  /** @type {(value: Values, dryRun: boolean) => Promise<Recorded>} */
  const call = (value, dryRun) => {
    const { route, query, body } = request(value);
    return post(route, { ...query, dry_run: dryRun ? "true" : null }, { who: preference("who", value("who")), ...body }, value("token"));
  };

  /** @type {(value: Values) => Promise<boolean>} it is true if the act can be done at once */
  const check = async (value) => {
    const editsBefore = edits;
    const reply = await call(value, true);
    token = value("token");
    if (!isOpen() || edits !== editsBefore) return false;
    if (harmless && !reply.effect?.affected) return true;
    show(effect, [describe?.(reply.records), effectOf(reply.effect)]);
    checked = true;
    send.textContent = harmless ? "Confirm" : action;
    send.scrollIntoView({ block: "nearest" });
    return false;
  };

  const uncheck = () => {
    checked = false;
    send.textContent = firstStep;
    show(effect, []);
  };

  /** @type {(event: Event) => Promise<void>} */
  const onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    const value = valuesOf(form);
    let saving = false;
    busy = true;
    send.setAttribute("aria-disabled", "true"); // a disabled button would lose the keyboard's focus
    problem.textContent = "";
    try {
      saving = checked || (await check(value));
      if (saving) {
        await call(value, false);
        if (isOpen()) dialog.close();
        else notify(`${title}: it was recorded, since it had been sent before the form was closed.`, false);
      }
    } catch (error) {
      uncheck();
      problem.textContent = problemOf(error, saving, value("token") !== "");
      if (saving && !isOpen()) notify(`${title}: ${problem.textContent}`, true);
      if (error instanceof Refusal && error.needsToken && isOpen()) {
        tokenField.removeAttribute("hidden");
        tokenField.querySelector("input")?.focus();
      }
    }
    // A refusal may mean that someone else has changed the records.
    if (saving || problem.textContent) saved();
    if (saving) expireChoices();
    busy = false;
    send.removeAttribute("aria-disabled");
  };

  /** @type {EventListener} */
  const oninput = (event) => {
    if (["who", "reason", "token"].includes(/** @type {HTMLInputElement} */ (event.target).name)) return;
    edits++;
    uncheck();
  };

  const form = /** @type {HTMLFormElement} */ (h("form", { onsubmit, oninput }, h("h2", { id: "dialog-title" }, title), fields,
    note !== false && field(note?.optional ? "Note (optional)" : "Why", "reason", { required: !note?.optional, value: note?.text }),
    field("Who", "who", { required: true, value: preference("who"), placeholder: "Your name" }), tokenField, effect, problem,
    h("div", { class: "actions" }, h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"), send)));
  dialog.replaceChildren(form);
  dialog.showModal();
}
