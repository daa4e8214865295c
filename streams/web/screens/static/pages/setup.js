// An incident's settings. Each change is an event, which says only what changed.

import { h } from "../core/dom.js";
import { now, wallClock, when } from "../core/time.js";
import { link, param } from "../core/url.js";
import { t } from "../core/words.js";
import { button, form, input, labelled, panel, select, submit } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { livePage } from "../parts/live.js";
import { record, step } from "../parts/record.js";
import { reporting, toast } from "../parts/toast.js";
import { zoneInput } from "../parts/zones.js";
import { changesPanel } from "../setup/changes.js";
import { closingPanel } from "../setup/closing.js";
import { followed, items } from "../setup/lists.js";
import { placesPanel } from "../setup/places.js";

const DEFAULT_MINUTES = { overdue_minutes: 30, transit_minutes: 60, waiting_minutes: 30 };
const THRESHOLDS = Object.keys(DEFAULT_MINUTES);

export function open(main) {
  const places = followed(["places"], () => redraw());
  const changes = followed(["settings", "changes"], () => redraw());
  const view = ({ rows, settings }) =>
    h(
      "div.stack.wide.setup",
      h(
        "div.heading",
        h("h1", t("screen.setup")),
        h("a.button", { href: link("board") }, t("files.toBoard")),
      ),
      h(
        "div.columns",
        h("div.stack", placesPanel(places.list, settings, redraw), milestonesPanel(settings)),
        h(
          "div.stack",
          generalPanel(settings),
          closingPanel(settings, rows),
          changesPanel(changes.list, redraw),
        ),
      ),
    );
  const { redraw } = livePage(main, view, (message, feed) => {
    if (!feed.position || feed.stale) return;
    places.refresh(feed.position);
    changes.refresh(feed.position);
  });
}

/** The zone in which this page shows times, and so the one in which they are typed. */
const shownZone = (settings) =>
  settings.timezone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;

function generalPanel(settings) {
  const shown = {
    ...Object.fromEntries(
      ["name", "mode", "timezone", ...THRESHOLDS].map((name) => [
        name,
        String(settings[name] ?? ""),
      ]),
    ),
    started_at: settings.started_at ? wallClock(settings.started_at) : "",
    aliases: settings.aliases.join(", "),
    tag_issuers: settings.tag_issuers.join(", "),
  };
  const change = reporting(async (values, { elements }) => {
    const changed = Object.entries(values).filter(([name, value]) => value !== shown[name]);
    if (!changed.length) return toast(t("setup.unchanged"));
    const fields = fieldsFor(changed, settings);
    const tz = fields.timezone ?? shownZone(settings);
    await step("settings", { ...fields, tz }, { done: t("common.saved") });
    for (const name of fields.clear) elements[name].value = DEFAULT_MINUTES[name] ?? "";
  });
  const text = (name, props) => input(name, t(`setup.${name}`), { value: shown[name], ...props });
  const modes = [
    ...(settings.mode ? [] : [["", t("setup.chooseMode")]]),
    ["actual", t("mode.actual")],
    ["exercise", t("mode.exercise")],
  ];
  return panel(
    "general",
    t("tokens.incident"),
    h("code", param("incident")),
    form(
      { class: "stack" },
      change,
      h(
        "div.fields",
        text("name"),
        labelled(t("setup.mode"), select(modes, { name: "mode", value: shown.mode })),
      ),
      h(
        "div.fields",
        text("started_at", { type: "datetime-local" }),
        zoneInput("timezone", { value: shown.timezone }),
      ),
      h("h3", t("setup.alertAfter")),
      h(
        "div.fields.short",
        THRESHOLDS.map((name) => text(name, { type: "number", min: 0, step: "any" })),
      ),
      h(
        "details",
        h("summary", t("setup.agencies")),
        h(
          "div.stack",
          text("aliases", { hint: t("setup.aliasesHint") }),
          text("tag_issuers", { hint: t("setup.issuersHint") }),
        ),
      ),
      h("div", submit(t("common.save"))),
    ),
  );
}

/** An emptied field is cleared. What cannot be cleared is refused, so that "Saved" is true. */
function fieldsFor(changed, settings) {
  const fields = { clear: [] };
  for (const [name, value] of changed) {
    if (Array.isArray(settings[name])) {
      fields[name] = items(value, settings[name]);
      const gone = settings[name].find((item) => !fields[name].includes(item));
      if (gone) throw new Error(t("setup.onlyAdds", { name: gone }));
    } else if (!value && name === "timezone") throw new Error(t("setup.needsZone"));
    else if (!value) fields.clear.push(name);
    else if (THRESHOLDS.includes(name))
      fields.thresholds = { ...fields.thresholds, [name]: Number(value) };
    else fields[name] = value;
  }
  return fields;
}

function milestonesPanel(settings) {
  const add = () => {
    ask({
      title: t("setup.addMilestone"),
      content: [
        input("name", t("setup.milestoneName"), { required: true }),
        input("at", t("setup.milestoneAt"), {
          type: "datetime-local",
          required: true,
          value: wallClock(now()),
        }),
        input("note", t("setup.milestoneNote")),
      ],
      confirm: t("common.save"),
      act: (milestone) =>
        record([{ kind: "incident", milestones: [milestone] }], {
          done: t("common.saved"),
          tz: shownZone(settings),
        }),
    });
  };
  const line = ({ at, name, note }) =>
    h("li", h("span.quiet", when(at)), h("span.grow", h("strong", name), " ", note));
  return panel(
    "milestones",
    t("setup.milestones"),
    button(t("setup.addMilestone"), add),
    settings.milestones.length
      ? h("ol.lines", settings.milestones.map(line))
      : h("p.empty", t("setup.noMilestones")),
  );
}
