// @ts-check
// Tables and their pages.

import { h } from "./dom.js";
import { count } from "./format.js";
import { here, parameters } from "./route.js";

const pageSize = 12;

/**
 * A table whose cells know their column's name, which a phone shows in place of the heading.
 * @param {Children[]} headings
 * @param {Children} rows
 * @returns {Element}
 */
export function table(headings, rows) {
  const heads = headings.map((heading) => (heading instanceof HTMLTableCellElement ? heading : h("th", { scope: "col" }, heading)));
  const body = h("tbody", {}, rows);
  for (const row of body.children) {
    [...row.children].forEach((cell, i) => row.children.length > 1 && cell.setAttribute("data-name", heads[i]?.textContent ?? ""));
  }
  return h("div", { class: "scroll" }, h("table", { class: "list stacks" }, h("thead", {}, h("tr", {}, heads)), body));
}

/**
 * A table of one page of the items, the last of them first.
 * @template Item
 * @param {Item[]} items
 * @param {string} parameter the one that holds the page's number
 * @param {Children[]} headings
 * @param {(item: Item) => Children} row
 * @param {Item} [chosen] unless the address gives a page, the one with this item is shown
 * @returns {Children}
 */
export function pagedTable(items, parameter, headings, row, chosen) {
  if (items.length === 0) return h("p", { class: "sub" }, "None recorded.");
  const ordered = [...items].reverse();
  const pages = Math.ceil(items.length / pageSize);
  const pageOfChosen = chosen === undefined ? 1 : Math.floor(ordered.indexOf(chosen) / pageSize) + 1;
  const page = Math.min(Math.max(Math.floor(Number(parameters().get(parameter))) || pageOfChosen, 1), pages);
  return [
    table(headings, ordered.slice((page - 1) * pageSize, page * pageSize).map(row)),
    pages > 1 && h("nav", { class: "pager", "aria-label": "Pages" },
      step("Previous", page > 1 && here({ [parameter]: page - 1 })), `${page} of ${pages}`, step("Next", page < pages && here({ [parameter]: page + 1 }))),
  ];
}

/**
 * @param {string} name
 * @param {string | false} href
 * @param {() => void} [onclick]
 * @returns {Element}
 */
function step(name, href, onclick) {
  return h("a", { class: "button", href, "aria-disabled": !href && "true", onclick: href && onclick }, name);
}

/**
 * The pages of a list that the daemon gives a part of.
 * @param {{offset: number, shown: number, total: number, size: number}} part
 * @returns {Children}
 */
export function pager({ offset, shown, total, size }) {
  /** @type {(name: string, to: number, possible: boolean) => Element} */
  const jump = (name, to, possible) => step(name, possible && here({ offset: to || null }), () => scrollTo(0, 0));
  const more = offset + shown < total;
  return shown > 0 && total > shown && h("nav", { class: "pager", "aria-label": "Pages" },
    jump("First", 0, offset > 0), jump("Previous", Math.max(offset - size, 0), offset > 0),
    h("span", { id: "range" }, `${count(offset + 1)}–${count(offset + shown)} of ${count(total)}`),
    jump("Next", offset + size, more), jump("Last", Math.floor((total - 1) / size) * size, more));
}
