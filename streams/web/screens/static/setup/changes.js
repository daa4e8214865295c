// The changes made to the settings, latest first. Any of them can be taken back.

import { h } from "../core/dom.js";
import { dateAndTime, when } from "../core/time.js";
import { joined, number, t, term } from "../core/words.js";
import { button, panel, showMore } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { step } from "../parts/record.js";
import { valuesOf } from "./places.js";

const AT_FIRST = 8;
const LINES = 3;
let shown = AT_FIRST;

/** `changes` is what `GET .../settings/changes` gives, or null before its answer. */
export function changesPanel(changes, redraw) {
  const latest = [...(changes ?? [])].reverse();
  const more = () => {
    shown *= 4;
    redraw();
  };
  return panel(
    "changes",
    t("changes.title"),
    null,
    latest.length
      ? h("ol.lines", latest.slice(0, shown).map(line))
      : h("p.empty", t(changes ? "changes.none" : "common.loading")),
    showMore(latest.length - shown, more),
  );
}

function line({ id, at, by, reason, undone, sets }) {
  const said = inWords(sets);
  const brief = [
    ...said.slice(0, LINES),
    said.length > LINES && t("changes.more", { n: said.length - LINES }),
  ];
  const takeBack = () =>
    ask({
      title: t("changes.takeBackTitle"),
      content: [
        h(
          "ul",
          said.map((each) => h("li", each)),
        ),
        h("p.quiet", t("changes.laterStay")),
      ],
      confirm: t("changes.takeBack"),
      act: () => step("retract", { event: id }, { done: t("changes.takenBack") }),
    });
  return h(
    "li",
    { key: id },
    h(
      "div.grow",
      h(undone ? "del" : "span", { id: `change-${id}` }, joined(brief)),
      h("div.small.quiet", joined([when(at), by, reason])),
    ),
    undone
      ? h("span.badge.plain", t("changes.takenBack"))
      : button(t("changes.takeBack"), takeBack, {
          class: "slim",
          "aria-describedby": `change-${id}`,
        }),
  );
}

/** The fields of an `incident` event, a line for each thing that it does. */
function inWords(sets) {
  const setting = (name, value) => value && `${t(`setup.${name}`)}: ${value}`;
  const said = [
    "closed" in sets && t(sets.closed ? "closing.closedNow" : "closing.reopened"),
    ...(sets.place_changes ?? []).flatMap(changeInWords),
    setting("name", sets.name),
    sets.mode && term("mode", sets.mode),
    setting("started_at", sets.started_at && dateAndTime(sets.started_at)),
    setting("timezone", sets.timezone),
    ...Object.entries(sets.thresholds ?? {}).map(([name, n]) => setting(name, number(n))),
    ...(sets.clear ?? []).map((name) => t("changes.cleared", { what: term("setup", name) })),
    setting("aliases", sets.aliases?.join(", ")),
    setting("tag_issuers", sets.tag_issuers?.join(", ")),
    ...(sets.places ?? []).map((each) => joined([each.name, joined(valuesOf(each), ", ")], ": ")),
    ...(sets.milestones ?? []).map(({ name, at }) => `${name} (${when(at)})`),
    sets.extra && `${t("changes.other")}: ${Object.keys(sets.extra).join(", ")}`,
  ].filter(Boolean);
  return said.length ? said : [t("changes.other")];
}

function changeInWords(change) {
  const { place: name, clear = [], drop_aliases: dropped } = change;
  const label = (field) => term(field === "coordinates" ? "place" : "setup", field);
  return [
    change.rename && t("place.renamed", { name, other: change.rename }),
    change.merge_into && t("place.merged", { name, other: change.merge_into }),
    change.remove && t("place.removed", { name }),
    ...clear.map((field) => `${name}: ${t("changes.cleared", { what: label(field) })}`),
    dropped &&
      !change.remove &&
      `${name}: ${t("changes.aliasDropped", { names: dropped.join(", ") })}`,
  ];
}
