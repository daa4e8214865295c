// Mending and clearing values, from wherever the page shows them.

import { h } from "../core/dom.js";
import { when } from "../core/time.js";
import { t } from "../core/words.js";
import { suggestions } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { knownPlace, nearPlaces, newPlaceFields, placeEvents } from "../parts/place.js";
import { shownNumber } from "../parts/row.js";
import { SIGNS } from "./condition.js";
import { afterRefusal, changedDetails, changedReport } from "./meanwhile.js";
import { signature, signedStep } from "./signing.js";
import { statement } from "./statement.js";
import { isEmpty, same, USUAL_SIGNS, VALUES, valuesOf } from "./values.js";

const PENCIL = "M2 14l.8-3.6 8.2-8.2 2.8 2.8-8.2 8.2ZM9.4 3.8l2.8 2.8";
const CARE = ["disposition", "contaminated", "complaint", "medications", "procedures", "note"];
const WIDE = new Set(
  "complaint medications procedures note marks allergies needs languages contacts".split(" "),
);

/**
 * The controls for one patient, whose `number` was opened. `behind` comes from behind.js.
 * A control is a pencil, unless it is given a `face`.
 */
export function menderOf(patient, number, places) {
  const report = (behind) => mendReport(behind, number, places());
  const person = (names, chosen) => mendPerson(patient, number, names, chosen);
  return {
    report,
    person,
    reportControl: (what, behind, face) =>
      behind.event && control(what, () => report(behind), face),
    personControl: (what, names) => control(what, () => person(names)),
  };
}

function control(what, onclick, face) {
  const label = t("mend.of", { what });
  return h(
    face ? "button.bare.mendable" : "button.bare.pencil",
    { type: "button", onclick, "aria-label": label, title: label },
    face ?? h("svg", { viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d: PENCIL })),
  );
}

/** `chosen` holds values to offer in place of the present ones, and to record even if the same. */
function mendPerson(patient, number, names, chosen = {}) {
  const before = { ...patient, sex: patient.sex === "unknown" ? null : patient.sex };
  // What others have changed since, once the user has been told.
  const told = {};
  ask({
    title: `${t("person.title")}: ${shownNumber(number)}`,
    content: [
      controls(names, { ...before, ...chosen }, names[0]),
      h("p.small.quiet", t("mend.hint")),
      h("div.fields", signature({ required: false })),
    ],
    confirm: t("common.save"),
    async act(typed) {
      // Only what differs, so that this source does not vouch for what others reported.
      const values = changed(names, typed, before, Object.keys({ ...chosen, ...told }));
      for (const name in told) if (same(values[name], told[name])) delete values[name];
      const sent = Object.keys(values);
      if (!sent.length) return;
      const seen = { ...patient, ...told };
      const was = Object.fromEntries(sent.map((name) => [name, seen[name] ?? null]));
      try {
        await signedStep("mend", { patient: number, values, was }, typed);
      } catch (error) {
        const latest = await afterRefusal(error, number);
        const theirs = sent.filter((name) => !same(latest[name], was[name]));
        for (const name of theirs) told[name] = latest[name];
        throw theirs.length ? new Error(changedDetails(latest, theirs)) : error;
      }
    },
  });
}

function mendReport({ event, field, repeats = [], others = [] }, number, places) {
  const before = valuesOf(event);
  const names = namesFor(event, before);
  const list = (events) =>
    h(
      "ul.small",
      events.map((each) => h("li", h("span.quiet", when(each.at)), " ", statement(each))),
    );
  const save = (fields, typed, done) =>
    signedStep("mend", fields, typed, done).catch(async (error) => {
      const why = changedReport(await afterRefusal(error, number), [event, ...repeats]);
      throw why ? new Error(why) : error;
    });
  ask({
    title: t("mend.title", { patient: event.patient }),
    content: [
      h("p", statement(event)),
      controls(names, before, field ?? names[0]),
      event.kind === "location" && [
        suggestions(
          "known-places",
          places.map((place) => place.name),
        ),
        newPlaceFields({ places, field: "place" }),
      ],
      h("p.small.quiet", t("mend.hint")),
      repeats.length > 0 &&
        h(
          "div",
          h(
            "label.tick",
            h("input", { type: "checkbox", name: "repeats", checked: true }),
            t("mend.repeats", { n: repeats.length }),
          ),
          list(repeats),
        ),
      others.length > 0 &&
        h("div", h("p.small", t("mend.others", { n: others.length })), list(others)),
      h("div.fields", signature({ required: false })),
      h(
        "div",
        h("button.slim", { name: "remove", value: "yes", formnovalidate: true }, t("mend.remove")),
      ),
    ],
    confirm: t("common.save"),
    act(typed, question) {
      const aim = { event: event.id, repeats: typed.repeats ? repeats.map(({ id }) => id) : [] };
      if (typed.remove) return save({ ...aim, remove: true }, typed, t("mend.removed"));
      const values = changed(names, typed, before);
      if (!Object.keys(values).length) return;
      for (const sign of SIGNS) values[sign] &&= values[sign].replace(/^(\d+),(\d+)$/, "$1.$2");
      if (values.place && placeEvents(values.place, typed, places).length)
        values.place_kind = typed.place_kind;
      if (values.destination && !knownPlace(values.destination, places))
        question("destination", newDestination(values.destination, places));
      return save({ ...aim, values }, typed);
    },
  });
}

function newDestination(name, places) {
  const near = nearPlaces(name, places).map((place) => place.name);
  return t(near.length ? "mend.newButNear" : "mend.newPlace", { name, near: near.join(", ") });
}

/** A move offers all its fields. Care offers what it says, and room for a misplaced vital sign. */
function namesFor(event, values) {
  const given = (name) => !isEmpty(values[name]);
  if (event.movement === "arrived") return ["place", "area", "vehicle", "at"];
  if (event.movement === "departed")
    return ["destination", "vehicle", "at", "eta", "place", ...["area"].filter(given)];
  if (event.kind === "triage") return ["category", ...["scale", "level"].filter(given), "at"];
  const signs = SIGNS.filter((sign) => given(sign) || (event.vitals && USUAL_SIGNS.includes(sign)));
  return [...signs, ...CARE.filter(given), "at"];
}

function controls(names, values, focused) {
  const draw = (name) => VALUES[name].control(name, values[name], { autofocus: name === focused });
  const group = (selector, some) => some.length > 0 && h(selector, some.map(draw));
  const narrow = names.filter((name) => !WIDE.has(name));
  return [
    group(
      "div.fields.short",
      narrow.filter((name) => SIGNS.includes(name)),
    ),
    group(
      "div.fields",
      narrow.filter((name) => !SIGNS.includes(name)),
    ),
    names.filter((name) => WIDE.has(name)).map(draw),
  ];
}

/** Null clears a value. */
function changed(names, typed, before, always = []) {
  const read = names.map((name) => [name, VALUES[name].read(typed, name, before[name])]);
  return Object.fromEntries(
    read
      .filter(([name, value]) => always.includes(name) || !same(value, before[name]))
      .map(([name, value]) => [name, isEmpty(value) ? null : value]),
  );
}
