// @ts-check
// How the sliding year stood on each day, and where it is heading.

import { changeName, changesOn } from "./changes.js";
import { byID, h, svg } from "./dom.js";
import { count, duration } from "./format.js";
import { monthName } from "./times.js";
import { lowToHigh } from "./ranges.js";
import { tooEarlyToForecast } from "./signs.js";

/**
 * @typedef {object} Series
 * @property {string} title
 * @property {{date: string, value: number | undefined, worst: number | undefined, provisional: boolean}[]} past one for each day of the window; worst is the far end of what bins leave open
 * @property {{date: string, low: number, median: number, high: number}[]} ahead from the window's last day
 * @property {string | null | undefined} breachDate
 * @property {number} limit
 * @property {string} limitName
 * @property {boolean} floor the limit is crossed downwards
 * @property {number[]} steps the distances between gridlines that read well
 * @property {(value: number) => string} write
 */

const decades = [1, 10, 100, 1000, 10_000, 100_000].flatMap((n) => [n, 2 * n, 5 * n]);
const timeSteps = [1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, ...decades.map((days) => days * 86400)];

/**
 * @param {Entry} entry
 * @param {Scope} scope
 * @returns {Element | undefined}
 */
export function charts(entry, scope) {
  const { objective } = entry;
  if (!objective || scope.days.every(({ year }) => year?.ar == null)) return undefined;
  const projection = tooEarlyToForecast(scope) ? [] : scope.forecast?.projection ?? [];
  /** @type {(ends: (year: Closing) => number[]) => Series["past"]} */
  const past = (ends) => scope.days.map(({ date, year }) => {
    const [value, worst = value] = year?.ar == null ? [] : ends(year);
    return { date, value, worst, provisional: year?.verdict === "provisional" };
  });
  /** @type {Series[]} */
  const all = [];
  if (objective.ar !== null) {
    all.push({
      title: "Downtime budget left", limit: 0, limitName: "breach", floor: true, steps: timeSteps, write: duration, breachDate: scope.forecast?.ar?.breach_date,
      past: past((year) => (year.bounds?.unavailable_seconds ?? [year.unavailable_seconds]).map((seconds) => (year.budget_seconds ?? 0) - seconds)),
      ahead: projection.map(({ date, budget_seconds, unavailable_seconds: band }) => {
        const budget = budget_seconds ?? 0;
        return { date, low: budget - band.high, median: budget - band.median, high: budget - band.low };
      }),
    });
  }
  if (objective.oi !== null) {
    all.push({
      title: "Outages", limit: objective.oi, limitName: "objective", floor: false, steps: decades, write: count, breachDate: scope.forecast?.oi?.breach_date,
      past: past((year) => year.bounds?.oi ?? [year.oi]), ahead: projection.map(({ date, outages }) => ({ date, ...outages })),
    });
  }
  const viewWidth = byID("view").clientWidth - 70;
  const width = Math.max(viewWidth > 900 ? (viewWidth - 24) / all.length : viewWidth, 280);
  /** @type {(shape: Element, meaning: string) => Element} */
  const key = (shape, meaning) => h("span", {}, svg("svg", { class: "chart", width: 24, height: 12, "aria-hidden": "true" }, shape), meaning);
  /** @type {(kind: string) => Element} */
  const stroke = (kind) => svg("path", { class: kind, d: "M0 6h24" });
  return h("section", { class: "card", id: "burn-down" },
    h("header", {}, h("h2", {}, "Burn-down"), h("span", { class: "sub" }, "Each point is the 365 days that end on that date.")),
    scope.forecast && h("p", { id: "forecast" }, scope.forecast.summary),
    h("div", { class: viewWidth > 900 ? "charts beside" : "charts" }, all.map((series) => h("figure", {}, h("figcaption", {}, series.title), chart(series, entry, width)))),
    h("div", { class: "legend" }, key(stroke("measured"), "measured"), key(stroke("measured provisional"), "provisional verdict"),
      all.some((series) => series.past.some(({ value, worst }) => worst !== value)) && key(svg("rect", { class: "open", width: 24, height: 12 }), "what bins leave open"),
      entry.changes && key(svg("path", { class: "change", d: "M12 0v12" }), "a change"),
      projection.length > 0 && [key(stroke("median"), "forecast"), key(svg("rect", { class: "band", width: 24, height: 12 }), "80 % range")]));
}

/**
 * @param {Series} series
 * @param {Entry} entry
 * @param {number} width
 * @returns {Element}
 */
