// @ts-check
// The address is the page's whole state, so that every view can be bookmarked and sent.

import { queryString } from "./api.js";

/** @typedef {import("./api.js").Query} Query */

/** @returns {URLSearchParams} */
export function parameters() {
  return new URLSearchParams(location.search);
}

/** @returns {boolean} */
export function onLinkPage() {
  return location.pathname.endsWith("/link");
}

/**
 * @param {Query} query
 * @returns {string}
 */
export function fleetURL(query = {}) {
  return `./${queryString(query)}`;
}

/**
 * The id goes in the query: in a path, browsers and proxies would rewrite "a/b" and "..".
 * @param {string} id
 * @param {Query} query
 * @returns {string}
 */
export function linkURL(id, query = {}) {
  return `link${queryString({ id, ...query })}`;
}

/**
 * @param {Query} changes null removes a parameter
 * @returns {string} the present address, changed
 */
export function here(changes) {
  const present = parameters();
  const query = Object.fromEntries([...present.keys()].map((name) => [name, present.getAll(name)]));
  return (onLinkPage() ? "link" : "./") + queryString({ ...query, ...changes });
}

/**
 * @param {string} url
 * @param {boolean} replace leaves no entry in the history
 * @returns {void}
 */
export function go(url, replace = false) {
  history[replace ? "replaceState" : "pushState"](null, "", url);
  dispatchEvent(new PopStateEvent("popstate"));
}
