// What an operator records from the board, the hospital view or a patient's page.

import { roomLeft } from "../board/hospitals.js";
import { receives, room } from "../board/picture.js";
import { h } from "../core/dom.js";
import { iso, millis, MINUTE, when } from "../core/time.js";
import { t, term } from "../core/words.js";
import { padFace, TRIAGE_CHOICES } from "./category.js";
import { input } from "./controls.js";
import { ask } from "./dialog.js";
import { latestRow } from "./live.js";
import { knownPlace, newPlaceFields, placeEvents } from "./place.js";
import { minutesLater, record, step } from "./record.js";
import { shownNumber, whereabouts } from "./row.js";
import { reporting } from "./toast.js";
import { chosenTime, instantOf, whenField } from "./when.js";

const DOUBLE_TAP_MS = 600;
let tappedAt = -Infinity;

/** `time` is what `chosenTime` gives. `more` events are part of the same save. */
export function recordArrival(patient, place, time = {}, more = []) {
  const giveTime = ({ ref }) => ({
    label: t("move.giveTime"),
    act: () => arrivedEarlier(patient, place, [{ kind: "retraction", retracts: ref }]),
  });
  return record([...more, { kind: "location", movement: "arrived", patient, place }], {
    done: t("move.arrived", { patient, place }),
    offer: more.length ? undefined : giveTime,
    ...time,
  });
}

/** As `confirmingArrival`, but it asks when. */
export function arrivedEarlier(patient, place, more = []) {
  ask({
    title: t("move.arrived", { patient, place }),
    content: whenField("ago"),
    confirm: t("field.record"),
    act: (values) => recordArrival(patient, place, chosenTime(values), more),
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
  const fits = (place) => (departing ? receives(place) : place.name === row.destination);
  const rank = (place) => [
    row.deceased && place.kind === "morgue" ? 2 : fits(place),
    departing ? (room(place) ?? 0) : 0,
  ];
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
  const whereAt = row.deceased ? "move.whereBody" : "move.whereAt";
  const { patient } = row;
  // Kept from the first try on: a retry must say the same, and that try may be what moved them.
  let tried = null;
  ask({
    title: t(departing ? "move.whereTo" : whereAt, { patient: row.patient }),
    content: [
      departing &&
        h(
          "div.fields.short",
          input("vehicle", t("move.vehicle")),
          input("minutes", t("move.minutes"), { type: "number", min: 0, max: 2880 }),
        ),
      whenField(),
      h("div.options", offered.map(option)),
      input("other", t("move.otherPlace")),
      newPlaceFields({ places, kind: row.deceased ? "morgue" : undefined }),
    ],
    confirm: t("field.record"),
    act(values, question) {
      const name = values.chosen ?? values.other;
      if (!name) throw new Error(t("move.choosePlace"));
      const place = knownPlace(name, places)?.name ?? name;
      const declared = placeEvents(place, values, places);
      const latest = tried ?? latestRow(patient) ?? row;
      const where = whereabouts(latest);
      if (!tried && where !== whereabouts(row))
        question(`moved ${where}`, t("move.meanwhile", { patient, where }));
      const time = after(latest.since, chosenTime(values), question, "move.beforeLast");
      if (place === latest.place) question("there", t("move.thereAlready", { patient, place }));
      if (latest.status === "released" && instantOf(time) > millis(latest.since))
        question("back", t("move.released", { patient, time: when(latest.since) }));
      tried = latest;
      return departing
        ? recordDeparture({ ...latest, patient }, place, values, time, declared)
        : recordArrival(patient, place, time, declared);
    },
  });
}

export function retriage(row) {
  const { patient } = row;
  ask({
    title: t("move.triageOf", { patient }),
    content: [
      whenField(),
      h(
        "div.pads",
        TRIAGE_CHOICES.map((value) =>
          h("button.solid", { name: "category", value, class: value }, padFace(value)),
        ),
      ),
    ],
    act(values, question) {
      const { category } = values;
      const last = row.triages?.findLast((each) => each.category)?.at ?? row.triage_since;
      const time = after(last, chosenTime(values), question, "move.beforeTriage");
      questionIfDead(row, question);
      return record([{ kind: "triage", patient, category }], {
        done: `${shownNumber(patient)}: ${term("category", category)}`,
        ...time,
      });
    },
  });
}

export function questionIfDead({ patient, deceased }, question) {
  if (deceased) question("dead", t("move.dead", { patient }));
}

/** An entry from before the `last` one changes only the history, which may come as a surprise. */
function after(last, time, question, doubt) {
  const early = last && (time.at || time.minutesAgo) ? millis(last) - instantOf(time) : -1;
  if (early < 0) return time;
  // A typed time has no seconds.
  if (time.at && early < MINUTE) return { at: iso(millis(last) + 1) };
  question("early", t(doubt, { time: when(last) }));
  return time;
}

export function changeCapacity({ name, capacity: before }) {
  ask({
    title: t("move.capacityOf", { place: name }),
    content: input("capacity", t("setup.capacity"), {
      type: "number",
      min: 0,
      max: 1_000_000,
      value: before,
      hint: `${t("setup.capacityHint")}. ${t("move.capacityEmpty")}`,
    }),
    confirm: t("common.save"),
    act({ capacity }) {
      const [change, done] = capacity
        ? [{ capacity: Number(capacity) }, "move.capacitySet"]
        : [{ clear: ["capacity"] }, "move.capacityCleared"];
      const said = t(done, { place: name, n: Number(capacity) });
      return step("places", { place: name, ...change }, { done: said });
    },
  });
}

function recordDeparture({ patient, place }, destination, { vehicle, minutes }, time, more) {
  const eta = minutes ? minutesLater(Number(minutes)) : null;
  const event = {
    kind: "location",
    movement: "departed",
    patient,
    place,
    destination,
    vehicle,
    eta,
  };
  const done = t("move.departed", { patient, place: destination });
  return record([...more, event], { done, ...time });
}
