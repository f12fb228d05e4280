// @ts-check
// Data that costs more than a status, and so is not asked for each second.

import { causeOf } from "./api.js";

// Something that has changed, or failed, is asked for again no sooner than this.
const leastAgeMs = 2000;

/** @template Value */
export class Loader {
  /** @type {Value | undefined} */
  value;
  error = "";
  #key = "";
  #version = "";
  #askedAt = 0;
  #pending = false;
  #turn = 0;
  #loaded;

  /** @param {() => void} loaded is called after each reply */
  constructor(loaded) {
    this.#loaded = loaded;
  }

  /**
   * Asks if the value is missing or old. What was loaded for another key is dropped at once, so that it is never shown for this one.
   * @param {unknown} query says what is wanted
   * @param {() => Promise<Value>} load
   * @param {{maxAgeMs: number, version?: string}} freshness another version means that the value has changed
   * @returns {void}
   */
  want(query, load, { maxAgeMs, version = "" }) {
    const key = JSON.stringify(query);
    if (key !== this.#key) {
      this.#key = key;
      this.value = undefined;
      this.error = "";
      this.expire();
    }
    const doubtful = version !== this.#version || this.error !== "";
    if (!this.#pending && Date.now() - this.#askedAt > (doubtful ? leastAgeMs : maxAgeMs)) this.#ask(load, version);
  }

  /** @returns {void} makes the next want ask, and disregards a reply that is on its way */
  expire() {
    this.#askedAt = 0;
    this.#pending = false;
    this.#turn++;
  }

  /**
   * @param {() => Promise<Value>} load
   * @param {string} version
   * @returns {Promise<void>}
   */
  async #ask(load, version) {
    const turn = ++this.#turn;
    this.#pending = true;
    this.#version = version;
    const [reply] = await Promise.allSettled([load()]);
    if (turn !== this.#turn) return;
    this.#pending = false;
    this.#askedAt = Date.now();
    this.error = reply.status === "rejected" ? causeOf(reply.reason) : "";
    if (reply.status === "fulfilled") this.value = reply.value;
    this.#loaded();
  }
}
