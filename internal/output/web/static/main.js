// @ts-check
// Keeps the present view up to date, and says so when it cannot.

import { Refusal, causeOf } from "./api.js";
import { choices, refreshChoices } from "./choices.js";
import { byID, h, preference, show } from "./dom.js";
import { FleetView } from "./fleet.js";
import { duration } from "./format.js";
import { IncidentsView } from "./incidents.js";
import { LinkView } from "./link.js";
import { OverviewView } from "./overview.js";
import { go, here, isOwn, lastList, page, pageURL, parameters, picked, rememberList, switchedOn } from "./route.js";
import { windowKeys } from "./selection.js";
import { icon, pageNames } from "./signs.js";
import { moment, setZone, zone } from "./times.js";

/**
 * @typedef {object} View
 * @property {() => Promise<Status>} ask is called each second
 * @property {(status: Status) => void} take is given the answer
 * @property {() => void} moved is called when the address has changed
 * @property {() => boolean} ready says whether it has what it needs to be drawn in full
 * @property {() => string} title
 * @property {(lost: boolean) => Children} render
 */

const pollMs = 1000;
const hiddenPollMs = 10_000;
// An answer that takes longer counts as lost until it comes.
const patienceMs = 3000;

/** @type {View} */
let view;
let viewKey = "";
/** @type {Status | undefined} the last that any view got */
let latest;
let answeredAt = 0;
let lost = false;
let refusal = "";
let turn = 0;
let timer = 0;
/** @type {number | undefined} where to scroll to, once the view is long enough */
let scrollWanted;

/** @returns {Promise<void>} */
async function poll() {
  clearTimeout(timer);
  const mine = ++turn;
  const began = performance.now();
  const watchdog = setInterval(() => {
    if (mine !== turn || performance.now() - began < patienceMs) return;
    lost = true;
    draw();
  }, pollMs / 2);
  const answer = await view.ask().catch((/** @type {Error} */ error) => error);
  clearInterval(watchdog);
  if (mine !== turn) return;
  timer = setTimeout(poll, document.hidden ? hiddenPollMs : Math.max(pollMs - (performance.now() - began), pollMs / 4));
  lost = answer instanceof Error && !(answer instanceof Refusal);
  if (!lost) {
    answeredAt = Date.now();
    refusal = answer instanceof Error ? causeOf(answer) : "";
  }
  if (!(answer instanceof Error)) {
    latest = answer;
    setZone(answer.timezone);
    refreshChoices(answer);
    view.take(answer);
  }
  draw();
}

/** @returns {void} */
function draw() {
  document.documentElement.classList.toggle("wall", switchedOn("wall"));
  document.body.classList.toggle("lost", lost);
  document.title = [lost ? "No connection" : !refusal && view.title(), latest?.simulated && "simulated", "availmon"].filter(Boolean).join(" · ");
  show(byID("top"), [bar(), h("div", { id: "warning", role: "alert" }, warning())]);
  const refused = h("section", { class: "card empty" },
    h("h1", {}, "This view cannot be shown"), h("p", { id: "refusal" }, refusal), h("a", { href: pageURL("fleet") }, "See the whole fleet"));
  show(byID("view"), refusal ? refused : view.render(lost));
  if (scrollWanted !== undefined && view.ready()) {
    scrollTo(0, scrollWanted);
    scrollWanted = undefined;
  }
}

/** @returns {Children} the views of the whole fleet. Where nobody records causes, there is only one. */
function pages() {
  const present = page();
  const offered = choices().explains || present === "incidents" || present === "overview";
  /** @type {(to: import("./route.js").Page) => string} */
  const url = (to) => {
    if (present === "link") return pageURL(to);
    return pageURL(to, picked(["search", "label", "sla", ...(to === "fleet" ? [] : windowKeys)]));
  };
  return h("nav", { class: "pages", "aria-label": "Views", hidden: !offered }, offered && /** @type {const} */ (["fleet", "incidents", "overview"]).map((to) =>
    h("a", { href: url(to), "aria-current": to === present && "page" }, pageNames[to])));
}

