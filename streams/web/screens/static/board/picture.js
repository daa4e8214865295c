// One moment of an incident, arranged for drawing. The live board and the replay both make one.

import { groupBy } from "../core/dom.js";
import { millis, MINUTE } from "../core/time.js";
import { compare } from "../core/words.js";
import { mostUrgentFirst, STAGES, stageOfKind } from "../parts/row.js";

/**
 * `alerts` is null while unknown, and may hold acknowledged ones. `wrong` maps names to the
 * replay's findings, `fresh` holds names that just changed, and `moment` is the query that shows
 * a patient at the replay's time. `position` and `stale` are those of the feed.
 */
export function pictureOf({
  rows,
  settings,
  alerts,
  now,
  wrong = new Map(),
  fresh = new Set(),
  moment,
  position,
  stale = false,
}) {
  const all = mostUrgentFirst(rows.values());
  const open = alerts && alerts.filter((alert) => !alert.acknowledged_at);
  const alerted = new Set(open?.map((alert) => alert.patient));
  const marks = (row) => ({
    moment,
    wrong: wrong.has(row.patient),
    fresh: fresh.has(row.patient),
    alerted: alerted.has(row.patient),
  });
  return {
    rows,
    all,
    settings,
    alerts: open,
    acknowledged: alerts?.filter((alert) => alert.acknowledged_at) ?? [],
    // A live board knows the server's clock only roughly.
    closedSince: closedSince(settings, moment ? now : now + MINUTE),
    now,
    wrong,
    moment,
    position,
    stale,
    marks,
    places: placesOf(all, settings),
  };
}

function closedSince({ closed_periods: periods = [] }, time) {
  return periods.find(([start, end]) => millis(start) <= time && !(end && millis(end) <= time))?.[0];
}

/**
 * Every place that is declared or in use, with who is there and who is on the way. The dead are
 * `inbound` only to a morgue; elsewhere they take no bed, and are in `diedOnTheWay`.
 */
export function placesOf(rows, settings) {
  const present = groupBy(
    rows.filter((row) => row.status === "at_place"),
    (row) => row.place,
  );
  const bound = groupBy(
    rows.filter((row) => row.status === "in_transit" && row.destination),
    (row) => row.destination,
  );
  const declared = new Map(settings.places.map((place) => [place.name, place]));
  const names = new Set([...declared.keys(), ...present.keys(), ...bound.keys()]);
  const places = [...names].map((name) => {
    const here = present.get(name) ?? [];
    const kind = declared.get(name)?.kind ?? here.find((row) => row.place_kind)?.place_kind ?? null;
    const coming = bound.get(name) ?? [];
    return {
      ...declared.get(name),
      name,
      kind,
      present: here,
      inbound: coming.filter((row) => takesRoom(row, kind)),
      diedOnTheWay: coming.filter((row) => !takesRoom(row, kind)),
    };
  });
  const order = (place) => STAGES.indexOf(stageOfKind(place.kind));
  return places.sort((a, b) => order(a) - order(b) || compare(a.name, b.name));
}

/** Hospitals, and destinations that nobody has said more about. */
export const receives = (place) =>
  place.kind === "hospital" || (!place.kind && place.inbound.length > 0);

/** The dead count only in a morgue. Elsewhere they are shown beside the count. */
export const takesRoom = (row, kind = row.place_kind) => !row.deceased || kind === "morgue";

/** Those who take up a place's capacity. */
export const occupants = (place) => place.present.filter((row) => takesRoom(row, place.kind));

/** What is left once everyone on the way has arrived; null without a declared capacity. */
export function room(place) {
  return place.capacity == null
    ? null
    : place.capacity - occupants(place).length - place.inbound.length;
}
