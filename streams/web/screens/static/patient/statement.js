// What an event says, in a line.

import { when } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { category } from "../parts/category.js";
import { describePerson, nameOf } from "../parts/row.js";
import { reading, SIGNS } from "./condition.js";

const STATEMENTS = { location, triage, care, identity, retraction };

export const statement = (event) => STATEMENTS[event.kind]?.(event) ?? event.kind;

export const contactLine = (contact) =>
  joined([contact.name, contact.relation, contact.phone, contact.email, contact.address], ", ");

const listed = (key, items) => items?.length > 0 && `${t(key)}: ${items.join(", ")}`;

function location(event) {
  const coordinates = event.lat != null && `${event.lat.toFixed(5)}, ${event.lon.toFixed(5)}`;
  const place = joined([event.place, event.area], ", ");
  if (event.movement === "position") return t("said.position", { place: coordinates });
  if (event.movement === "arrived")
    return joined([t("said.arrived", { place: place || coordinates }), event.vehicle]);
  return joined([
    place ? t("said.left", { place }) : t("said.departed"),
    event.destination && t("said.for", { place: event.destination }),
    event.vehicle,
    event.eta && t("where.eta", { time: when(event.eta, event.at) }),
  ]);
}

function triage(event) {
  const heading = t(event.reference ? "said.reference" : "said.triage");
  return [
    `${heading}: `,
    event.category && category(event.category),
    " ",
    joined([event.scale, event.level], " "),
  ];
}

function care(event) {
  const vitals = event.vitals ?? {};
  return (
    joined([
      event.disposition && term("disposition", event.disposition),
      event.complaint,
      ...SIGNS.map(
        (sign) => reading(vitals, sign) && `${term("vital", sign)}\u00a0${reading(vitals, sign)}`,
      ),
      listed(
        "person.medications",
        event.medications?.map((drug) => joined([drug.name, drug.dose, drug.route], " ")),
      ),
      listed("person.procedures", event.procedures),
      event.contaminated != null &&
        t(event.contaminated ? "person.contaminated" : "person.notContaminated"),
      event.note,
    ]) || t("said.care")
  );
}

function identity(event) {
  return (
    joined([
      event.corrects && t("said.mended"),
      event.also && t("said.also", { one: event.patient, others: event.also.join(", ") }),
      event.apart && t("said.apart", { one: event.patient, others: event.apart.join(", ") }),
      event.reassign && t("said.reassign", { tag: event.patient, ...event.reassign }),
      nameOf(event),
      describePerson(event),
      event.marks,
      event.family_code && `${t("person.family_code")}: ${event.family_code}`,
      ...["needs", "allergies", "languages"].map((name) => listed(`person.${name}`, event[name])),
      listed("person.contacts", event.contacts?.map(contactLine)),
      event.reason && t("said.because", { reason: event.reason }),
    ]) || t("said.identity")
  );
}

function retraction(event) {
  return joined([
    t("said.retraction"),
    event.reason && t("said.because", { reason: event.reason }),
  ]);
}
