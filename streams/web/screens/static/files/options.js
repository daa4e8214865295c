// What a file may leave open. Each file has its own answers, so none carries over unseen.

import { h } from "../core/dom.js";
import { joined, t } from "../core/words.js";
import { input, labelled, select } from "../parts/controls.js";

const label = (name) => t(`files.option.${name}`);
const choices = (name, values) => values.map((value) => [value, t(`files.${name}.${value}`)]);

const TYPED = {
  tz: { list: "zones", hint: () => t("files.zoneHint") },
  at: { type: "datetime-local", hint: () => t("files.atHint") },
  scale: { hint: () => t("files.scaleHint") },
  place: { hint: () => t("files.placeHint") },
  source: {},
  issuer: { hint: () => t("files.issuerHint") },
  sheet: {},
  map: { hint: () => t("files.mapHint") },
  encoding: { placeholder: "cp1250" },
};
const CHOSEN = {
  date_order: ["dmy", "mdy", "ymd"],
  repeated_hour: ["first", "second"],
  backfill: ["false"],
};
const NAMES = [...Object.keys(TYPED), ...Object.keys(CHOSEN)];
const FLAG = /--([a-z]+(?:-[a-z]+)?)/g;
const nameOf = (flag) => flag.replace("-", "_");

/** The server names an option as the command does. Here it gets the label of its field. */
export const inOwnWords = (text) =>
  text
    .replace(/such as --[a-z-]+ /g, "such as ")
    .replace(FLAG, (whole, flag) =>
      NAMES.includes(nameOf(flag)) ? t("files.quoted", { text: label(nameOf(flag)) }) : whole,
    );

/** The options that could make more of the file readable, or that a warning doubts. */
export function optionsNamedIn(preview) {
  const texts = preview
    ? [...preview.rejects.map(({ reason }) => reason), ...preview.warnings]
    : [];
  const named = texts.flatMap((text) => [...text.matchAll(FLAG)].map(([, flag]) => nameOf(flag)));
  return named.filter((name) => NAMES.includes(name) && !(name === "at" && preview.needs_day));
}

export function optionFields(upload, set, { asked }) {
  const names = NAMES.filter((name) => upload.asked.has(name) === asked);
  return names.map((name) => h("div", { key: name }, field(name, upload.options[name] ?? "", set)));
}

function field(name, value, set) {
  const props = { value, onchange: ({ target }) => set(name, target.value.trim()) };
  if (name in TYPED)
    return input(name, label(name), { ...TYPED[name], ...props, hint: TYPED[name].hint?.() });
  const unset = name === "backfill" ? t("files.backfill.true") : t("frame.auto");
  return labelled(label(name), select([["", unset], ...choices(name, CHOSEN[name])], props));
}

export function optionsInForce({ options }, zone) {
  const shown = (name, value) =>
    name in CHOSEN ? t(`files.${name}.${value}`) : name === "at" ? value.replace("T", " ") : value;
  const given = ["day", ...NAMES].filter(
    (name) => options[name] && !(name === "day" && options.at),
  );
  return joined([
    !options.tz && zone && t("files.incidentZone", { zone }),
    ...given.map((name) => `${label(name)}: ${shown(name, options[name])}`),
    !options.backfill && `${label("backfill")}: ${t("files.backfill.true")}`,
  ]);
}
