// Records side by side, with what disagrees marked.

import { h } from "../core/dom.js";
import { plain, t, term } from "../core/words.js";
import { category, groupOf } from "../parts/category.js";
import { table } from "../parts/controls.js";
import { shownNumber, whereabouts } from "../parts/row.js";

// Ages are often guessed.
const AGES_APART = 10;

const text = (name) => ({
  label: `person.${name}`,
  value: (row) => row[name],
  differ: (a, b) => plain(a) !== plain(b),
});

const LINES = [
  { label: "said.triage", value: groupOf, show: category, differ: bothAndNot("none") },
  {
    label: "compare.where",
    value: (row) => row.status !== "unlocated" && whereabouts(row),
    differ: (a, b) => a !== b,
  },
  text("family_name"),
  text("given_name"),
  { ...text("sex"), show: (sex) => term("sex", sex), differ: bothAndNot("unknown") },
  {
    ...text("birth_date"),
    label: "compare.born",
    differ: (a, b) => !a.startsWith(b) && !b.startsWith(a),
  },
  { ...text("age"), differ: (a, b) => Math.abs(a - b) > AGES_APART },
  { ...text("marks"), differ: () => false },
  text("family_code"),
];

function bothAndNot(blank) {
  return (a, b) => a !== b && a !== blank && b !== blank;
}

const isGiven = (value) => Boolean(value) || value === 0;

/** One row or two. */
export function comparison(rows) {
  const line = ({ label, value, show = (each) => each, differ }) => {
    const values = rows.map(value);
    const marked = values.filter(isGiven).length === 2 && differ(...values);
    return (
      values.some(isGiven) &&
      h(
        "tr",
        h("th", { scope: "row" }, t(label), marked && [" ", h("span.badge", t("compare.differs"))]),
        values.map((each) =>
          h("td", isGiven(each) ? h(marked ? "mark" : "span", show(each)) : "–"),
        ),
      )
    );
  };
  const headings = [
    t("person.identifiers"),
    ...rows.map((row) => row.identifiers.map(shownNumber).join(", ")),
  ];
  return h("div.comparison", table(t("compare.title"), headings, LINES.map(line)));
}

/** The warning before a link in which one of the two is dead. */
export function deathWarning(rows) {
  const [dead, living] = [rows.find((row) => row.deceased), rows.find((row) => !row.deceased)];
  if (!dead) return null;
  return living
    ? t("compare.oneDead", { dead: dead.patient, living: living.patient })
    : t("compare.dead", { dead: rows.map((row) => row.patient).join(", ") });
}