/** @returns {Element} */
function bar() {
  const dark = document.documentElement.dataset.theme === "dark";
  const time = latest && !refusal ? moment(latest.time) : "";
  const switchTheme = () => setTheme(preference("theme", dark ? "light" : "dark"));
  return h("div", { class: "bar" },
    h("a", { class: "brand", href: pageURL("fleet") }, h("img", { src: "static/icon.svg", alt: "" }), "availmon"),
    pages(),
    latest?.simulated && h("span", { class: "tag simulated" }, "Simulated data"),
    h("span", { class: "clock" }, time !== "" && [lost ? "Last answer " : "", h("span", { class: "date" }, time.slice(0, 11)), time.slice(11), ` ${zone()}`]),
    h("button", { class: "plain", "aria-label": dark ? "Use the light theme" : "Use the dark theme", onclick: switchTheme }, icon("theme")),
  );
}

/** @returns {Element | undefined} */
function warning() {
  /** @type {(kind: string, sign: import("./signs.js").Sign, headline: string, ...rest: Children[]) => Element} */
  const banner = (kind, sign, headline, ...rest) => h("p", { class: `banner ${kind}` }, icon(sign), h("span", {}, h("strong", {}, headline), rest));
  if (lost) {
    const since = answeredAt > 0 && h("span", { "aria-hidden": "true" }, ` (last answer ${duration((Date.now() - answeredAt) / 1000, 2)} ago)`);
    return banner("bad", "down", "No connection to availmon. ", "Nothing here is current. Trying again", since, ".");
  }
  const feed = latest?.feed;
  if (feed?.problem) return banner("bad", "silent", "Indications are not being read: ", `${feed.problem}.`);
  if (feed?.store_damaged) return banner("bad", "breached", "The store is damaged. ", "Figures may lack some history. Run availmon verify.");
  if (feed?.catching_up) return banner("warn", "provisional", "Catching up with the stream. ", "States may be out of date.");
  return undefined;
}

/**
 * @param {string} chosen "light", "dark", or nothing for the system's
 * @returns {void}
 */
function setTheme(chosen) {
  document.documentElement.dataset.theme = chosen || (systemDark.matches ? "dark" : "light");
  draw();
}

/** @returns {void} */
function arrive() {
  const id = page() === "link" ? parameters().get("id") : null;
  const key = `${page()} ${id}`;
  if (key !== viewKey) {
    viewKey = key;
    if (id) view = new LinkView(id, draw);
    else if (page() === "incidents") view = new IncidentsView(draw);
    else if (page() === "overview") view = new OverviewView(draw);
    else view = new FleetView();
    refusal = "";
    scrollWanted = here() === lastList().url ? lastList().scroll : undefined;
    show(byID("view"), []);
    scrollTo(0, 0);
  }
  view.moved();
  draw();
  poll();
}

/**
 * Follows the page's own links without loading it again.
 * @param {MouseEvent} event
 * @returns {void}
 */
function follow(event) {
  const target = event.target instanceof Element ? event.target : null;
  closeMenus(target);
  const href = target?.closest("a")?.getAttribute("href");
  if (!href || !isOwn(href)) return;
  rememberList();
  if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(href);
}

/**
 * @param {Element | null} clicked a menu whose own button this is closes itself
 * @returns {void}
 */
function closeMenus(clicked) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    const button = menu.querySelector("summary");
    if (button?.contains(clicked)) continue;
    if (menu.contains(document.activeElement)) button?.focus();
    menu.removeAttribute("open");
  }
}

const systemDark = matchMedia("(prefers-color-scheme: dark)");
const applyTheme = () => setTheme(parameters().get("theme") ?? preference("theme"));
systemDark.addEventListener("change", applyTheme);
addEventListener("popstate", arrive);
addEventListener("resize", draw);
addEventListener("redraw", draw);
addEventListener("pagehide", rememberList);
document.addEventListener("click", follow);
document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus(null));
document.addEventListener("visibilitychange", poll);
arrive();
applyTheme();
