import { h } from "../core/dom.js";
import { t, term } from "../core/words.js";
import { input, labelled, select } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { questionIfDead } from "../parts/moves.js";
import { record } from "../parts/record.js";
import { shownNumber } from "../parts/row.js";
import { chosenTime, whenField } from "../parts/when.js";
import { OUTCOMES, USUAL_SIGNS } from "./values.js";

// Those of streams/events/vitals.py. The server keeps any other reading as text.
const POSSIBLE = {
  pulse: [0, 350],
  systolic: [0, 370],
  diastolic: [0, 300],
  respiration: [0, 150],
  spo2: [0, 100],
  gcs: [3, 15],
};

export function addCare(row) {
  const { patient } = row;
  const outcomes = [
    ["", t("care.unchanged")],
    ...OUTCOMES.map((outcome) => [outcome, term("disposition", outcome)]),
  ];
  ask({
    title: `${t("care.title")}: ${shownNumber(patient)}`,
    content: [
      h(
        "div.fields.short",
        USUAL_SIGNS.map((sign) => input(sign, term("vital", sign), { type: "number", min: 0 })),
      ),
      input("note", t("mend.note")),
      labelled(t("care.outcome"), select(outcomes, { name: "disposition" })),
      whenField(),
    ],
    confirm: t("common.save"),
    async act(values, question) {
      const { note, disposition } = values;
      const signs = USUAL_SIGNS.filter((sign) => values[sign]);
      if (!note && !disposition && !signs.length) return;
      const time = chosenTime(values);
      for (const sign of signs) {
        const [value, [low, high]] = [values[sign], POSSIBLE[sign]];
        if (value < low || value > high)
          question(sign, t("care.impossible", { sign: term("vital", sign), value }));
      }
      if (disposition && disposition !== "deceased") questionIfDead(row, question);
      const vitals = Object.fromEntries(signs.map((sign) => [sign, values[sign]]));
      const what = disposition ? term("disposition", disposition) : t("common.saved");
      await record([{ kind: "care", patient, note, disposition, vitals }], {
        done: `${shownNumber(patient)}: ${what}`,
        ...time,
      });
    },
  });
}
