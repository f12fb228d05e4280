// @ts-check
// What an act would do to the figures, as the daemon's dry run gives it.

import { h } from "./dom.js";
import { count, duration, money, target } from "./format.js";
import { words } from "./signs.js";

/** @type {[name: string, write: (outcome: Outcome) => string][]} */
const facts = [
  ["", (o) => words[o.verdict]],
  ["unavailable ", (o) => duration(o.unavailable_seconds)],
  ["excluded ", (o) => duration(o.excluded_seconds)],
  ["outages ", (o) => count(o.outages)],
  ["credit ", (o) => (o.amount ? money(o.amount, o.currency) : target(o.credit ?? 0))],
];

/**
 * @param {ChangedPeriod} changed
 * @returns {Element}
 */
function line({ period, sla, scope, before, after }) {
  const changes = facts.flatMap(([name, write]) => (write(before) === write(after) ? [] : `${name}${write(before)}\u00a0→\u00a0${write(after)}`));
  return h("li", { class: before.verdict !== after.verdict && "verdict" },
    h("span", { class: "sub" }, period, ", ", sla ? ["SLA ", h("bdi", {}, sla)] : h("bdi", {}, scope), ": "), changes.join(", "));
}

/**
 * @param {Effect | undefined} effect
 * @returns {Children}
 */
export function effectOf(effect) {
  if (!effect?.affected) return h("p", { class: "soon" }, "This changes no figure so far.");
  const unlisted = effect.affected - effect.links.length;
  return [
    h("p", {}, h("b", {}, "This would change:")),
    h("div", { class: "changed", tabindex: 0 },
      effect.links.map(({ id, periods }) => [h("bdi", {}, id), h("ul", {}, periods.map(line))]),
      unlisted > 0 && h("p", { class: "sub" }, `and ${count(unlisted)} more`)),
  ];
}
