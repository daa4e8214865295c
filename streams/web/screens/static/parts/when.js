// When something happened: now, so many minutes ago, or at a time on the incident's clocks.

import { h, render } from "../core/dom.js";
import { clock, dateAndTime, DAY, duration, instantsOf, iso, MINUTE } from "../core/time.js";
import { now, wallClock } from "../core/time.js";
import { t } from "../core/words.js";
import { input } from "./controls.js";

const MOST_MINUTES = (7 * DAY) / MINUTE;

/** A control for a form. Its values are named `when…`, and resetting the form returns it to `first`. */
export function whenField(first = "now") {
  const way = (value) =>
    h(
      "label",
      h("input", { type: "radio", name: "when", value, defaultChecked: value === first }),
      t(`when.${value}`),
    );
  return h(
    "fieldset.when",
    { key: "when", oninput: explain },
    h("legend", t("when.title")),
    h("div.ways", ["now", "ago", "clock"].map(way)),
    h(
      "div.fields.short.for-ago",
      input("whenMinutes", t("when.minutes"), { inputmode: "numeric" }),
    ),
    h(
      "div.fields.short.for-clock",
      input("whenTime", t("when.time"), { type: "time" }),
      input("whenDay", t("when.day"), { type: "date" }),
    ),
    h("output.small.quiet", { own: true }),
  );
}

/** `{}`, `{minutesAgo}` or `{at}`, as `record` takes them. Throws if it is no time in the past. */
export function chosenTime({ when, whenMinutes = "", whenTime, whenDay }) {
  if (when === "clock") return { at: iso(lastShown(whenTime, whenDay)) };
  if (when !== "ago") return {};
  const minutesAgo = Number(whenMinutes.trim().replace(",", ".") || NaN);
  if (!(minutesAgo >= 0 && minutesAgo <= MOST_MINUTES)) throw new Error(t("when.giveMinutes"));
  return { minutesAgo };
}

/** What `chosenTime` gave, in milliseconds. */
export const instantOf = ({ at, minutesAgo = 0 }) =>
  at ? Date.parse(at) : now() - minutesAgo * MINUTE;

/** With no day: today, or before midnight if that is at most half a day ago. */
function lastShown(time, day) {
  if (!time) throw new Error(t("when.giveTime"));
  const present = now();
  const on = (date) => instantsOf(`${date}T${time.slice(0, 5)}`);
  const today = wallClock(present).slice(0, 10);
  const yesterday = iso(Date.parse(today) - DAY).slice(0, 10);
  const lately = on(yesterday).filter((each) => present - each <= DAY / 2);
  const meant = day ? on(day) : [...lately, ...on(today)];
  const past = meant.filter((each) => each <= present);
  if (past.length) return Math.max(...past);
  if (!meant.length) throw new Error(t("when.skipped", { time }));
  throw new Error(
    t("when.future", { time: day ? dateAndTime(meant[0]) : time, now: clock(present) }),
  );
}

function explain({ currentTarget: field }) {
  const values = Object.fromEntries(
    [...field.querySelectorAll("input:checked, input:not([type=radio])")].map((each) => [
      each.name,
      each.value,
    ]),
  );
  const typed = { ago: values.whenMinutes, clock: values.whenTime }[values.when];
  render(field.querySelector("output"), typed && inWords(values));
}

function inWords(values) {
  try {
    const time = instantOf(chosenTime(values));
    return t("when.means", { time: dateAndTime(time), ago: duration(now() - time) });
  } catch (error) {
    return error.message;
  }
}
