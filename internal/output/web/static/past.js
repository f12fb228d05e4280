// @ts-check
// What the views of the fleet's past share: the filters, the window, and loading.

import { get } from "./api.js";
import { h } from "./dom.js";
import { Loader } from "./loader.js";
import { filterChips, filterControls, filterInWords, labelCaveat, wallFilterNote, windowPicker } from "./selection.js";
import { dateOf } from "./times.js";

const maxAgeMs = 60_000;
// Such a view is costly, so it waits for a pause in typing.
const typingPauseMs = 300;

/** @template Reply */
export class PastView {
  /** @type {Status | undefined} */
  #status;
  /** @type {Loader<Reply>} */
  #data;
  #name;
  #turn = 0;

  /**
   * @param {string} name
   * @param {() => void} redraw
   */
  constructor(name, redraw) {
    this.#name = name;
    this.#data = new Loader(redraw);
  }

  /** @returns {import("./api.js").Query} what the view asks the daemon for */
  query() {
    return {};
  }

  /** @returns {Promise<Reply>} */
  load() {
    throw new Error("each view loads its own data");
  }

  /**
   * @param {Reply | undefined} _reply
   * @returns {Children} the view's own part of the toolbar
   */
  controls(_reply) {
    return [];
  }

  /**
   * @param {Reply} _reply
   * @returns {Children}
   */
  content(_reply) {
    return [];
  }

  /** Asks again, after a change of the records. */
  reload = () => {
    this.#data.expire();
    this.#want();
  };

  /** @returns {void} */
  #want() {
    const load = async () => {
      const mine = ++this.#turn;
      if (document.activeElement?.id === "search") await new Promise((resolve) => setTimeout(resolve, typingPauseMs));
      if (mine !== this.#turn) throw new Error("a later request replaces it");
      return this.load();
    };
    this.#data.want(this.query(), load, { maxAgeMs });
  }

  /** @returns {void} */
  moved() {
    this.#want();
  }

  /** @returns {boolean} */
  ready() {
    return !!this.#status && !!this.#data.value;
  }

  /** @returns {Promise<Status>} only for the clock and the warnings */
  ask() {
    return get("status", { limit: 0 });
  }

  /**
   * @param {Status} status
   * @returns {void}
   */
  take(status) {
    this.#status = status;
    this.#want();
  }

  /** @returns {string} */
  title() {
    return [this.#name, filterInWords()].filter(Boolean).join(" · ");
  }

  /**
   * @param {boolean} lost
   * @returns {Children}
   */
  render(lost) {
    if (!this.#status) return !lost && h("p", { class: "empty sub" }, "Loading…");
    const { value, error } = this.#data;
    return [
      h("h1", { class: "unseen" }, this.#name),
      wallFilterNote(),
      h("div", { class: "toolbar" }, windowPicker(dateOf(this.#status.time), { months: true, clears: { offset: null } }), filterControls(),
        h("div", { class: "chips" }, filterChips(["link", "label", "state"]), this.controls(value))),
      h("div", {}, !!labelCaveat() && h("p", { class: "sub caveat" }, labelCaveat()), !!error && !lost && h("p", { class: "card empty", id: "failure", role: "alert" }, error)),
      h("div", {}, value ? this.content(value) : !error && h("p", { class: "empty sub" }, "Loading…")),
    ];
  }
}
