// The server decides what is an alert. This only words it.

import { duration, millis } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { shownNumber, whereabouts } from "../parts/row.js";
import { occupants } from "./picture.js";

export const keyOf = (alert) => `${alert.alert} ${alert.patient ?? alert.place}`;

export const subjectOf = (alert) => (alert.patient ? shownNumber(alert.patient) : alert.place);

export const titleOf = (alert) => `${term("alert", alert.alert)}, ${subjectOf(alert)}`;

export const placeOf = (alert, picture) => picture.places.find((each) => each.name === alert.place);

/** Empty for a moment when the rows are newer than the alert. */
export function detailOf(alert, picture) {
  const row = picture.rows.get(alert.patient);
  const since = (time) => duration(picture.now - millis(time));
  if (alert.alert === "over_capacity") {
    const place = placeOf(alert, picture);
    if (!place) return "";
    return t("alerts.overCapacity", { n: occupants(place).length, capacity: place.capacity });
  }
  if (!row) return "";
  if (alert.alert === "overdue") {
    const late = row.eta
      ? t("alerts.pastEta", { time: since(row.eta) })
      : t("alerts.underWay", { time: since(row.since) });
    return joined([late, whereabouts(row)]);
  }
  if (alert.alert === "waiting") {
    const values = { time: since(row.triage_since), place: row.place ?? row.destination };
    if (row.place) return t("alerts.redFor", values);
    return t(row.destination ? "alerts.redOnTheWay" : "alerts.redNowhere", values);
  }
  return joined([term("flag", alert.alert), whereabouts(row)]);
}
