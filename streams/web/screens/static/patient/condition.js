// Triage and vital signs over time.

import { h } from "../core/dom.js";
import { millis, when } from "../core/time.js";
import { joined, number, t, term } from "../core/words.js";
import { category } from "../parts/category.js";
import { panel, table } from "../parts/controls.js";
import { behindTriage } from "./behind.js";

export const SIGNS = [
  "pulse",
  "systolic",
  "diastolic",
  "respiration",
  "spo2",
  "gcs",
  "temperature",
  "glucose",
  "etco2",
  "pain",
  "weight",
  "avpu",
  "rhythm",
];
const SPARK = { width: 90, height: 26, margin: 4 };
// A line's full height stands for at least this much, so that a breath more is no steep climb.
const LEAST_SPAN = {
  pulse: 30,
  systolic: 30,
  diastolic: 20,
  respiration: 10,
  spo2: 8,
  gcs: 4,
  temperature: 2,
  glucose: 60,
  etco2: 15,
  pain: 4,
  weight: 10,
};
// Older readings stay in the history.
const READINGS = 8;

export function conditionPanel(patient, now, mend) {
  const triages = patient.triages.map((triage) =>
    h(
      "li",
      { key: triage.id },
      h(
        "div.with-pencil",
        triage.category && category(triage.category),
        mend &&
          mend.reportControl(
            `${t("said.triage")} ${when(triage.at, now)}`,
            behindTriage(patient, triage),
          ),
      ),
      h(
        "div.small.quiet",
        joined([when(triage.at, now), joined([triage.scale, triage.level], " ")]),
      ),
    ),
  );
  const readings = (patient.events ?? []).filter(
    (event) => event.vitals && !event.retracted && !event.redundant,
  );
  return panel(
    "condition",
    t("condition.title"),
    null,
    triages.length ? h("ol.triages", triages) : h("p", category("none")),
    readings.length > 0 && vitalsTable(readings.slice(-READINGS), now, mend),
  );
}

export function reading(vitals, sign) {
  const value = vitals[sign] ?? vitals.as_text?.[sign];
  return typeof value === "number" ? number(value) : value;
}

function vitalsTable(readings, now, mend) {
  const cell = (event, sign) => {
    const value = reading(event.vitals, sign);
    const what = `${term("vital", sign)} ${value}, ${when(event.at, now)}`;
    return h("td", value && mend ? mend.reportControl(what, { event, field: sign }, value) : value);
  };
  const signs = SIGNS.filter((sign) => readings.some(({ vitals }) => reading(vitals, sign)));
  const line = (sign) =>
    h(
      "tr",
      h("th.nowrap", { scope: "row" }, term("vital", sign)),
      readings.length > 1 &&
        h(
          "td",
          sparkline(
            readings
              .filter(({ vitals }) => typeof vitals[sign] === "number")
              .map((each) => [millis(each.at), each.vitals[sign]]),
            LEAST_SPAN[sign],
          ),
        ),
      readings.map((event) => cell(event, sign)),
    );
  const headings = [
    t("condition.sign"),
    readings.length > 1 && t("condition.trend"),
    ...readings.map((each) => when(each.at, now)),
  ].filter(Boolean);
  return table(t("condition.vitals"), headings, signs.map(line));
}

function sparkline(points, leastSpan) {
  if (points.length < 2) return null;
  const { width, height, margin } = SPARK;
  const spread = (values, length, least = 1) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const scale = (length - 2 * margin) / Math.max(high - low, least);
    return values.map((value) => length / 2 + (value - (low + high) / 2) * scale);
  };
  const xs = spread(
    points.map(([time]) => time),
    width,
  );
  const ys = spread(
    points.map(([, value]) => -value),
    height,
    leastSpan,
  );
  return h(
    "svg.spark",
    { width, height, viewBox: `0 0 ${width} ${height}`, "aria-hidden": true },
    h("polyline", { points: xs.map((x, index) => `${x},${ys[index]}`).join(" ") }),
    h("circle", { cx: xs.at(-1), cy: ys.at(-1), r: 3 }),
  );
}
