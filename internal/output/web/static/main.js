// @ts-check
// Keeps the present view up to date, and says so when it cannot.

import { Refusal, causeOf } from "./api.js";
import { byID, h, preference, show } from "./dom.js";
import { FleetView } from "./fleet.js";
import { dateTime, duration, setZone, zone } from "./format.js";
import { LinkView } from "./link.js";
import { fleetURL, go, onLinkPage, parameters } from "./route.js";
import { icon } from "./signs.js";

const pollMs = 1000;
const hiddenPollMs = 10_000;
// An answer that takes longer counts as lost until it comes.
const patienceMs = 3000;

const fleet = new FleetView(draw);
/** @type {FleetView | LinkView} */
let view = fleet;
/** @type {Status | undefined} the last that any view got */
let latest;
let answeredAt = 0;
let lost = false;
let refusal = "";
let turn = 0;
let timer = 0;

/** @returns {Promise<void>} */
async function poll() {
  clearTimeout(timer);
  const mine = ++turn;
  const asked = view;
  const began = performance.now();
  const watchdog = setInterval(() => {
    if (mine !== turn || performance.now() - began < patienceMs) return;
    lost = true;
    draw();
  }, pollMs / 2);
  const answer = await asked.ask().catch((/** @type {Error} */ error) => error);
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
    asked.take(answer);
  }
  draw();
}

/** @returns {void} */
function draw() {
  document.documentElement.classList.toggle("wall", parameters().has("wall"));
  document.body.classList.toggle("lost", lost);
  document.title = [lost ? "No connection" : !refusal && view.title(), latest?.simulated && "simulated", "availmon"].filter(Boolean).join(" · ");
  show(byID("top"), [bar(), h("div", { id: "warning", role: "alert" }, warning())]);
  const refused = h("section", { class: "card empty" }, h("h1", {}, "This view cannot be shown"), h("p", { id: "refusal" }, refusal), h("a", { href: fleetURL() }, "See the whole fleet"));
  show(byID("view"), refusal ? refused : view.render(lost));
}

/** @returns {Element} */
function bar() {
  const dark = document.documentElement.dataset.theme === "dark";
  return h("div", { class: "bar" },
    h("a", { class: "brand", href: fleetURL() }, h("img", { src: "static/icon.svg", alt: "" }), "availmon"),
    latest?.simulated && h("span", { class: "tag simulated" }, "Simulated data"),
    h("span", { class: "clock" }, latest && !refusal && [lost ? "Last answer " : "", h("span", { class: "date" }, dateTime(latest.time).slice(0, 11)), dateTime(latest.time).slice(11), ` ${zone()}`]),
    h("button", { class: "plain", "aria-label": dark ? "Use the light theme" : "Use the dark theme", onclick: () => setTheme(preference("theme", dark ? "light" : "dark")) }, icon("theme")),
  );
}

/** @returns {Element | undefined} */
function warning() {
  if (lost) {
    return h("p", { class: "banner bad" }, icon("down"), h("span", {}, h("strong", {}, "No connection to availmon. "), "Nothing here is current. Trying again",
      answeredAt > 0 && h("span", { "aria-hidden": "true" }, ` (last answer ${duration((Date.now() - answeredAt) / 1000, 2)} ago)`), "."));
  }
  if (latest?.feed.problem) {
    return h("p", { class: "banner bad" }, icon("silent"), h("span", {}, h("strong", {}, "Indications are not being read: "), `${latest.feed.problem}.`));
  }
  if (latest?.feed.store_damaged) {
    return h("p", { class: "banner bad" }, icon("breached"), h("span", {}, h("strong", {}, "The store is damaged. "), "Figures may lack some history. Run availmon verify."));
  }
  if (latest?.feed.catching_up) {
    return h("p", { class: "banner warn" }, icon("provisional"), h("span", {}, h("strong", {}, "Catching up with the stream. "), "States may be out of date."));
  }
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
  const id = onLinkPage() ? parameters().get("id") : null;
  const before = view;
  if (!id) view = fleet;
  else if (!(view instanceof LinkView) || view.id !== id) view = new LinkView(id, draw);
  if (view !== before) {
    fleet.status = undefined;
    refusal = "";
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
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.querySelector("summary")?.contains(target)) menu.removeAttribute("open");
  }
  const href = target?.closest("a")?.getAttribute("href");
  if (!href || !/^(\.\/|link\?)/.test(href) || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(href);
}

const systemDark = matchMedia("(prefers-color-scheme: dark)");
const applyTheme = () => setTheme(parameters().get("theme") ?? preference("theme"));
systemDark.addEventListener("change", applyTheme);
addEventListener("popstate", arrive);
addEventListener("resize", draw);
document.addEventListener("click", follow);
document.addEventListener("visibilitychange", poll);
arrive();
applyTheme();
