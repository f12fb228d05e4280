// @ts-check
// The dated changes of a link's terms.

import { h } from "./dom.js";
import { dateOrMoment } from "./times.js";

/**
 * @param {Change} change
 * @returns {string} why it was made, or else what it changed
 */
export function changeName({ reason, keys }) {
  return reason || `${keys.map(({ key }) => key).join(", ")} changed`;
}

/**
 * @param {Entry} entry
 * @param {string} date
 * @returns {Change[]}
 */
export function changesOn(entry, date) {
  return entry.changes?.filter(({ from }) => from.startsWith(date)) ?? [];
}

/**
 * @param {Entry} entry
 * @param {string} now
 * @returns {Element | undefined}
 */
export function changes(entry, now) {
  /** @type {(value: string) => Element} */
  const shown = (value) => (value ? h("code", {}, value) : h("span", { class: "sub" }, "not set"));
  return entry.changes && h("section", { class: "card", id: "changes" },
    h("header", {}, h("h2", {}, "Changes"), h("span", { class: "sub" }, "Each second counts by the route and labels of its time, and a window by the objective at its end.")),
    h("ol", {}, entry.changes.map(({ from, reason, keys }) => h("li", {},
      h("div", {}, h("b", {}, dateOrMoment(from)), Date.parse(from) > Date.parse(now) && h("span", { class: "tag planned" }, "to come"), h("bdi", { class: "reason" }, reason)),
      h("dl", {}, keys.map(({ key, before, after }) => [h("dt", { class: "sub" }, key), h("dd", {}, before !== after && [h("del", {}, shown(before)), " → "], shown(after))]))))));
}
