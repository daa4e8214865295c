// The patients about whom command was wrong at the replay's moment.

import { h } from "../core/dom.js";
import { compare, joined, t, term } from "../core/words.js";
import { groupOf, urgency } from "../parts/category.js";
import { panel, table } from "../parts/controls.js";
import { chip, shownNumber, whereabouts } from "../parts/row.js";

const LISTED = 100;

export function hindsightPanel(picture) {
  const findings = [...picture.wrong.values()]
    .map((finding) => ({
      ...finding,
      believed: finding.mistakes.includes("unreported") ? null : picture.rows.get(finding.patient),
    }))
    .sort(
      (a, b) =>
        urgency(a.actual ?? a.believed) - urgency(b.actual ?? b.believed) ||
        compare(a.patient, b.patient),
    );
  const account = (row, otherwise) =>
    row ? joined([term("category", groupOf(row)), whereabouts(row)]) : t(otherwise);
  const line = ({ patient, mistakes, believed, actual }) =>
    h(
      "tr",
      { key: `${patient} ${mistakes[0]}` },
      h(
        "td",
        believed
          ? chip(believed, { moment: picture.moment, wrong: true })
          : chip(actual, { wrong: true }),
      ),
      h("td", h("strong", joined(mistakes.map((mistake) => term("mistake", mistake))))),
      h("td", { "data-label": t("replay.believed") }, account(believed, "replay.notOnBoard")),
      h(
        "td",
        { "data-label": t("replay.actual") },
        joined([
          actual && actual.patient !== patient && shownNumber(actual.patient),
          account(actual, "replay.nobody"),
        ]),
      ),
    );
  const headings = ["list.tag", "replay.mistake", "replay.believed", "replay.actual"].map((key) =>
    t(key),
  );
  return panel(
    "hindsight",
    findings.length ? t("replay.wrongTitle", { n: findings.length }) : t("replay.rightTitle"),
    h("span.small.quiet", t("replay.wrongKey")),
    findings.length > 0 &&
      table(t("replay.wrongTable"), headings, findings.slice(0, LISTED).map(line)),
  );
}
