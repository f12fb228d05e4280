// @ts-check
// The seconds around an outage, or the latest ones, so that one can see the ten-second rule decide.

import { causeOf, get } from "./api.js";
import { byID, h, svg } from "./dom.js";
import { addExclusion, giveCause } from "./forms.js";
import { duration } from "./format.js";
import { dateTime, moment, rfc3339, unix } from "./times.js";
import { guessMark } from "./outages.js";
import { lowToHigh } from "./ranges.js";
import { here, parameters } from "./route.js";

/** @typedef {{title: string, from: number, to: number}} Strip */

const ruleSeconds = 10;
const latestBins = 16;
// The longest span that the API gives runs for.
const maxSeconds = 86400;
const evidenceWords = { ses: "SES", clean: "not SES", bin: "counted in a bin", unknown: "no indication" };

/** @returns {number} the pixels that a strip has */
function stripWidth() {
  return Math.max(byID("view").clientWidth - 66, 280);
}

/** @returns {number} the seconds that fit into a strip */
function secondsPerStrip() {
  return Math.min(Math.max(Math.floor(stripWidth() / 180) * 10, 30), 80);
}

/** @returns {number} the second at which the address looks for an outage, or NaN */
function askedSecond() {
  return unix(parameters().get("outage") ?? "");
}

/**
 * @param {Outage | undefined} outage
 * @param {number} now
 * @returns {Strip[]}
 */
function stripsOf(outage, now) {
  const n = secondsPerStrip();
  /** @type {(title: string, from: number) => Strip} */
  const strip = (title, from) => ({ title, from: Math.floor(from), to: Math.floor(from) + n });
  if (!outage) return [Number.isNaN(askedSecond()) ? strip("", now - n) : strip("", askedSecond() - n / 3)];
  const start = unix(outage.start);
  const end = outage.end ? unix(outage.end) : now;
  if (outage.end && end + ruleSeconds - start + 4 <= n) return [strip("", (start + end + ruleSeconds - n) / 2)];
  const strips = [strip("How it began", start - n / 3), outage.end ? strip("How it ended", end - n / 2) : strip("Now", now - n)];
  const second = unix(parameters().get("second") ?? "");
  if (second > n) strips.push(strip(`Around ${moment(second)}`, second - n / 2));
  const margin = Math.ceil((end - start) / 20) + ruleSeconds;
  const from = start - margin;
  const to = Math.min(end + margin, outage.end ? Infinity : now, from + maxSeconds);
  if (to - from > n) strips.unshift({ title: `${to < end ? "Its first day" : "The whole outage"}: pick a point to see its seconds`, from, to });
  return strips;
}

/**
 * Single seconds say nothing where there are only bins, so this shows whole bins.
 * @param {Period | undefined} outage
 * @param {LinkStatus} link
 * @param {Entry} entry
 * @param {number} now
 * @returns {Strip[] | undefined} nothing where single seconds are to be shown
 */
function binStripsOf(outage, link, entry, now) {
  if (!outage && !Number.isNaN(askedSecond())) return undefined;
  if (!outage) {
    const latest = link.scopes.find((scope) => scope.bin_seconds);
    if (!latest?.bin_seconds || !latest.last_seen) return undefined;
    const from = unix(latest.last_seen) - Math.min(latestBins * latest.bin_seconds, maxSeconds);
    return [{ title: `From ${moment(from)}`, from, to: Math.min(Math.max(now - (now % 60), unix(latest.last_seen)), from + maxSeconds) }];
  }
  if (!outage.approximate) return undefined;
  const start = unix(outage.start);
  const end = outage.end ? unix(outage.end) : now;
  const length = Math.min(end - start + 3 * (entry.bin_seconds?.at(-1) ?? 0), maxSeconds);
  /** @type {(title: string, middle: number) => Strip} */
  const around = (title, middle) => ({ title, from: Math.round(middle - length / 2), to: Math.round(middle - length / 2) + length });
  return end - start < length ? [around("", (start + end) / 2)] : [around("How it began", start), around(outage.end ? "How it ended" : "Now", end - (end % 60))];
}

export class Seconds {
  /** @type {{of: string, bins: boolean, strips: (Strip & {evidence: Evidence})[]} | undefined} */
  #shown;
  #error = "";
  /** @type {{key: string, version: unknown}} */
  #asked = { key: "", version: undefined };
  #pending = false;
  #id;
  #redraw;

  /**
   * @param {string} id
   * @param {() => void} redraw
   */
  constructor(id, redraw) {
    this.#id = id;
    this.#redraw = redraw;
  }

