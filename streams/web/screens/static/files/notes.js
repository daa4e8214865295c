// Lists that may be long: rejects, warnings, patients and differences. None is cut short unsaid.

import { rejectInWords } from "../core/api.js";
import { h } from "../core/dom.js";
import { clock, dateAndTime, farApart } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { short } from "../field/numbers.js";
import { category } from "../parts/category.js";
import { inOwnWords } from "./options.js";

const AT_FIRST = 8;
const TIMES = ["at", "eta"];
const TERMS = { category: "category", sex: "sex", disposition: "disposition", place_kind: "kind" };

/** The first few `items`, and the rest behind a summary. `total` may count more than were sent. */
export function longList(items, total = items.length) {
  const list = (some) =>
    h(
      "ul.items",
      some.map((item) => h("li", item)),
    );
  const rest = items.slice(AT_FIRST);
  return [
    list(items.slice(0, AT_FIRST)),
    rest.length > 0 && h("details", h("summary", t("common.more", { n: rest.length })), list(rest)),
    total > items.length && h("p.small", t("files.unlisted", { n: total - items.length })),
  ];
}

/** `tone` is `failure`, `caution` or `plain`. */
export const section = (name, tone, title, ...content) =>
  h(
    "div.part",
    { key: name, class: `${name} ${tone === "plain" ? "" : `notice ${tone}`}` },
    h("h3", title),
    content,
  );

export function rejectText(reject) {
  const unknownHeadings = reject.reason.includes("--dry-run");
  return unknownHeadings ? t("files.unknownHeadings") : inOwnWords(rejectInWords(reject));
}

export function faults({ rejects, rejected, warnings, warned = warnings.length }) {
  return [
    rejects.length > 0 &&
      section(
        "unread",
        "failure",
        t("files.unread", { n: rejected }),
        longList(rejects.map(rejectText), rejected),
      ),
    warnings.length > 0 &&
      section(
        "warnings",
        "caution",
        t("files.warnings", { n: warned }),
        longList(warnings.map(inOwnWords), warned),
      ),
  ];
}

export function person(patient, { given_name, family_name, category: group }) {
  const name = joined([given_name, family_name], " ");
  return [h("strong", short(patient)), group && [" ", category(group)], name && ` ${name}`];
}

export function difference({ patient, change, about, before, after }) {
  if (change === "gone")
    return [person(patient, before), " ", h("span.badge.urgent", t("files.gone"))];
  if (change === "new")
    return [person(patient, after), " ", h("span.badge.plain", t("files.come"))];
  const near = before.at && after.at && !farApart(before.at, after.at);
  const shown = (name, value) => valueText(name, value, change === "changed" && !near);
  const values = Object.entries({ ...before, ...after }).map(([name, value]) =>
    change === "changed"
      ? t("files.changed", {
          what: valueName(name),
          old: shown(name, before[name]),
          now: shown(name, after[name]),
        })
      : `${valueName(name)} ${shown(name, value)}`,
  );
  const how = change !== "changed" && t(`files.${change}`);
  return [
    h("strong", short(patient)),
    ` ${joined([term("files.about", about), how], " ")}: `,
    values.join("; "),
  ];
}

export function valueText(name, value, dated) {
  if (value == null) return t("files.empty");
  if (TIMES.includes(name)) return dated ? dateAndTime(value) : clock(value);
  if (typeof value === "boolean") return t(value ? "files.yes" : "files.no");
  return name in TERMS ? term(TERMS[name], value) : String(value);
}

export function valueName(name) {
  const known = ["files.value", "vital", "files.meaning"].map((group) => term(group, name));
  return known.find((words) => words !== name) ?? name.replaceAll("_", " ");
}

/** What an undo or a replacement did. */
export function aftermath({ applied, gone, standing, holders, restored }) {
  const holder = ({ load, name, events }) =>
    `${load ? (name ?? load.slice(0, 8)) : t("files.live")}: ${t("files.events", { n: events })}`;
  return [
    !applied && h("p.notice", t("files.notApplied")),
    gone.length > 0 &&
      section(
        "gone",
        "failure",
        t("files.noLongerListed", { n: gone.length }),
        longList(gone.map((each) => person(each.patient, each.known_by))),
      ),
    standing > 0 &&
      section(
        "held",
        "caution",
        t("files.stillStand", { n: standing }),
        longList(holders.map(holder)),
      ),
    restored.map(({ name }) => h("p", t("files.restored", { name }))),
  ];
}
