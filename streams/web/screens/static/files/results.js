// What became of the files that were sent from this page.

import { h } from "../core/dom.js";
import { joined, t } from "../core/words.js";
import { leftovers } from "./leftovers.js";
import { aftermath, faults } from "./notes.js";

export function resultView({ key, name, receipt }, loads) {
  const { accepted, duplicates, rejected, replaced, load } = receipt;
  const undone = loads.some((row) => row.load === load && row.undone);
  const ownWords = (text) =>
    text.includes("new edition of load")
      ? t("files.contradicted")
      : text.replace(/^.*? \(HTTP from .*?\): /, "");
  const warnings = receipt.warnings.map(ownWords);
  const toCheck = replaced && [...replaced.gone, ...replaced.corrections, ...replaced.numbers];
  const doubtful = warnings.length > 0 || toCheck?.length > 0 || replaced?.standing > 0;
  const counts = joined([
    replaced && t("files.didReplace"),
    t("files.accepted", { n: accepted }),
    duplicates && t("files.duplicates", { n: duplicates }),
    rejected && t("files.rejected", { n: rejected }),
    warnings.length && t("files.warnings", { n: warnings.length }),
  ]);
  const tone = rejected || !load ? "alarm" : doubtful ? "caution" : "good";
  return h(
    "li",
    { key },
    h(
      "div.grow.stack",
      h(
        "div",
        h("strong", name),
        undone ? h("p.quiet", t("files.undone")) : h("p.counted", { class: tone }, counts),
      ),
      !undone && [
        replaced && [aftermath(replaced), leftovers(replaced, true)],
        faults({ ...receipt, warnings }),
      ],
    ),
  );
}
