// The server's clock and the incident's zone. A phone's or wall screen's own may be wrong.

import { recall, remember } from "./storage.js";
import { language, t } from "./words.js";

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;
// That of streams/events/entry.py.
export const CLOCK_TOLERANCE = 10 * MINUTE;

let offset = recall("clockOffset", 0);
let lastStamp = 0;
let formats = formatsFor(undefined);

export const now = () => Date.now() + offset;
export const millis = (time) => (typeof time === "string" ? Date.parse(time) : time);
export const iso = (time) => new Date(time).toISOString();

export function setServerTime(time) {
  const measured = millis(time) - Date.now();
  if (Math.abs(measured - recall("clockOffset", 0)) > 1000) remember("clockOffset", measured);
  offset = measured;
}

/** The time for a new event: never that of the one before, so that quick taps keep their order. */
export function stamp() {
  const time = now();
  lastStamp = time <= lastStamp && lastStamp - time < MINUTE ? lastStamp + 1 : time;
  return iso(lastStamp);
}

export function setZone(zone) {
  try {
    formats = formatsFor(zone ?? undefined);
  } catch {
    formats = formatsFor(undefined); // a zone newer than this browser
  }
}

export const clock = (time, { seconds } = {}) =>
  formats[seconds ? "seconds" : "minutes"].format(millis(time));
export const date = (time) => formats.date.format(millis(time));
export const dateAndTime = (time) => formats.full.format(millis(time));

/** The time of day, with the date unless it is close to `around`. */
export function when(time, around = now()) {
  if (!time) return "";
  return Math.abs(millis(time) - millis(around)) < DAY / 2 ? clock(time) : dateAndTime(time);
}

/** As `YYYY-MM-DDTHH:MM` in the incident's zone, for a date-and-time input. */
export function wallClock(time) {
  const parts = Object.fromEntries(
    formats.parts.formatToParts(millis(time)).map((p) => [p.type, p.value]),
  );
  return `${parts.year}-${parts.month}-${parts.day}T${parts.hour}:${parts.minute}`;
}

/** The instants at which the incident's clocks show `YYYY-MM-DDTHH:MM`: two or none as they change. */
export function instantsOf(wall) {
  const asIfUtc = Date.parse(`${wall}Z`);
  if (Number.isNaN(asIfUtc)) return [];
  const offsetAt = (time) => Date.parse(`${wallClock(time)}Z`) - time;
  const candidates = [asIfUtc - DAY, asIfUtc + DAY].map((time) => asIfUtc - offsetAt(time));
  return [...new Set(candidates)].filter((time) => time && wallClock(time) === wall);
}

/** Whether two times need their dates beside them to be compared. */
export const farApart = (one, other) => Math.abs(millis(one) - millis(other)) >= DAY / 2;

export function duration(span) {
  const minutes = Math.max(0, Math.floor(span / MINUTE));
  if (minutes < 100) return t("time.minutes", { n: minutes });
  if (span < 2 * DAY) return t("time.hours", { h: Math.floor(minutes / 60), m: minutes % 60 });
  return t("time.days", { n: Math.floor(span / DAY) });
}

function formatsFor(timeZone) {
  const time = { timeZone, hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
  const format = (more) => new Intl.DateTimeFormat(language, { ...time, ...more });
  return {
    minutes: format(),
    seconds: format({ second: "2-digit" }),
    date: new Intl.DateTimeFormat(language, { timeZone, dateStyle: "medium" }),
    full: format({ day: "numeric", month: "short", year: "numeric" }),
    parts: format({ day: "2-digit", month: "2-digit", year: "numeric" }),
  };
}
