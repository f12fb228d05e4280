// @ts-check
// What the menus offer: the fleet's labels, SLAs and causes.

import { get } from "./api.js";
import { Loader } from "./loader.js";

const maxAgeMs = 300_000;

/** @type {Choices} */
const none = { labels: [], slas: [], causes: [], explains: false };

/** @type {Loader<Choices>} */
const loader = new Loader(() => dispatchEvent(new Event("redraw")));

/** @returns {Choices} */
export function choices() {
  return loader.value ?? none;
}

/**
 * @param {Status} status
 * @returns {void}
 */
export function refreshChoices(status) {
  loader.want("", () => get("labels"), { maxAgeMs, version: status.config_loaded });
}

/** @returns {void} */
export function expireChoices() {
  loader.expire();
}
