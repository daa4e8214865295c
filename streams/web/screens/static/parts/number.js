// A typed number is questioned before it makes a new patient.

import { get, incidentPath } from "../core/api.js";
import { h } from "../core/dom.js";
import { joined, t } from "../core/words.js";
import {
  asProvisional,
  isPlaceholder,
  isWords,
  looksProvisional,
  newProvisionalNumber,
  short,
} from "../field/numbers.js";
import { category, groupOf } from "./category.js";
import { ask } from "./dialog.js";
import { describePerson, nameOf, whereabouts } from "./row.js";

export { newProvisionalNumber };

const LISTED = 8;

/** What the server knows of a number. A code off a hand finds its provisional number. */
export async function lookUp(text, options) {
  const about = (identifier) => get(incidentPath("lookup"), { identifier }, options);
  const code = asProvisional(text);
  const [typed, written] = await Promise.all([about(text), code && code !== text && about(code)]);
  return written?.known && !(typed.known && typed.patient !== written.patient) ? written : typed;
}

/**
 * The identifier to use: the typed one, a known one that the user chose, or a new provisional one
 * for a placeholder. Null if they cancel. Throws if the server cannot be asked.
 *
 * `expected` are the rows of those whom it is likely to mean. A `scanned` code has no slip in it,
 * so it is questioned only if somebody has typed its lookalike.
 */
export async function confirmNumber(text, { expected = [], scanned = false } = {}) {
  if (isPlaceholder(text)) return newProvisionalNumber();
  const found = await lookUp(text);
  if (found.placeholder) return newProvisionalNumber();
  if (found.known) return found.identifier;
  const similar = found.similar.filter(({ why }) => !scanned || why === "same");
  if (scanned && !similar.length) return text;
  const awaited = new Set(expected.map((row) => row.patient));
  const alike = new Set(similar.map(({ patient }) => patient));
  const people = [
    ...similar.filter(({ patient }) => awaited.has(patient)),
    ...similar.filter(({ patient }) => !awaited.has(patient)),
    ...expected
      .filter((row) => !alike.has(row.patient))
      .map((row) => ({ identifier: row.patient, why: "expected", row })),
  ];
  return whoIsMeant(text, people.slice(0, LISTED));
}

/** Ask which of `people` an unknown number means, or whether it is new. Null if cancelled. */
export function whoIsMeant(text, people, note) {
  const written = looksProvisional(text) && asProvisional(text);
  const person = ({ identifier, why, row }) => [
    identifier,
    [h("strong", short(identifier)), " ", h("span.badge", t(`number.${why}`)), row && summary(row)],
  ];
  return choose({
    title: t("number.unknown", { number: text }),
    content: t(people.length ? "number.whom" : "number.check"),
    options: [
      ...people.map(person),
      written && [written, h("strong", t("number.written", { number: short(written) }))],
      !written && isWords(text) && [newProvisionalNumber(), h("strong", t("number.none"))],
      [text, h("strong", t("number.new", { number: text }))],
    ],
    note,
  });
}

/** Enough of a row to tell one person from the next. */
export function summary(row) {
  return h(
    "span.summary",
    category(groupOf(row)),
    " ",
    joined([nameOf(row), describePerson(row), row.marks, whereabouts(row)]),
  );
}

/** A question with `[value, label]` answers. Null if it is cancelled. */
export function choose({ title, content, options, note }) {
  return new Promise((resolve) => {
    const option = ([value, label]) => h("button", { name: "chosen", value }, label);
    ask({
      title,
      content: [
        // It takes the focus, so that a scanner's next Enter answers nothing.
        h("p.asked", { tabindex: -1, autofocus: true }, content),
        h("div.options.answers", options.filter(Boolean).map(option)),
        note && h("p.small.quiet", note),
      ],
      act: ({ chosen }) => resolve(chosen),
    }).addEventListener("close", () => resolve(null));
  });
}
