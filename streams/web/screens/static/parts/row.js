// A patient's row, put into words.

import { groupBy, h } from "../core/dom.js";
import { link } from "../core/url.js";
import { compare, joined, readable, t, term } from "../core/words.js";
import { isProvisional } from "../field/numbers.js";
import { groupOf, GROUPS, shape } from "./category.js";

/** The board's columns, in the order in which patients pass through them. */
export const STAGES = [
  "unlocated",
  "scene",
  "treatment",
  "transit",
  "hospital",
  "elsewhere",
  "released",
];

const STAGE_OF_KIND = {
  scene: "scene",
  treatment: "treatment",
  transfer: "treatment",
  hospital: "hospital",
};

export const stageOfKind = (kind) => STAGE_OF_KIND[kind] ?? "elsewhere";

export function stageOf(row) {
  if (row.status === "at_place") return stageOfKind(row.place_kind);
  return { in_transit: "transit", released: "released" }[row.status] ?? "unlocated";
}

/** By category, then by tag. Rows come nearly in tag order, so each group sorts in one pass. */
export function mostUrgentFirst(rows) {
  const groups = groupBy(rows, groupOf);
  return GROUPS.flatMap(
    (group) => groups.get(group)?.sort((a, b) => compare(a.patient, b.patient)) ?? [],
  );
}

/** An identifier for people to read: a provisional one is "no tag" and its short code. */
export const shownNumber = (identifier) => readable(identifier);

export const nameOf = (row) => joined([row.family_name, row.given_name], ", ");

export function describePerson(row) {
  const born = row.birth_date && t("person.born", { date: row.birth_date });
  const age = row.age != null && t("person.years", { n: row.age });
  return joined([row.sex && row.sex !== "unknown" && term("sex", row.sex), born || age]);
}

export function whereabouts(row) {
  if (row.status === "at_place") return joined([row.place, row.area], ", ");
  if (row.status === "in_transit") {
    const going = row.destination
      ? t("where.to", { place: row.destination })
      : t("where.noDestination");
    return joined([row.deceased && t("board.deadOnTheWay"), going, row.vehicle]);
  }
  if (row.status === "released" && row.last_place)
    return t("where.releasedFrom", { place: row.last_place });
  return t(`stage.${stageOf(row)}`);
}

export const patientLink = (patient, values) => link("patient", { id: patient, ...values });

/** The tag with its category, leading to the patient. `moment` keeps a replay's time. */
export function chip(row, { moment, wrong, fresh, alerted } = {}) {
  const group = groupOf(row);
  const said = joined([term("category", group), whereabouts(row)]);
  return h(
    "a.chip",
    {
      key: row.patient,
      href: patientLink(row.patient, moment),
      class: joined([group, wrong && "wrong", fresh && "fresh"], " "),
      title: `${shownNumber(row.patient)} · ${said}`,
    },
    shape(group),
    h("span.tag", { class: isProvisional(row.patient) && "provisional" }, shownNumber(row.patient)),
    h(
      "span.unseen",
      joined(
        [
          " ",
          term("category", group),
          wrong && t("replay.wrongMark"),
          alerted && t("board.hasAlert"),
        ],
        " ",
      ),
    ),
    (wrong || alerted) && h("span.sign", { "aria-hidden": true }, wrong ? "≠" : "!"),
  );
}