function chart({ title, past, ahead, limit, limitName, floor, steps, write, breachDate }, entry, width) {
  const left = 62;
  const right = width - 8;
  const top = 18;
  const bottom = 206;
  const dates = [...past, ...ahead.slice(1)].map((point) => point.date);
  const known = [0, limit, ...past.flatMap((point) => point.value ?? [])];
  // A wide forecast runs off the chart, rather than flatten what was measured.
  const reach = (Math.max(...known) - Math.min(...known)) / 2;
  /** @type {(value: number) => number} */
  const within = (value) => Math.min(Math.max(value, Math.min(...known) - reach), Math.max(...known) + reach);
  const values = [...known, ...past.flatMap(({ worst }) => (worst === undefined ? [] : within(worst))), ...ahead.flatMap((point) => [within(point.low), within(point.high)])];
  const least = Math.min(...values);
  const most = Math.max(...values, 1);
  const step = steps.find((size) => (most - least) / size <= 5) ?? most - least;
  const margin = (most - least) * 0.1;
  const [low, high] = floor ? [least - margin, most + margin / 2] : [0, most + margin];
  /** @type {(day: number) => number} */
  const x = (day) => left + ((right - left) * day) / (dates.length - 1);
  /** @type {(value: number) => number} */
  const y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low);
  /** @type {(day: number, value: number) => string} */
  const at = (day, value) => `${x(day).toFixed(1)} ${y(value).toFixed(1)}`;

  const grid = [];
  // Adding 0 turns -0, which would be written with its sign, into 0.
  for (let value = Math.ceil(low / step) * step + 0; value <= high; value += step) {
    grid.push(svg("path", { class: "grid", d: `M${at(0, value)}H${right}` }), svg("text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, write(value)));
  }
  const every = width < 420 ? 3 : width < 760 ? 2 : 1;
  dates.forEach((date, day) => {
    if (!date.endsWith("-01") || (Number(date.slice(5, 7)) - 1) % every !== 0 || x(day) > right - 12) return;
    grid.push(svg("path", { class: "grid", d: `M${x(day)} ${bottom}v5` }),
      svg("text", { x: x(day), y: bottom + 18, "text-anchor": "middle" }, date.includes("-01-") ? date.slice(0, 4) : monthName(date)));
  });

  /** @type {(provisional: boolean) => string} */
  const line = (provisional) => past.map((point, day) => {
    if (point.value === undefined || point.provisional !== provisional) return "";
    const before = past[day - 1];
    if (before?.value === undefined) return `M${at(day, point.value)}h.1`;
    return `${before.provisional === provisional ? "" : `M${at(day - 1, before.value)}`}L${at(day, point.value)}`;
  }).join("");
  const open = past.map(({ value, worst }, day) => (value === undefined || worst === undefined || worst === value ? ""
    : `M${at(Math.max(day - 0.5, 0), value)}H${x(day + 0.5).toFixed(1)}V${Math.min(Math.max(y(worst), top), bottom).toFixed(1)}H${x(Math.max(day - 0.5, 0)).toFixed(1)}z`)).join("");
  const now = past.length - 1;
  const latest = past.findLastIndex((point) => point.value !== undefined);
  const breach = breachDate ? dates.lastIndexOf(breachDate) : -1;
  const hints = [
    ...past.map(({ date, value, worst = 0 }) => [
      `${date}: ${value === undefined ? "no data" : lowToHigh(write(Math.min(value, worst)), write(Math.max(value, worst)))}`, ...changesOn(entry, date).map(changeName),
    ].join(", ")),
    ...ahead.slice(1).map((point) => `${point.date}: ${write(point.median)} (${write(point.low)} to ${write(point.high)})`),
  ];
  return svg("svg", { class: "chart", viewBox: `0 0 ${width} ${bottom + 24}`, role: "img", "aria-label": `${title}. ${hints[latest]}` },
    svg("rect", { class: "beyond", x: left, width: right - left, y: floor ? y(limit) : top, height: floor ? bottom - y(limit) : y(limit) - top }),
    grid,
    open !== "" && svg("path", { class: "open", d: open }),
    past.map(({ date }, day) => changesOn(entry, date).length > 0 && svg("path", { class: "change", d: `M${x(day).toFixed(1)} ${top}V${bottom}` })),
    svg("path", { class: "limit", d: `M${at(0, limit)}H${right}` }),
    svg("text", { class: "limit-name", x: left + 6, y: y(limit) + (floor ? 13 : -5) }, floor ? limitName : `${limitName} ${Number(limit.toFixed(2))}`),
    ahead.length > 0 && svg("svg", { y: top, width, height: bottom - top, viewBox: `0 ${top} ${width} ${bottom - top}` }, [
      svg("path", { class: "band", d: `M${[...ahead.map((p, i) => at(now + i, p.high)), ...ahead.map((p, i) => at(now + i, p.low)).reverse()].join("L")}z` }),
      svg("path", { class: "median", d: `M${ahead.map((p, i) => at(now + i, p.median)).join("L")}` }),
      svg("path", { class: "divide", d: `M${x(now)} ${top}V${bottom}` }),
    ]),
    svg("path", { class: "measured provisional", d: line(true) }), svg("path", { class: "measured", d: line(false) }),
    svg("circle", { class: "latest", cx: x(latest), cy: y(past[latest].value ?? 0), r: 3.5 }),
    breach > now && [svg("path", { class: "breach", d: `M${x(breach)} ${top - 3}V${bottom}` }), svg("text", { class: "breach-name", x: Math.min(x(breach) + 60, right), y: top - 7, "text-anchor": "end" }, `likely breach ${breachDate}`)],
    hints.map((hint, day) => svg("rect", { class: "hint", x: x(day - 0.5).toFixed(1), width: (x(1) - x(0)).toFixed(2), y: top, height: bottom - top }, svg("title", {}, hint))),
  );
}
