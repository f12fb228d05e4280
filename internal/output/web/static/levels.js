// @ts-check
// The received level beside the outages: for one day, to see a fade, and for the year, to see a slow loss.

import { get } from "./api.js";
import { byID, h, svg } from "./dom.js";
import { directionsOf } from "./errors.js";
import { count, duration } from "./format.js";
import { Loader } from "./loader.js";
import { here, parameters } from "./route.js";
import { dateTime, moment, monthName, unix } from "./times.js";

const maxAgeMs = 60_000;

export class Levels {
  /** @type {Loader<LevelSeries>} */
  #year;
  /** @type {Loader<LevelSeries>} */
  #day;
  #id;

  /**
   * @param {string} id
   * @param {() => void} redraw
   */
  constructor(id, redraw) {
    this.#id = id;
    this.#year = new Loader(redraw);
    this.#day = new Loader(redraw);
  }

  /**
   * @param {Status} status the link's
   * @param {Interval} window
   * @param {Period | undefined} outage the one chosen
   * @returns {void}
   */
  load(status, { from, to }, outage) {
    const { levels: extent, revision } = status.links[0];
    if (!extent) return;
    const freshness = { maxAgeMs, version: String(revision) };
    this.#year.want([from, to], () => get("levels", { link: this.#id, from, to }), freshness);
    const latest = dateTime(Math.min(unix(extent.to), unix(to)) - 1);
    const day = (outage?.start ?? parameters().get("day") ?? latest).slice(0, 10);
    this.#day.want(day, () => get("levels", { link: this.#id, day }), freshness);
  }

  /**
   * @param {Entry} entry
   * @param {string} scope
   * @returns {Children}
   */
  render(entry, scope) {
    const year = this.#year.value;
    const day = this.#day.value;
    const error = this.#year.error || this.#day.error;
    const names = directionsOf(entry, scope).filter((name) => year?.directions.some((direction) => direction.name === name && direction.levels.length > 0));
    if (!error && names.length === 0) return false;
    const viewWidth = byID("view").clientWidth - 70;
    const beside = viewWidth > 900;
    const width = Math.max(beside ? (viewWidth - 24) / 2 : viewWidth, 280);
    /** @type {(series: LevelSeries | undefined, name: string, kind: "day" | "year") => Children} */
    const figure = (series, name, kind) => series && h("figure", { class: `of-${kind}` },
      h("figcaption", {}, h("bdi", {}, name), kind === "day" ? `, ${series.from.slice(0, 10)}` : ", the year"), chart(series, name, entry.scopes[name], width, kind));
    /** @type {(shape: string, meaning: string) => Element} */
    const key = (shape, meaning) => h("span", {}, svg("svg", { class: "chart", width: 24, height: 12, "aria-hidden": "true" },
      ["usual", "design"].includes(shape) ? svg("path", { class: shape, d: "M0 6h24" }) : svg("rect", { class: shape, width: 24, height: 12 })), meaning);
    const controlled = day?.directions.some(({ levels }) => levels.some(({ faded_to: faded }) => faded !== undefined));
    return h("section", { class: "card", id: "levels" },
      h("header", {}, h("h2", {}, "Received level"), h("span", { class: "sub" }, error ? `It cannot be shown: ${error}` : "In dBm. Pick a day or an outage to see that day.")),
      names.map((name) => h("div", { class: beside ? "charts beside" : "charts" }, figure(year, name, "year"), figure(day, name, "day"))),
      h("div", { class: "legend" }, key("level", "least to greatest"), key("usual", "the day's median"), controlled && key("hidden-fade", "fade that power control made up for"),
        year?.design_level !== undefined && key("design", "design level"), key("outage", "outage")));
  }
}

/**
 * @param {number} from
 * @param {number} to
 * @param {"day" | "year"} kind
 * @param {boolean} narrow
 * @returns {[second: number, label: string][]}
 */
function ticks(from, to, kind, narrow) {
  /** @type {[number, string][]} */
  const list = [];
  for (let at = from; at < to; at += kind === "day" ? 3600 : 86400) {
    const time = dateTime(kind === "day" ? at : at + 43_200); // noon, since the clocks change
    if (kind === "day" && Number(time.slice(11, 13)) % (narrow ? 6 : 3) === 0) list.push([at, time.slice(11, 16)]);
    if (kind === "year" && time.slice(8, 10) === "01" && (Number(time.slice(5, 7)) - 1) % (narrow ? 3 : 2) === 0) {
      list.push([at, time.slice(5, 7) === "01" ? time.slice(0, 4) : monthName(time)]);
    }
  }
  return list;
}

/**
 * @param {LevelSeries} series
 * @param {string} name the direction
 * @param {Scope} scope its figures
 * @param {number} width
 * @param {"day" | "year"} kind
 * @returns {Element}
 */
