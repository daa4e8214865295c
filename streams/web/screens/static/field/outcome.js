// The line under the tag: whom the next tap is for, or what the last one recorded.

import { h } from "../core/dom.js";
import { when } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { button } from "../parts/controls.js";
import { nameOf } from "../parts/row.js";
import { inWords } from "./log.js";
import { isProvisional, short } from "./numbers.js";

export function outcome({ verdict, last, refusal, mode }, pick) {
  const line = (style, ...content) => h("p.outcome", { role: "status", class: style }, content);
  if (refusal) return line("doubt", h("span", refusal));
  if (verdict) return line(...next(verdict, mode, pick));
  if (!last) return line(null, h("span.quiet", t("field.scanFirst")));
  const number = h("strong", { class: isProvisional(last.patient) && "code" }, short(last.patient));
  const time = last.earlier && ` · ${when(last.earlier)}`;
  return line("done", h("span", "✓ ", number, " ", inWords(last), time));
}

function next({ patient, known, alike, slips, inRun, row, person }, mode, pick) {
  if (!patient) return [null, h("span", t("field.getsNumber"))];
  const number = { patient: short(patient) };
  const tapFor = t("field.tapFor", number);
  if (known) {
    const who = row ?? person ?? {};
    const group = who.deceased ? "deceased" : who.triage;
    const facts = joined([group && term("category", group), nameOf(who), who.marks], ", ");
    return [who.deceased && "doubt", twoLines(tapFor, joined([t("field.known"), facts], ": "))];
  }
  if (isProvisional(patient)) return [null, h("span", t("field.writeThenTap", number))];
  const triaging = mode === "triage";
  const [other] = [...alike, ...(triaging && inRun ? [] : slips)];
  const news = t(known === false ? "field.isNew" : "field.newHere", number);
  // Only a triage is expected to be the first word about a patient.
  if (!other) return [known === false && !triaging && "doubt", twoLines(news, t("field.oneTap"))];
  const meant = t("field.meant", { patient: short(other.identifier) });
  return ["doubt", h("span.grow", news), button(meant, () => pick(other.identifier))];
}

const twoLines = (first, second) => h("span.grow", h("span", first), " ", h("small", second));
