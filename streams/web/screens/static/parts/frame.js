// What surrounds every screen: the bar, and the banners for an exercise, a closed incident
// and stale data.

import { LANGUAGES } from "../catalogue.js";
import { h, render } from "../core/dom.js";
import { may, session, signOut } from "../core/session.js";
import { recall, remember } from "../core/storage.js";
import { clock, now, setZone, when } from "../core/time.js";
import { link, param, setParams } from "../core/url.js";
import { joined, language, t } from "../core/words.js";
import { SCREENS } from "../screens.js";
import { button, choice } from "./controls.js";
import { reporting } from "./toast.js";

const ICON = new URL("../icon.svg", import.meta.url).pathname;
const state = { screen: null, settings: {}, connection: null };

export function openFrame(screen) {
  state.screen = screen;
  addEventListener("click", (event) => event.target.closest(".menu") || closeMenu());
  addEventListener("keydown", (event) => event.key === "Escape" && closeMenu());
  draw();
}

export function showIncident(settings) {
  state.settings = settings;
  setZone(settings.timezone);
  draw();
}

/** Takes `stale` and `heardAt`. */
export function showConnection(connection) {
  state.connection = connection;
  draw();
}

function draw() {
  const { screen, settings, connection } = state;
  const incident = SCREENS[screen].ofIncident && (settings.name ?? param("incident"));
  const exercise = settings.mode === "exercise";
  document.title = joined([
    exercise && t("frame.exercise"),
    t(`screen.${screen}`),
    incident,
    "Tagtrail",
  ]);
  document.body.classList.toggle("is-stale", Boolean(connection?.stale));
  render(
    document.getElementById("bar"),
    h("a.skip", { href: "#main" }, t("frame.skip")),
    h(
      "a.brand",
      { href: link("") },
      h("img", { src: ICON, alt: "" }),
      h("span", incident || "Tagtrail"),
    ),
    screen !== "wall" &&
      offered("inBar").length > 1 &&
      h("nav", { "aria-label": t("frame.screens") }, offered("inBar")),
    h("div.tools", connection && liveness(connection), menu()),
  );
  const banners = document.getElementById("banners");
  banners.setAttribute("aria-label", t("frame.notices"));
  render(
    banners,
    exercise &&
      h(
        "p.exercise",
        { key: "exercise" },
        h("span", h("strong", t("frame.exercise")), " ", t("frame.notReal")),
      ),
    settings.closed_at && h("p.closed", { key: "closed" }, closing(settings)),
    connection?.stale && h("p.stale", { key: "stale", role: "alert" }, staleness(connection)),
  );
}

function closing({ closed_at: since }) {
  return [
    h("strong", t("closing.since", { time: when(since) })),
    " ",
    t("closing.effect"),
    " ",
    may("operator") &&
      !["setup", "wall"].includes(state.screen) &&
      h("a.no-print", { href: link("setup") }, t("closing.toReopen")),
  ];
}

function staleness({ heardAt }) {
  return [
    h("strong", t("frame.stale")),
    " ",
    heardAt && t("frame.staleSince", { time: clock(heardAt, { seconds: true }) }),
    " ",
    t("frame.retrying"),
  ];
}

function liveness({ stale }) {
  return [
    h("span.pulse", { class: stale ? "alarm" : "good" }, t(stale ? "frame.offline" : "frame.live")),
    h("time.clock", clock(now())),
  ];
}

function offered(where) {
  return Object.entries(SCREENS)
    .filter(([, screen]) => screen[where] && session.role && (!screen.needs || may(screen.needs)))
    .filter(([, screen]) => !screen.ofIncident || param("incident"))
    .map(([name]) =>
      h(
        "a",
        { key: name, href: link(name), "aria-current": name === state.screen ? "page" : null },
        t(`screen.${name}`),
      ),
    );
}

function menu() {
  const themes = [
    [null, t("frame.auto")],
    ["light", t("frame.light")],
    ["dark", t("frame.dark")],
  ];
  const leave = reporting(async () => {
    await signOut();
    location.assign("/");
  });
  return h(
    "details.menu",
    h("summary", t("frame.menu")),
    h(
      "div.panel",
      offered("inMenu"),
      choice(t("frame.language"), Object.entries(LANGUAGES), language, chooseLanguage),
      choice(t("frame.theme"), themes, recall("theme"), chooseTheme),
      session.token &&
        h(
          "div.row",
          { key: "who" },
          h("span.grow.small", `${session.name} (${t(`role.${session.role}`)})`),
          button(t("access.signOut"), leave, { class: "slim" }),
        ),
    ),
  );
}

function closeMenu() {
  const open = document.querySelector(".menu[open]");
  if (open?.contains(document.activeElement)) open.querySelector("summary").focus();
  open?.removeAttribute("open");
}

function chooseLanguage(code) {
  setParams({ lang: remember("language", code) ? "" : code });
  // Not a reload, which needs the network even for a page that is cached.
  location.replace(location.pathname + location.search);
}

function chooseTheme(theme) {
  remember("theme", theme);
  setParams({ theme: "" });
  dispatchEvent(new Event("themechange"));
  draw();
}
