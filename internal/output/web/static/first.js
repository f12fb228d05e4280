// @ts-check
// What a daemon with no links shows.

import { apiURL } from "./api.js";
import { h } from "./dom.js";

const trialLink = "first-link";

/**
 * @param {string} text
 * @returns {string} one word for a POSIX shell
 */
function quoted(text) {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/**
 * @param {string} id
 * @param {string} command
 * @returns {Element}
 */
function snippet(id, command) {
  /** @type {EventListener} */
  const copy = (event) => {
    getSelection()?.selectAllChildren(/** @type {Element} */ (document.getElementById(id)));
    // Without TLS there is no clipboard, and the selection has to do.
    navigator.clipboard?.writeText(command).then(() => Object.assign(event.target ?? {}, { textContent: "Copied" }), () => {});
  };
  return h("div", { class: "snippet" }, h("pre", { id }, command), h("button", { onclick: copy }, "Copy"));
}

/**
 * @param {string} id
 * @returns {string} the command that removes a link that is not in the config
 */
function removal(id) {
  return `availmon retract --server ${quoted(location.origin + location.pathname.replace(/\/[^/]*$/, ""))} --link ${quoted(id)} --all --reason trial`;
}

/**
 * @param {LinkStatus} link
 * @returns {Children} how to remove it, if it is the link that the first steps made
 */
export function trialNote({ id, configured }) {
  return id === trialLink && !configured && h("div", { class: "card", id: "trial" },
    h("p", {}, "The trial link turns silent and raises an alert once it has not reported for two minutes. This removes it:"), snippet("remove-trial", removal(id)));
}

/**
 * @param {Status} status
 * @returns {Element}
 */
export function firstSteps({ feed }) {
  const indication = `'{"link":"${trialLink}","direction":"forward","time":'$(($(date +%s) - 60))',"ses":false,"seconds":60}'`;
  const server = (feed.server ?? "").replace(/\/\/(0\.0\.0\.0|\[::\]):/, `//${location.hostname}:`);
  return h("section", { class: "card first" },
    h("h1", {}, "No links yet"),
    h("p", {}, "A link appears here with its first indication; it needs no configuration. This reports the last minute as free of SES:"),
    snippet("by-curl", `curl ${quoted(apiURL("import"))} --data-binary \\\n  ${indication}`),
    h("p", {}, "Equipment sends the same over NATS. With the nats CLI:"),
    snippet("by-nats", `nats --server ${quoted(server)} request ${quoted(feed.subject)} \\\n  ${indication}`),
    h("p", {}, "A link that stops reporting raises an alert after two minutes, so remove the trial link afterwards:"),
    snippet("remove-trial", removal(trialLink)),
    h("p", { class: "sub" }, "If the config sets a login or a write token, add ", h("code", {}, "--user NAME"), " and ", h("code", {}, "-H 'X-Availmon-Token: TOKEN'"),
      " to curl, or ", h("code", {}, "--user"), " and ", h("code", {}, "--password"), " to nats. For a simulated fleet, run ", h("code", {}, "availmon run --demo"), "."),
  );
}