function chart(series, name, scope, width, kind) {
  const levels = series.directions.find((direction) => direction.name === name)?.levels ?? [];
  if (levels.length === 0) return h("p", { class: "sub" }, "No level was reported.");
  const box = { left: 40, right: width - 8, top: 14, bottom: 176 };
  const from = unix(series.from);
  const to = unix(series.to);
  const design = series.design_level;
  const values = [...levels.flatMap((level) => [level.faded_to ?? level.min, level.max]), ...(design === undefined ? [] : [design])];
  const step = Math.max(...values) - Math.min(...values) > 25 ? 10 : 5;
  const low = Math.floor(Math.min(...values) / step - 0.2) * step;
  const high = Math.ceil(Math.max(...values) / step + 0.2) * step;
  /** @type {(second: number) => number} */
  const x = (second) => box.left + ((box.right - box.left) * (Math.min(Math.max(second, from), to) - from)) / (to - from);
  /** @type {(dBm: number) => number} */
  const y = (dBm) => box.bottom - ((box.bottom - box.top) * (dBm - low)) / (high - low);
  /** @type {(start: number, end: number, top: number, bottom: number) => string} */
  const bar = (start, end, top, bottom) =>
    `M${x(start).toFixed(1)} ${top.toFixed(1)}h${Math.max(x(end) - x(start), 1.5).toFixed(1)}v${Math.max(bottom - top, 1).toFixed(1)}H${x(start).toFixed(1)}z`;

  /** @type {Children[]} */
  const grid = [];
  for (let dBm = low; dBm <= high; dBm += step) {
    grid.push(svg("path", { class: "grid", d: `M${box.left} ${y(dBm)}H${box.right}` }), svg("text", { x: box.left - 6, y: y(dBm) + 4, "text-anchor": "end" }, `${dBm}`.replace("-", "−")));
  }
  for (const [at, label] of ticks(from, to, kind, width < 420)) {
    grid.push(svg("path", { class: "grid", d: `M${x(at)} ${box.bottom}v5` }), x(at) < box.right - 12 && svg("text", { x: x(at), y: box.bottom + 18, "text-anchor": "middle" }, label));
  }
  // A day shows an outage over the whole height. A year has too many, and marks them along the top.
  const outages = [...scope.periods, ...(scope.excluded_outages ?? []).filter((period) => !period.unavailable_seconds)]
    .map(({ start, end }) => [unix(start), end ? unix(end) : unix(levels.at(-1)?.to ?? series.to)]).filter(([start, end]) => start < to && end > from);
  const spans = levels.map((level) => ({ ...level, start: unix(level.from), end: unix(level.to) }));
  /** @type {(level: (typeof spans)[number]) => Element} */
  const hint = ({ start, end, min, max, coarse, from: time }) => {
    const text = `${kind === "day" ? moment(start) : time.slice(0, 10)}: ${min} to ${max} dBm${coarse ? `, the extremes of more than these ${duration(end - start)}` : ""}`;
    const area = svg("path", { class: "hint", d: bar(start, end, box.top, box.bottom) }, svg("title", {}, text));
    return kind === "year" ? svg("a", { href: here({ day: time.slice(0, 10), outage: null, until: null, second: null, page: null }), tabindex: -1 }, area) : area;
  };
  const medians = spans.map(({ start, end, median }, i) => {
    const joined = spans[i - 1]?.end === start && spans[i - 1].median !== undefined;
    return median === undefined ? "" : `${joined ? "L" : "M"}${x((start + end) / 2).toFixed(1)} ${y(median).toFixed(1)}h.1`;
  });
  const summary = `From ${Math.min(...levels.map(({ min }) => min))} to ${Math.max(...levels.map(({ max }) => max))} dBm, with ${count(outages.length, "outage")}`;
  return svg("svg", { class: "chart", viewBox: `0 0 ${width} ${box.bottom + 24}`, role: "img", "aria-label": summary },
    grid,
    svg("path", { class: "outage", d: outages.map(([start, end]) => bar(start, end, 2, kind === "day" ? box.bottom : box.top - 3)).join("") }),
    svg("path", { class: "hidden-fade", d: spans.map((l) => (l.faded_to === undefined ? "" : bar(l.start, l.end, y(l.min), y(l.faded_to)))).join("") }),
    svg("path", { class: "level", d: spans.map((l) => bar(l.start, l.end, y(l.max), y(l.min))).join("") }),
    svg("path", { class: "usual", d: medians.join("") }),
    design !== undefined && svg("path", { class: "design", d: `M${box.left} ${y(design)}H${box.right}` }),
    spans.map(hint));
}
