// The second tap: a category, a place of arrival, or a destination.

import { h } from "../core/dom.js";
import { t } from "../core/words.js";
import { padFace, TRIAGE_CHOICES } from "../parts/category.js";
import { button, form, input } from "../parts/controls.js";
import { knownPlace, newPlaceFields, placeEvents } from "../parts/place.js";
import { minutesLater } from "../parts/record.js";

/** Each takes the `verdict` on the number in the tag field, if there is one. */
export const MODES = { triage, arrive, depart };

function triage({ station, places, verdict }, enter) {
  const whyNoArrival = (who) =>
    (hasLeft(who, station, places) && "field.hasLeft") ||
    (wasHere(who, station, places) && "field.wasHere");
  const why = station && verdict && whyNoArrival(verdict);
  const here = station && !why ? [{ kind: "location", movement: "arrived", place: station }] : [];
  const fits = (event, meant) => event.kind === "triage" || !whyNoArrival(meant);
  const pad = (category) =>
    button(padFace(category), () => enter([{ kind: "triage", category }, ...here], fits), {
      class: `solid ${category}`,
      disabled: !verdict,
    });
  return [
    h("div.pads", TRIAGE_CHOICES.map(pad)),
    station && h("p.small.quiet", t(why || "field.alsoHere", { place: station })),
  ];
}

/** A triage in the ambulance must not bring its patient back. */
function hasLeft({ person, row }, station, places) {
  const isHere = (name) => Boolean(name) && (knownPlace(name, places)?.name ?? name) === station;
  const move = person?.lastMove;
  if (row && !(move && Date.parse(move.at) > Date.parse(row.since)))
    return row.status === "in_transit" && isHere(row.last_place);
  return move?.movement === "departed" && isHere(move.place);
}

/** Others may have sent the patient off since, which a sender's phone is not told. */
const wasHere = ({ person }, station, places) =>
  person?.seenAt.some((name) => (knownPlace(name, places)?.name ?? name) === station);

function arrive({ station, places, verdict }, enter) {
  const ordered = [...new Set([station, ...places.map((place) => place.name)])].filter(Boolean);
  return placePads({ names: ordered, likeliest: station, places, verdict }, (place, kind) =>
    enter([{ kind: "location", movement: "arrived", place, place_kind: kind }]),
  );
}

function depart({ station, places, verdict }, enter) {
  const names = [...places]
    .sort((a, b) => (b.kind === "hospital") - (a.kind === "hospital"))
    .map((place) => place.name)
    .filter((name) => name !== station);
  const leave = (destination, kind) => {
    const [vehicle, minutes] = ["vehicle", "minutes"].map((id) => document.getElementById(id));
    if (!minutes.reportValidity()) return false;
    enter([
      {
        kind: "location",
        movement: "departed",
        place: station,
        destination,
        vehicle: vehicle.value,
        eta: minutes.value ? minutesLater(Number(minutes.value)) : null,
        // `place_kind` is that of the place that was left, and a sender may declare no place.
        destination_kind: kind,
      },
      ...(kind ? placeEvents(destination, { place_kind: kind }, places) : []),
    ]);
    // The next patient rarely takes the same vehicle, and a stale one misleads.
    vehicle.value = minutes.value = "";
  };
  return [
    h(
      "div.pair",
      input("vehicle", t("move.vehicle"), { id: "vehicle" }),
      input("minutes", t("move.minutes"), { id: "minutes", type: "number", min: 0, max: 2880 }),
    ),
    placePads({ names, places, verdict }, leave),
  ];
}

/** `choose(name, kind)` gets a kind for a new place, and returns false if it enters nothing. */
function placePads({ names, likeliest, places, verdict }, choose) {
  const other = ({ place, place_kind: kind }, element) => {
    if (!place) return;
    const known = knownPlace(place, places);
    const kinds = element.elements.place_kind;
    if (!known && !kind && kinds) return Object.assign(kinds, { required: true }).reportValidity();
    if (choose(known?.name ?? place, known ? undefined : kind) !== false) element.reset();
  };
  return [
    h(
      "div.pads.places",
      names.map((name) =>
        button(name, () => choose(name), {
          key: name,
          class: name === likeliest && "primary",
          disabled: !verdict,
        }),
      ),
    ),
    form(
      { class: "stack" },
      other,
      h(
        "div.row",
        h("input.grow", {
          name: "place",
          required: true,
          autocomplete: "off",
          "aria-label": t("move.otherPlace"),
          placeholder: t("move.otherPlace"),
        }),
        h("button", { disabled: !verdict }, t("field.record")),
      ),
      newPlaceFields({ places, field: "place" }),
    ),
  ];
}
