// The way in: straight to the one incident, a choice of several, or a newcomer's first steps.

import { get } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { may, session } from "../core/session.js";
import { dateAndTime, setZone, stamp } from "../core/time.js";
import { link, param, params } from "../core/url.js";
import { joined, plain, t } from "../core/words.js";
import { form, input, labelled, panel, select, submit } from "../parts/controls.js";
import { record } from "../parts/record.js";
import { reporting } from "../parts/toast.js";
import { SCREENS } from "../screens.js";

const LOOK_AGAIN_MS = 2000;
const atHome = location.pathname === "/";
/** The incident that this page is beginning, so that a retry begins no second one. */
let begun = null;

export async function open(main) {
  if (atHome && param("incident")) return enter(param("incident"));
  if (!may("viewer"))
    return session.incident ? enter(session.incident) : render(main, askForName());
  const look = async () => {
    const incidents = await get("/api/incidents");
    if (atHome && incidents.length === 1) return enter(incidents[0].incident);
    render(
      main,
      h(
        "div.narrow.stack",
        incidents.length ? listing(incidents) : welcome(),
        may("operator") && creation(incidents),
        !incidents.length && otherWays(),
      ),
    );
    // So that the board appears by itself once `tagtrail demo` or a partner has begun one.
    if (!incidents.length) lookLater();
  };
  const lookLater = () => setTimeout(() => look().catch(lookLater), LOOK_AGAIN_MS);
  return look();
}

function entrance(incident) {
  const asked = Object.hasOwn(SCREENS, param("then")) && param("then");
  const screen = asked || (may("viewer") ? "board" : "field");
  return link(screen, { ...params(), then: null, incident }) + location.hash;
}

const enter = (incident) => location.replace(entrance(incident));

function listing(incidents) {
  const tile = ({ incident, name, mode, started_at: started, timezone, closed_at: closed }) => {
    setZone(timezone);
    return h(
      "li.panel",
      h("h2", h("a", { href: entrance(incident) }, name ?? incident)),
      h(
        "p.quiet",
        joined([name && incident, started && dateAndTime(started)]),
        " ",
        mode === "exercise" && h("span.badge", t("frame.exercise")),
        " ",
        closed && h("span.badge.plain", t("closing.closed")),
      ),
    );
  };
  const openFirst = [...incidents].sort(
    (a, b) =>
      Boolean(a.closed_at) - Boolean(b.closed_at) ||
      (b.started_at ?? "").localeCompare(a.started_at ?? ""),
  );
  return [h("h1", t("screen.incidents")), h("ul.tiles", openFirst.map(tile))];
}

function welcome() {
  return h("div.welcome.stack", h("h1", t("welcome.title")), h("p", t("welcome.lead")));
}

function otherWays() {
  const way = (key, command) => h("li", h("span.grow", t(key)), h("code", command));
  return panel(
    "ways",
    t("welcome.ways"),
    null,
    h(
      "ul.lines",
      way("welcome.demo", "tagtrail demo"),
      way("welcome.ingest", "tagtrail ingest FILE"),
    ),
  );
}

function creation(incidents) {
  if (session.incident && incidents.length) return null;
  const begin = reporting(async ({ name, mode }) => {
    if (begun?.name !== name) {
      // Asked anew: someone else may have begun one under this name since the page was drawn.
      const current = await get("/api/incidents");
      if (session.incident && current.length) return enter(session.incident);
      begun = { name, incident: session.incident ?? freeName(name, current), at: stamp() };
    }
    const { incident, at } = begun;
    const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
    await record([{ kind: "incident", name, mode, timezone, started_at: at }], { incident });
    location.assign(link("setup", { incident }));
  });
  const modes = [
    ["", t("setup.chooseMode")],
    ["actual", t("mode.actual")],
    ["exercise", t("mode.exercise")],
  ];
  return panel(
    "creation",
    t("welcome.create"),
    null,
    form(
      { class: "stack" },
      begin,
      h(
        "div.fields",
        input("name", t("setup.name"), {
          required: true,
          maxlength: 200,
          placeholder: t("welcome.example"),
        }),
        labelled(t("setup.mode"), select(modes, { name: "mode", required: true })),
      ),
      h("div", submit(t("welcome.begin"))),
    ),
  );
}

/** A short name for addresses and commands, which no incident has as its name or alias. */
function freeName(name, incidents) {
  const taken = new Set(incidents.flatMap((each) => [each.incident, ...each.aliases]).map(plain));
  const base =
    plain(name)
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("-")
      .slice(0, 40) ?? "incident";
  let free = base;
  for (let number = 2; taken.has(free); number += 1) free = `${base}-${number}`;
  return free;
}

function askForName() {
  const content = [
    input("incident", t("welcome.shortName"), { required: true, hint: t("welcome.askPost") }),
    h("div", submit(t("common.open"))),
  ];
  return h(
    "div.narrow.stack",
    h("h1", t("welcome.which")),
    form({ class: "panel" }, ({ incident }) => enter(incident), content),
  );
}
