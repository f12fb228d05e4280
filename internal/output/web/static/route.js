// @ts-check
// The address is the page's whole state, so that every view can be bookmarked and sent.

import { queryString } from "./api.js";

/** @typedef {import("./api.js").Query} Query */
/** @typedef {"fleet" | "incidents" | "overview" | "link"} Page */

/** @returns {URLSearchParams} */
export function parameters() {
  return new URLSearchParams(location.search);
}

/**
 * @param {string[]} names
 * @returns {Record<string, string[]>} those of the address's parameters
 */
export function picked(names) {
  const present = parameters();
  return Object.fromEntries(names.map((name) => [name, present.getAll(name).filter(Boolean)]));
}

/**
 * @param {string} name
 * @returns {boolean} the parameter is there, and does not say no
 */
export function switchedOn(name) {
  return !/^(0|false|no|off)$/i.test(parameters().get(name) ?? "0");
}

/** @returns {Page} */
export function page() {
  const last = location.pathname.split("/").at(-1);
  return last === "link" || last === "incidents" || last === "overview" ? last : "fleet";
}

/**
 * @param {Page} to
 * @param {Query} query
 * @returns {string}
 */
export function pageURL(to, query = {}) {
  return (to === "fleet" ? "./" : to) + queryString(query);
}

/**
 * The id goes in the query: in a path, browsers and proxies would rewrite "a/b" and "..".
 * @param {string} id
 * @param {Query} query
 * @returns {string}
 */
export function linkURL(id, query = {}) {
  return pageURL("link", { id, ...query });
}

/**
 * @param {string} id
 * @param {Outage} span the link's page shows its first outage in this time, in whatever year and scope
 * @param {string} [scope] the one to look in first
 * @returns {string}
 */
export function outageURL(id, { start, end }, scope) {
  return linkURL(id, { scope, outage: start, until: end ?? "now" });
}

/**
 * @param {Query} changes null removes a parameter
 * @returns {string} the present address, changed
 */
export function here(changes = {}) {
  const present = parameters();
  // An empty parameter would be dropped, and a bare "wall" means that it is on.
  const query = Object.fromEntries([...present.keys()].map((name) => [name, name === "wall" ? present.get(name) || 1 : present.getAll(name)]));
  return pageURL(page(), { ...query, ...changes });
}

/**
 * @param {string} href
 * @returns {boolean} it is one of the page's own views
 */
export function isOwn(href) {
  return /^(\.\/|link|incidents|overview)(\?|$)/.test(href);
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

/** @typedef {{page: Page, url: string, scroll: number}} Place */

/** @type {Place} */
let list = { page: "fleet", url: "./", scroll: 0 };
try {
  list = JSON.parse(sessionStorage.getItem("availmon.list") ?? "null") ?? list;
} catch {
  // Some browsers forbid storage. The place then lasts until the page is loaded again.
}

/** @returns {Place} the list from which a link's page was reached, with its filters and how far it was scrolled */
export function lastList() {
  return list;
}

/** @returns {void} */
export function rememberList() {
  if (page() === "link") return;
  list = { page: page(), url: here(), scroll: scrollY };
  try {
    sessionStorage.setItem("availmon.list", JSON.stringify(list));
  } catch {
    // As above.
  }
}
