// @ts-check
// Calls the daemon.

/** @typedef {Record<string, string | number | string[] | null | undefined>} Query */

/** An error reply of the API. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} cause
   */
  constructor(status, cause) {
    super(cause);
    this.status = status;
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
  throw failure.error ? new Refusal(response.status, failure.error) : new Error(`the server answered ${response.status}`);
}

/**
 * @typedef {{status: Status, labels: Choices, report: YearReport, records: {records: OperatorRecord[]}, evidence: Evidence, schedule: Preview}} Replies
 */

/**
 * @template {keyof Replies} Route
 * @param {Route} route
 * @param {Query} query
 * @returns {Promise<Replies[Route]>}
 */
export function get(route, query = {}) {
  const signal = AbortSignal.timeout(route === "report" ? 45_000 : 15_000);
  return /** @type {Promise<Replies[Route]>} */ (call(apiURL(route, query), { signal, cache: "no-store" }));
}

/**
 * @param {Partial<OperatorRecord>} record
 * @param {string} token
 * @returns {Promise<unknown>}
 */
export function submit(record, token) {
  const headers = new Headers({ "Content-Type": "application/json" });
  // A header holds bytes, and the daemon compares those of UTF-8.
  if (token) headers.set("X-Availmon-Token", String.fromCharCode(...new TextEncoder().encode(token)));
  return call(apiURL("records"), { method: "POST", headers, body: JSON.stringify(record), signal: AbortSignal.timeout(30_000) });
}

/**
 * @param {unknown} error
 * @returns {string}
 */
export function causeOf(error) {
  return error instanceof Error ? error.message : String(error);
}
