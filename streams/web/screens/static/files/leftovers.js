// Corrections and links that do not follow a row when its load is replaced or undone.

import { h } from "../core/dom.js";
import { farApart } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { short } from "../field/numbers.js";
import { patientLink, shownNumber } from "../parts/row.js";
import { person, section, valueName, valueText } from "./notes.js";

/** With `done` it has happened, and each can be settled on the patient's page. */
export function leftovers({ corrections, numbers }, done) {
  const part = (name, all, view) =>
    all.length > 0 &&
    section(
      name,
      "failure",
      t(`files.${name}.${done ? "done" : "ahead"}`, { n: all.length }),
      h(
        "ul.items.leftovers",
        all.map((each) => h("li", view(each, done))),
      ),
    );
  return [part("corrections", corrections, correction), part("numbers", numbers, droppedNumber)];
}

function correction({ patient, about, by, action, was, said, now, shows, ways }, done) {
  const dated = was.at && now?.at && farApart(was.at, now.at);
  const words = { by: by ?? t("files.someone"), values: listed(said, dated) };
  return [
    h(
      "p",
      h("strong", `${shownNumber(patient)} ${term("files.about", about)}`),
      `: ${t(`files.${action}By`, words)}`,
    ),
    h("p", t("files.loadSaid", { values: listed(was, dated) })),
    h("p", now ? t("files.inItsPlace", { values: listed(now, dated) }) : t("files.noSuccessor")),
    board(shows, done),
    done && settle(patient, ways),
  ];
}

function droppedNumber({ number, known_by, patient, shows, entries, likely, ways }, done) {
  const entry = ({ about, by, values }) =>
    h("p", `${term("files.about", about)} (${by ?? t("files.someone")}): ${listed(values)}`);
  const numbers = likely.map((each) => short(each)).join(" / ");
  const guess = ways.length > 0 ? "files.likely" : "files.joined";
  return [
    h("p", person(number, known_by)),
    entries.map(entry),
    board(shows, done, shownNumber(patient)),
    h("p", numbers ? t(guess, { numbers }) : t("files.noLikely")),
    done && settle(patient, ways),
  ];
}

function listed(values, dated) {
  const text = ([name, value]) => `${valueName(name)} ${valueText(name, value, dated)}`;
  return Object.entries(values).map(text).join(", ");
}

function board(shows, done, number) {
  const row = shows
    ? joined([
        number,
        joined([shows.given_name, shows.family_name], " "),
        shows.category && term("category", shows.category),
        shows.status === "at_place" ? shows.place : t(`files.status.${shows.status}`),
        shows.destination && `→ ${shows.destination}`,
        shows.vehicle,
      ])
    : t("files.notListed");
  return h("p", h("strong", t(done ? "files.boardShows" : "files.boardWouldShow", { row })));
}

const settle = (patient, ways) => [
  h("a", { href: patientLink(patient) }, t("files.settle", { patient: shownNumber(patient) })),
  ways.length > 0 &&
    h(
      "details",
      h("summary", t("files.commands")),
      ways.map(({ to, command }) => h("p", `${t(`files.way.${to}`)}: `, h("code", command))),
    ),
];