  /**
   * @param {Period | undefined} outage without one, the latest seconds
   * @param {Status} status the link's
   * @param {Entry} entry another one means that past seconds may have changed
   * @returns {Promise<void>}
   */
  async load(outage, status, entry) {
    const now = unix(status.time);
    const ofBins = binStripsOf(outage, status.links[0], entry, now);
    const strips = ofBins ?? stripsOf(outage, now);
    const key = JSON.stringify(strips);
    if (this.#pending || (key === this.#asked.key && entry === this.#asked.version)) return;
    this.#asked = { key, version: entry };
    this.#pending = true;
    try {
      const loading = strips.map(async (strip) => ({ ...strip, evidence: await get("evidence", { link: this.#id, from: rfc3339(strip.from), to: rfc3339(strip.to) }) }));
      this.#shown = { of: outage?.start ?? "", bins: !!ofBins, strips: await Promise.all(loading) };
      this.#error = "";
    } catch (error) {
      this.#error = causeOf(error);
      this.#asked.key = "";
    }
    this.#pending = false;
    this.#redraw();
  }

  /**
   * @param {Outage | undefined} outage
   * @returns {boolean}
   */
  ready(outage) {
    return this.#shown?.of === (outage?.start ?? "");
  }

  /**
   * @param {Period | undefined} outage
   * @param {import("./forms.js").Subject} subject
   * @returns {Element}
   */
  render(outage, subject) {
    const { scope } = subject;
    /** @type {(kind: string, meaning: string) => Element} */
    const key = (kind, meaning) => h("span", {}, svg("svg", { class: "strip", width: 14, height: 16, "aria-hidden": "true" },
      kind === "clean" || kind === "bin" ? svg("rect", { class: kind, y: 10, width: 14, height: 6 }) : svg("rect", { class: kind, y: kind.startsWith("class") ? 5 : 0, width: 14, height: kind.startsWith("class") ? 6 : 16 })), meaning);
    const asked = parameters().has("outage");
    const shown = this.ready(outage) ? this.#shown : undefined;
    const runs = shown?.strips.flatMap(({ evidence }) => evidence.scopes.flatMap((s) => s.runs)) ?? [];
    const binned = runs.some((run) => run.evidence === "bin");
    return h("section", { class: "card", id: "seconds" },
      h("header", {}, h("h2", {}, outage ? `Outage of ${guessMark(outage)}${moment(outage.start)}` : !Number.isNaN(askedSecond()) ? `Around ${moment(askedSecond())}` : shown?.bins ? "Latest bins" : "Latest seconds"),
        h("span", { class: "sub" }, outage ? [h("bdi", {}, scope), `, ${duration(outage.unavailable_seconds)} unavailable${outage.end ? "" : " so far"}`,
          !!outage.excluded_seconds && `, ${duration(outage.excluded_seconds)} excluded`]
          : asked ? "No outage in this window holds that time."
            : shown?.bins ? "A bin says how many of its seconds were unavailable, and not which." : "Ten SES in a row begin an outage, and ten seconds without SES end it."),
        h("span", { class: "actions" },
          outage && [h("button", { onclick: () => giveCause(subject, outage) }, "Give cause"), h("button", { onclick: () => addExclusion(subject, outage) }, "Exclude")],
          asked && h("a", { class: "button", href: here({ ...subject.window, outage: null, until: null, second: null }) }, "Close"))),
      h("div", {}, this.#error ? h("p", { class: "sub" }, `The seconds cannot be shown: ${this.#error}`)
        : shown?.strips.map(({ title, evidence }) => h("figure", {}, title !== "" && h("figcaption", {}, title), drawStrip(evidence, !shown.bins, outage?.approximate ? { ...outage, scope } : undefined)))),
      h("div", { class: "legend" }, (!binned || runs.some((run) => run.evidence === "ses" || run.evidence === "clean")) && [key("ses", "SES"), key("clean", "not SES")],
        binned && [key("bin", "in a bin"), key("bin-down", "a bin that was wholly unavailable"), key("open", "unavailable somewhere in here")], outage?.approximate && key("guess", "guessed times"), key("unknown", "unknown"),
        key("class unavailable", "counts as unavailable"), key("class available", "available"), key("class excluded", "excluded")));
  }
}

/**
 * Draws each scope's seconds, and under them the class that they count as.
 * @param {Evidence} evidence
 * @param {boolean} zooms a point can be picked to see its seconds
 * @param {(Outage & {scope: string}) | undefined} guessed an outage whose edges are a guess
 * @returns {Element}
 */
function drawStrip(evidence, zooms, guessed) {
  const from = unix(evidence.from);
  const to = unix(evidence.to);
  const width = stripWidth();
  const single = to - from <= secondsPerStrip();
  /** @type {(second: number) => number} */
  const x = (second) => (width * (Math.min(Math.max(second, from), to) - from)) / (to - from);
  /** @type {(start: number, seconds: number, kind: string, y: number, height: number, hint: string) => Element} */
  const box = (start, seconds, kind, y, height, hint) => svg("rect", {
    class: kind, x: x(start).toFixed(1), y, height, width: Math.max(x(start + seconds) - x(start) - (single && seconds === 1 && height > 6 ? 2 : 0), 1).toFixed(1),
  }, svg("title", {}, hint));

  /** @type {Element[]} */
  const parts = [];
  let y = 0;
  for (const { name, runs, outages, open = [] } of evidence.scopes) {
    const direction = runs[0].evidence !== undefined;
    parts.push(svg("text", { class: "scope", x: 0, y: y + 13 }, name));
    y += (direction && single && outages.length > 0) || open.length > 0 ? 34 : 18;
    const tall = direction ? (single ? 24 : 16) : 0;
    for (const run of runs) {
      const start = unix(run.start);
      parts.push(box(start, run.seconds, `class ${run.class}`, y + tall + (direction ? 3 : 0), 6, `${moment(start)}, ${duration(run.seconds)}: ${run.class === "open" ? "partly unavailable" : run.class}`));
      if (!run.evidence) continue;
      const whollyDown = run.evidence === "bin" && run.class === "unavailable";
      const height = run.evidence === "clean" || (run.evidence === "bin" && !whollyDown) ? 8 : tall;
      const seconds = single && run.evidence !== "bin" ? 1 : run.seconds;
      for (let at = start; at < start + run.seconds; at += seconds) {
        const hint = `${moment(at)}${seconds === 1 ? "" : `, ${duration(seconds)}`}: ${whollyDown ? "a bin says that all were unavailable" : evidenceWords[run.evidence]}`;
        parts.push(box(at, seconds, whollyDown ? "bin-down" : run.evidence, y + tall - height, height, hint));
      }
    }
    for (const stretch of open) {
      const start = unix(stretch.from);
      const end = unix(stretch.to);
      const [least, most] = stretch.unavailable_seconds;
      const text = `${lowToHigh(duration(least), duration(most))} unavailable`;
      if (direction) parts.push(box(start, end - start, "open", y, tall, `${moment(start)}, ${duration(end - start)}: ${text}`));
      const label = x(end) - x(start) > 6.5 * text.length ? text : text.replace(" unavailable", "");
      if (x(end) - x(start) > 6 * label.length) parts.push(svg("text", { class: "count", x: (x(start) + x(end)) / 2, y: y - 6, "text-anchor": "middle" }, label));
    }
    if (guessed?.scope === name) {
      const start = unix(guessed.start);
      const end = guessed.end ? unix(guessed.end) : to;
      parts.push(box(start, end - start, "guess", y - 2, tall + (direction ? 13 : 10), `A guess: ${moment(start)} to ${moment(end)}`));
    }
    /** @type {(edge: string) => boolean} */
    const byRule = (edge) => !runs.some((run) => run.evidence === "bin" && unix(run.start) <= unix(edge) && unix(edge) < unix(run.start) + run.seconds);
    for (const outage of direction && single ? outages : []) {
      for (const [edge, text] of [[outage.start, "10 SES: begins"], [outage.end, "10 clean: ends"]]) {
        const [left, right] = edge && byRule(edge) ? [x(unix(edge)), x(unix(edge) + ruleSeconds)] : [0, 0];
        if (right > left) parts.push(svg("path", { class: "bracket", d: `M${left + 1} ${y - 2}v-4H${right - 3}v4` }));
        if (right - left > 90) parts.push(svg("text", { class: "rule", x: (left + right) / 2, y: y - 10, "text-anchor": "middle" }, text));
      }
    }
    y += tall + 14;
  }
  const tick = [5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400].find((size) => x(from + size) >= 85) ?? 28_800;
  for (let at = Math.ceil(from / tick) * tick; x(at) < width - 58; at += tick) {
    parts.push(svg("path", { class: "tick", d: `M${x(at)} ${y - 3}v15` }), svg("text", { x: x(at) + 4, y: y + 11 }, dateTime(at).slice(11)));
  }
  const part = Math.max(Math.ceil((to - from) / 200), 5);
  for (let at = from; zooms && !single && at < to; at += part) {
    parts.push(svg("a", { href: here({ second: rfc3339(at + Math.floor(part / 2)) }), tabindex: -1 }, box(at, part, "hint", 0, y, dateTime(at))));
  }
  return svg("svg", { class: "strip", viewBox: `0 0 ${width} ${y + 16}`, role: "img", "aria-label": `Each second from ${moment(from)} to ${moment(to)}` }, parts);
}
