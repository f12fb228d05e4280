// @ts-check
// Calls the daemon.

/** @typedef {Record<string, string | number | string[] | null | undefined>} Query */

/** An error reply of the API. */
export class Refusal extends Error {
  /**
   * @param {string} cause
   * @param {boolean} needsToken
   */
  constructor(cause, needsToken) {
    super(cause);
    this.needsToken = needsToken;
  }
}

/**
 * @param {Query} query
 * @returns {string} "?a=b", or nothing; empty values are left out
 */
export function queryString(query) {
  const parameters = new URLSearchParams();
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) if (value != null && value !== "") parameters.append(name, String(value));
  }
  return String(parameters) && `?${parameters}`;
}

/**
 * @param {string} route
 * @param {Query} query
 * @returns {string}
 */
export function apiURL(route, query = {}) {
  // A wall screen may have its login in the address, and fetch refuses a URL with one.
  return new URL(`api/v1/${route}${queryString(query)}`, location.origin + location.pathname).href;
}

/**
 * @param {string} url
 * @param {RequestInit} init
 * @returns {Promise<unknown>}
 */
async function call(url, init) {
  const response = await fetch(url, init);
  if (response.ok) return response.json();
  const failure = await response.json().catch(() => ({}));
  // Without a cause, it is a proxy that answers and not the daemon.
  throw failure.error ? new Refusal(failure.error, !!failure.needs_token) : new Error(`the server answered ${response.status}`);
}

/**
 * @typedef {object} Replies
 * @property {Status} status
 * @property {Choices} labels
 * @property {YearReport} report
 * @property {Recorded} records
 * @property {Evidence} evidence
 * @property {LevelSeries} levels
 * @property {Preview} schedule
 * @property {Incidents} incidents
 * @property {Overview} overview
 */

// These may wait for their turn among the reports, and then take long.
const slowRoutes = ["report", "incidents", "overview"];
const slowTimeoutMs = 120_000;

/**
 * @template {keyof Replies} Route
 * @param {Route} route
 * @param {Query} query
 * @returns {Promise<Replies[Route]>}
 */
export function get(route, query = {}) {
  const signal = AbortSignal.timeout(slowRoutes.includes(route) ? slowTimeoutMs : 15_000);
  return /** @type {Promise<Replies[Route]>} */ (call(apiURL(route, query), { signal, cache: "no-store" }));
}

/**
 * @param {string} route
 * @param {Query} query
 * @param {object} body
 * @param {string} token
 * @returns {Promise<Recorded>}
 */
export function post(route, query, body, token) {
  const headers = new Headers({ "Content-Type": "application/json", "X-Availmon-Page": "1" });
  // A header holds bytes, and the daemon compares those of UTF-8.
  if (token) headers.set("X-Availmon-Token", String.fromCharCode(...new TextEncoder().encode(token)));
  const init = { method: "POST", headers, body: JSON.stringify(body), signal: AbortSignal.timeout(slowTimeoutMs) };
  return /** @type {Promise<Recorded>} */ (call(apiURL(route, query), init));
}

/**
 * @param {unknown} error
 * @returns {string}
 */
export function causeOf(error) {
  return error instanceof Error ? error.message : String(error);
}
