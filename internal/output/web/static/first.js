// @ts-check
// What a daemon with no links shows.

import { apiURL } from "./api.js";
import { h } from "./dom.js";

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
 * @param {Status} status
 * @returns {Element}
 */
export function firstSteps({ feed }) {
  const indication = `'{"link":"first-link","direction":"forward","time":'$(($(date +%s) - 60))',"ses":false,"seconds":60}'`;
  const server = (feed.server ?? "").replace(/\/\/(0\.0\.0\.0|\[::\]):/, `//${location.hostname}:`);
  return h("section", { class: "card first" },
    h("h1", {}, "No links yet"),
    h("p", {}, "A link appears here with its first indication; it needs no configuration. This reports the last minute as free of SES:"),
    snippet("by-curl", `curl ${quoted(apiURL("import"))} --data-binary \\\n  ${indication}`),
    h("p", {}, "Equipment sends the same over NATS. With the nats CLI:"),
    snippet("by-nats", `nats --server ${quoted(server)} request ${quoted(feed.subject)} \\\n  ${indication}`),
    h("p", { class: "sub" }, "If the config sets a login or a write token, add ", h("code", {}, "--user NAME"), " and ", h("code", {}, "-H 'X-Availmon-Token: TOKEN'"),
      " to curl, or ", h("code", {}, "--user"), " and ", h("code", {}, "--password"), " to nats. For a simulated fleet, run ", h("code", {}, "availmon run --demo"), "."),
  );
}
