// Which reports lie behind a value that the page shows.

import { CLOCK_TOLERANCE, millis } from "../core/time.js";
import { placeKey } from "../parts/place-names.js";

const CARE = "vitals complaint medications procedures contaminated disposition note attachments";

export const counting = (patient) =>
  patient.events.filter((event) => !event.retracted && !event.redundant);

/** Where the server puts it: a report from a clock that runs ahead counts from when it came. */
export function timeOf({ at, reported_at: reportedAt }) {
  const ahead = reportedAt && millis(at) - millis(reportedAt) > CLOCK_TOLERANCE;
  return millis(ahead ? reportedAt : at);
}

const moves = (patient, movement) => counting(patient).filter((e) => e.movement === movement);
export const samePlace = (one, other) => placeKey(one ?? "") === placeKey(other ?? "");

/** Of several reports at one time, the one that agrees best with what is shown. */
function reportAt(events, time, shown) {
  const score = (event) =>
    Object.entries(shown).filter(([name, value]) => samePlace(event[name], value)).length;
  return events
    .filter((event) => timeOf(event) === millis(time))
    .sort((a, b) => score(b) - score(a))[0];
}

/** `event` is what to mend, `repeats` can go with it, and `others` say the same and more. */
export function behindStay(patient, stay) {
  const { place, area } = stay;
  const leaving = stay.left_at && reportAt(moves(patient, "departed"), stay.left_at, { place });
  if (!stay.arrived_at) return { event: leaving, field: "place" };
  const arrivals = moves(patient, "arrived");
  const event = reportAt(arrivals, stay.arrived_at, { place, area });
  const next = patient.stays[patient.stays.indexOf(stay) + 1];
  const [start, end] = [millis(stay.arrived_at), millis(stay.left_at ?? next?.left_at ?? Infinity)];
  const isRepeat = (other) =>
    timeOf(other) === start
      ? other !== event && samePlace(other.place, event.place) && samePlace(other.area, area)
      : timeOf(other) > start && timeOf(other) < end;
  return { event, repeats: arrivals.filter(isRepeat), others: leaving?.place ? [leaving] : [] };
}

/** As `behindStay`. If destination, vehicle or ETA changed on the way, `updates` has each report. */
export function behindTransport(patient, transport) {
  const { origin: place, destination, left_at: leftAt } = transport;
  const next = patient.transports[patient.transports.indexOf(transport) + 1];
  const [start, end] = [millis(leftAt), millis(next?.left_at ?? Infinity)];
  const departures = moves(patient, "departed");
  const event = reportAt(departures, leftAt, { place, destination });
  const later = departures.filter((e) => e !== event && timeOf(e) >= start && timeOf(e) < end);
  const addsNothing = (other) =>
    ["destination", "vehicle", "eta"].every((n) => !other[n] || samePlace(other[n], event?.[n]));
  if (later.every(addsNothing)) return { event, repeats: later };
  const updates = [event, ...later].filter(Boolean);
  return { event: updates.findLast((each) => each.destination) ?? event, updates };
}

/** For a value of care. A death counts from its first report, and any other from its last. */
export function behindCare(patient, field, value) {
  const all = counting(patient).filter((event) => event.kind === "care" && field in event);
  const saying = all.filter((event) => event[field] === value);
  const event = value === "deceased" ? saying[0] : saying.at(-1);
  const changed = value === "deceased" ? -1 : all.findLastIndex((each) => each[field] !== value);
  const run = saying.filter((other) => other !== event && all.indexOf(other) > changed);
  const saysMore = (other) => CARE.split(" ").some((name) => name !== field && name in other);
  return { event, field, repeats: run.filter((e) => !saysMore(e)), others: run.filter(saysMore) };
}

export function behindRelease(patient) {
  const endings = counting(patient).filter((event) => event.disposition);
  return { event: reportAt(endings, patient.since, {}), field: "disposition" };
}

export function behindTriage(patient, triage) {
  return { event: triage && patient.events.find((event) => event.id === triage.id) };
}

export function behindWhereabouts(patient) {
  if (patient.status === "released") return behindRelease(patient);
  if (patient.status === "at_place") return behindStay(patient, patient.stays.at(-1));
  if (patient.status !== "in_transit") return {};
  return behindTransport(patient, patient.transports.at(-1));
}

/** The different things that `events` say of one of a person's details since it was last mended. */
export function accountsOf(events, field) {
  const standing = events.filter((event) => event.kind === "identity" && !event.retracted);
  const mended = standing.findLastIndex((event) => event.corrects?.includes(field));
  const values = standing.slice(Math.max(mended, 0)).flatMap((event) => event[field] ?? []);
  const distinct = new Map(values.map((value) => [JSON.stringify(value), value]));
  return [...distinct.values()].filter((value) => field !== "sex" || value !== "unknown");
}
