// What an operator records from the board, the hospital view or a patient's page.

import { roomLeft } from "../board/hospitals.js";
import { receives, room } from "../board/picture.js";
import { h } from "../core/dom.js";
import { iso, MINUTE, now } from "../core/time.js";
import { t, term } from "../core/words.js";
import { padFace, TRIAGE_CHOICES } from "./category.js";
import { input } from "./controls.js";
import { ask } from "./dialog.js";
import { record } from "./record.js";
import { reporting } from "./toast.js";
import { chosenTime, whenField } from "./when.js";

const DOUBLE_TAP_MS = 600;
let tappedAt = -Infinity;

/** `time` is what `chosenTime` gives. */
export function recordArrival(patient, place, time = {}) {
  return record([{ kind: "location", movement: "arrived", patient, place }], {
    done: t("move.arrived", { patient, place }),
    ...time,
  });
}

/** As `confirmingArrival`, but it asks when. */
export function arrivedEarlier(patient, place) {
  ask({
    title: t("move.arrived", { patient, place }),
    content: whenField("ago"),
    confirm: t("field.record"),
    act: (values) => recordArrival(patient, place, chosenTime(values)),
  });
}

/** A click handler. When its row leaves, the next one moves under a finger that may tap twice. */
export function confirmingArrival(patient, place) {
  return reporting(async ({ timeStamp, detail: byPointer }) => {
    if (byPointer && timeStamp - tappedAt < DOUBLE_TAP_MS) return;
    tappedAt = timeStamp;
    await recordArrival(patient, place);
  });
}

/** Ask where to. `movement` is `arrived` or `departed`; a tap on a place records it. */
export function move(row, movement, places) {
  const departing = movement === "departed";
  const rank = (place) =>
    departing ? [receives(place), room(place) ?? 0] : [place.name === row.destination, 0];
  const offered = places
    .filter((place) => place.name !== row.place)
    .sort((a, b) => rank(b)[0] - rank(a)[0] || rank(b)[1] - rank(a)[1]);
  const option = (place) =>
    h(
      "button",
      { name: "chosen", value: place.name },
      h("span", place.name),
      place.capacity == null
        ? h("span.quiet", place.kind && term("kind", place.kind))
        : roomLeft(place),
    );
  ask({
    title: t(departing ? "move.whereTo" : "move.whereAt", { patient: row.patient }),
    content: [
      departing &&
        h(
          "div.fields.short",
          input("vehicle", t("move.vehicle")),
          input("minutes", t("move.minutes"), { type: "number", min: 0, max: 2880 }),
        ),
      h("div.options", offered.map(option)),
      input("other", t("move.otherPlace")),
    ],
    confirm: t("field.record"),
    act({ chosen, other, vehicle, minutes }) {
      const place = chosen ?? other;
      if (!place) throw new Error(t("move.choosePlace"));
      return departing
        ? recordDeparture(row, place, vehicle, minutes)
        : recordArrival(row.patient, place);
    },
  });
}

export function retriage({ patient }) {
  ask({
    title: t("move.triageOf", { patient }),
    content: h(
      "div.pads",
      TRIAGE_CHOICES.map((value) =>
        h("button.solid", { name: "category", value, class: value }, padFace(value)),
      ),
    ),
    act: ({ category }) =>
      record([{ kind: "triage", patient, category }], {
        done: `${patient}: ${term("category", category)}`,
      }),
  });
}

export function changeCapacity({ name, capacity: before }) {
  ask({
    title: t("move.capacityOf", { place: name }),
    content: input("capacity", t("setup.capacity"), {
      type: "number",
      min: 0,
      max: 1_000_000,
      required: true,
      value: before,
      hint: t("setup.capacityHint"),
    }),
    confirm: t("common.save"),
    act({ capacity }) {
      const done = t("move.capacitySet", { place: name, n: Number(capacity) });
      return record([{ kind: "incident", places: [{ name, capacity: Number(capacity) }] }], {
        done,
      });
    },
  });
}

function recordDeparture({ patient, place }, destination, vehicle, minutes) {
  const eta = minutes ? iso(now() + Number(minutes) * MINUTE) : null;
  const event = {
    kind: "location",
    movement: "departed",
    patient,
    place,
    destination,
    vehicle,
    eta,
  };
  return record([event], { done: t("move.departed", { patient, place: destination }) });
}
