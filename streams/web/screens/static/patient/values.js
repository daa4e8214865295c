// The values that can be mended: what each is called, how it is shown, and how it is typed.

import { h } from "../core/dom.js";
import { instantsOf, iso, millis, now, wallClock, when } from "../core/time.js";
import { joined, number, t, term } from "../core/words.js";
import { TRIAGE_CHOICES } from "../parts/category.js";
import { input, labelled, select } from "../parts/controls.js";
import { timeOf } from "./behind.js";
import { SIGNS } from "./condition.js";
import { contactLine } from "./statement.js";

export const USUAL_SIGNS = ["pulse", "systolic", "diastolic", "respiration", "spo2", "gcs"];
export const OUTCOMES = [
  "admitted",
  "discharged",
  "treated_and_released",
  "no_treatment_required",
  "refused_care",
  "deceased",
];

// `control(name, value, props)` draws it, and `read(values, name, before)` takes it from the form.
const text = (label, more) => ({
  label,
  show: (value) => (typeof value === "number" ? number(value) : value),
  control: (name, value, props) => input(name, label(), { value, ...more, ...props }),
  read: (values, name, before) => (values[name] === oneLine(before) ? before : values[name]),
});

// What an input makes of a value.
const oneLine = (value) =>
  String(value ?? "")
    .replace(/[\r\n]/g, "")
    .trim();

const area = (label, name, value, props) =>
  labelled(label, h("textarea", { name, value, rows: 2, ...props }));

const prose = (label) => ({
  ...text(label),
  control: (name, value, props) => area(label(), name, value, props),
  read: (values, name, before) =>
    oneLine(values[name]) === oneLine(before) ? before : values[name].replace(/\r\n/g, "\n"),
});

const oneOf = (label, choices, show) => ({
  ...text(label),
  show,
  control(name, value, props) {
    const offered = [...new Set([...choices, value ?? choices[0]])];
    const options = [["", t("mend.none")], ...offered.map((each) => [String(each), show(each)])];
    return labelled(label(), select(options, { name, value: String(value ?? ""), ...props }));
  },
});

const lines = (label) => ({
  label,
  show: (items) => items.join(", "),
  control: (name, items, props) =>
    area(t("mend.onePerLine", { what: label() }), name, items?.join("\n"), props),
  read: (values, name) => values[name].split(/\s*\n\s*/).filter(Boolean),
});

/** A list of records, with an empty one to add to it. Parts that are not shown are kept. */
const records = (label, parts, show) => ({
  label,
  show: (items) => items.map(show).join("; "),
  control: (name, items = [], props) =>
    [...items, {}].map((item, index) =>
      h(
        "fieldset.record",
        h("legend", `${label()} ${index + 1}`),
        h(
          "div.fields.short",
          parts.map((part, place) =>
            input(`${name}.${index}.${part}`, t(`part.${part}`), {
              value: item[part],
              ...(index + place === 0 && props),
            }),
          ),
        ),
      ),
    ),
  read: (values, name, items = []) =>
    [...items, {}]
      .map((item, index) => {
        const typed = parts.map((part) => [part, values[`${name}.${index}.${part}`] || undefined]);
        const next = { ...item, ...Object.fromEntries(typed) };
        return next.name === item.name ? next : { ...next, code: undefined };
      })
      // A drug with no name is none.
      .filter((item) => (name === "medications" ? item.name : parts.some((part) => item[part]))),
});

const time = (label, { past } = {}) => ({
  label,
  show: (value) => when(value),
  control: (name, value, props) =>
    input(name, label(), {
      type: "datetime-local",
      value: value && wallClock(value),
      required: past,
      ...props,
    }),
  read(values, name, before) {
    const typed = values[name].slice(0, 16);
    if (typed === (before ? wallClock(before) : "")) return before;
    if (!typed) return null;
    const distance = (instant) => Math.abs(instant - millis(before ?? now()));
    const [meant] = instantsOf(typed).sort((a, b) => distance(a) - distance(b));
    if (!meant) throw new Error(t("when.skipped", { time: typed.slice(11) }));
    if (past && meant > now()) throw new Error(t("mend.future"));
    return iso(meant);
  },
});

const called = (key) => () => t(key);
const termOf = (group) => (value) => term(group, value);
const person = (kind, name, ...more) => [name, kind(called(`person.${name}`), ...more)];

export const VALUES = {
  at: time(called("when.title"), { past: true }),
  place: text(called("mend.place"), { list: "known-places" }),
  area: text(called("mend.area")),
  destination: text(called("mend.destination"), { list: "known-places" }),
  vehicle: text(called("move.vehicle")),
  eta: time(called("mend.eta")),
  category: oneOf(called("mend.category"), TRIAGE_CHOICES, termOf("category")),
  scale: text(called("mend.scale")),
  level: text(called("mend.level")),
  ...Object.fromEntries(SIGNS.map((sign) => [sign, text(() => term("vital", sign))])),
  disposition: oneOf(called("care.outcome"), OUTCOMES, termOf("disposition")),
  contaminated: oneOf(called("mend.contamination"), [true, false], (is) =>
    t(is ? "person.contaminated" : "person.notContaminated"),
  ),
  note: prose(called("mend.note")),
  ...Object.fromEntries([
    person(prose, "complaint"),
    person(records, "medications", ["name", "dose", "route"], (drug) =>
      joined([drug.name, drug.dose, drug.route], " "),
    ),
    person(lines, "procedures"),
    person(text, "family_name"),
    person(text, "given_name"),
    person(oneOf, "sex", ["female", "male", "other"], termOf("sex")),
    person(text, "birth_date", { placeholder: "21.3.1980, 1980-03-21" }),
    person(text, "age", { type: "number", min: 0, max: 150, step: "any" }),
    person(text, "family_code"),
    person(prose, "marks"),
    ...["allergies", "needs", "languages"].map((name) => person(lines, name)),
    person(records, "contacts", ["name", "relation", "phone", "email", "address"], contactLine),
  ]),
};

/** An event's values under the names of `VALUES`. */
export function valuesOf(event) {
  const { as_text: texts, ...vitals } = event.vitals ?? {};
  return { ...event, ...texts, ...vitals, at: iso(timeOf(event)) };
}

export const isEmpty = (value) => value == null || value.length === 0;

export const same = (one, other) =>
  (isEmpty(one) && isEmpty(other)) || JSON.stringify(one) === JSON.stringify(other);

/** The names of `VALUES` under which the two differ. */
export const differing = (before, after) =>
  Object.keys(VALUES).filter((name) => !same(before[name], after[name]));
