// What a mend changed: each old value and its new one.

import { h } from "../core/dom.js";
import { clock, dateAndTime, farApart } from "../core/time.js";
import { t } from "../core/words.js";
import { accountsOf } from "./behind.js";
import { differing, isEmpty, VALUES, valuesOf } from "./values.js";

const SINGLE = ["family_name", "given_name", "sex", "birth_date", "age", "marks", "family_code"];

export const isMend = (event) => Boolean(event.corrects || event.extra?.mended_at);

/** `events` are all of the patient's, oldest first, and `byId` finds any copy's. */
export function changesOf(event, events, byId) {
  if (event.corrects) {
    const earlier = events.slice(0, events.indexOf(event));
    return event.corrects.map((name) => {
      const before = accountsOf(earlier, name);
      const old = SINGLE.includes(name) ? before : [before];
      return change(
        name,
        old.map((value) => shown(name, value)).join(" / "),
        shown(name, event[name]),
      );
    });
  }
  const replaced = isMend(event) && byId.get(event.replaces?.[0]);
  if (!replaced) return [];
  const [before, after] = [valuesOf(replaced), valuesOf(event)];
  return differing(before, after).map((name) => {
    const pair = [before[name], after[name]];
    if (name !== "at") return change(name, ...pair.map((value) => shown(name, value)));
    const far = farApart(...pair);
    return change(name, ...pair.map((value) => (far ? dateAndTime(value) : clock(value))));
  });
}

const shown = (name, value) => (isEmpty(value) ? "" : (VALUES[name]?.show(value) ?? value));

function change(name, before, after) {
  const what = name === "birth_date" ? t("compare.born") : (VALUES[name]?.label() ?? name);
  const key = !before ? "history.added" : after ? "history.changed" : "history.cleared";
  return h("div.change", t(key, { what, before, after }));
}
