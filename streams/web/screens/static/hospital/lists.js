// A hospital's patients: those on the way, those who are there, and those with no tag.

import { occupants } from "../board/picture.js";
import { h } from "../core/dom.js";
import { may } from "../core/session.js";
import { duration, millis, MINUTE, now, when } from "../core/time.js";
import { link } from "../core/url.js";
import { compare, joined, t } from "../core/words.js";
import { hasNoTag } from "../field/entered.js";
import { short } from "../field/numbers.js";
import { category, groupOf, tally } from "../parts/category.js";
import { button, panel } from "../parts/controls.js";
import { retriage } from "../parts/moves.js";
import { summary } from "../parts/number.js";
import { chip, describePerson, nameOf, patientLink } from "../parts/row.js";
import { reporting } from "../parts/toast.js";
import { attachTag } from "../patient/corrections.js";

const LISTED = 200;

export function inboundPanel(place, desk) {
  const expected = [...place.inbound].sort(
    (a, b) => !a.eta - !b.eta || compare(a.eta ?? a.since, b.eta ?? b.since),
  );
  const eta = (row) => h("div.eta", h("strong", row.eta ? when(row.eta) : "?"), countdown(row));
  return panel(
    "inbound-list",
    t("hospital.coming", { n: expected.length }),
    tally(expected),
    expected.length
      ? h(
          "ul.lines",
          expected.slice(0, LISTED).map((row) => arriving(row, eta(row), place, desk)),
        )
      : h("p.empty", t("hospital.nobodyComing")),
    rest(expected, { place: place.name, stage: "transit" }),
  );
}

export function diedPanel(place, desk) {
  return (
    place.diedOnTheWay.length > 0 &&
    panel(
      "died-list",
      t("hospital.died", { n: place.diedOnTheWay.length }),
      null,
      h("p.small.quiet", t("hospital.diedHint")),
      h(
        "ul.lines",
        place.diedOnTheWay.map((row) => arriving(row, null, place, desk)),
      ),
    )
  );
}

export function presentPanel(place) {
  const dead = place.present.length - occupants(place).length;
  const here = t("hospital.here", { n: place.present.length - dead });
  return panel(
    "present",
    joined([here, dead && t("hospital.deadHere", { n: dead })]),
    tally(place.present),
    h(
      "div.chips",
      place.present.slice(0, LISTED).map((row) => chip(row)),
    ),
    rest(place.present, { place: place.name }),
  );
}

export function untaggedPanel(place) {
  const rows = [...place.present, ...place.inbound, ...place.diedOnTheWay].filter(hasNoTag);
  const line = (row) => {
    const number = short(row.patient);
    const action = (label, onclick) =>
      button(label, onclick, { "aria-label": `${label}: ${number}` });
    return h(
      "li",
      { key: row.patient },
      h("div.grow", h("a.code", { href: patientLink(row.patient) }, number), " ", summary(row)),
      may("operator") && [
        action(t("field.triage"), () => retriage(row)),
        action(t("untagged.attach"), () => attachTag(row)),
      ],
    );
  };
  return (
    rows.length > 0 &&
    panel(
      "untagged",
      t("untagged.title"),
      null,
      h("ul.lines", rows.slice(0, LISTED).map(line)),
      rest(rows, { place: place.name }),
    )
  );
}

function rest(rows, filters) {
  return (
    rows.length > LISTED &&
    h(
      "a",
      { href: link("board", { ...filters, view: "list" }) },
      t("common.more", { n: rows.length - LISTED }),
    )
  );
}

function arriving(row, eta, place, desk) {
  const { at } = desk.moment;
  const label = at ? t("hospital.confirmAt", { time: when(at) }) : t("remedy.confirmArrival");
  return h(
    "li",
    { key: row.patient },
    eta,
    h(
      "div.grow",
      h(
        "div.row",
        chip(row),
        category(groupOf(row)),
        row.contaminated && h("span.badge.urgent", t("person.contaminated")),
      ),
      h("div.small", joined([nameOf(row), describePerson(row), hasNoTag(row) && row.marks])),
      h(
        "div.small.quiet",
        joined([row.vehicle, t("hospital.left", { time: when(row.since) }), row.last_place]),
      ),
    ),
    may("operator") &&
      button(
        label,
        reporting((tap) => desk.confirm(tap, row, place)),
        {
          class: row.deceased ? "large" : "primary large",
          "aria-label": `${label}: ${short(row.patient)}`,
        },
      ),
  );
}

function countdown({ eta }) {
  if (!eta) return h("span.small.quiet", t("hospital.noEta"));
  const left = millis(eta) - now();
  if (Math.abs(left) < MINUTE) return h("span.small", t("hospital.due"));
  return left > 0
    ? h("span.small.quiet", t("hospital.in", { time: duration(left) }))
    : h("span.small.alarm", t("hospital.late", { time: duration(-left) }));
}
