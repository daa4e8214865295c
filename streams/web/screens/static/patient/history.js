// Every report about a patient: who said it, when it became known, and its original.

import { get, incidentPath } from "../core/api.js";
import { h } from "../core/dom.js";
import { dateAndTime, duration, millis, MINUTE, when } from "../core/time.js";
import { t } from "../core/words.js";
import { button, panel, scrolling, showMore } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { reporting } from "../parts/toast.js";
import { changesOf, isMend } from "./changes.js";
import { restore, retract } from "./corrections.js";
import { statement } from "./statement.js";

const LATE_MS = 5 * MINUTE;
const SHOWN_CHARACTERS = 100_000;

/** Newest first. Earlier GPS fixes, and an exercise's model answer, wait until all is asked for. */
export function historyPanel(patient, now, { mend, limit, more }) {
  const lastFix = patient.events.findLast((event) => event.movement === "position");
  const ordinary = (event) =>
    !event.reference && (event.movement !== "position" || event === lastFix);
  const all = [...patient.events].reverse();
  const listed = (limit.everything ? all : all.filter(ordinary)).slice(0, limit.events);
  const byId = new Map(
    all.flatMap((event) => [event, ...event.copies].map(({ id }) => [id, event])),
  );
  return panel(
    "history",
    t("history.title"),
    h("span.small.quiet", t("history.order")),
    h(
      "ol.lines",
      listed.map((event) => line(event, patient.events, byId, now, mend)),
    ),
    showMore(all.length - listed.length, more),
  );
}

function line(event, events, byId, now, mend) {
  const mended = event.extra?.mended_at;
  // A mended copy keeps its original's time, and is not late for that.
  const lag = event.reported_at && !mended ? millis(event.reported_at) - millis(event.at) : 0;
  const target = byId.get(event.retracts);
  const changes = changesOf(event, events, byId);
  return h(
    "li",
    { key: event.id, class: event.retracted && "retracted" },
    h("time", { datetime: event.at, title: dateAndTime(event.at) }, when(event.at, now)),
    h(
      "div.grow",
      h("div.said", statement(event), target && [" (", statement(target), ")"]),
      changes.length > 0 && h("div.said.small", changes),
      mended && event.extra.reason && h("div.small", t("said.because", event.extra)),
      h(
        "div.row.small.quiet",
        event.copies.length ? event.copies.map(source) : event.sources.join(", "),
        mended && h("span.badge.plain", t("history.mended", { time: when(mended, now) })),
        lag >= LATE_MS && h("span.badge", t("history.late", { time: duration(lag) })),
        lag <= -LATE_MS && h("span.badge", t("history.early", { time: duration(-lag) })),
        event.time_estimated && h("span.badge", t("history.estimated")),
        event.retracted && whyHidden(event, byId),
      ),
    ),
    mend && event.kind !== "retraction" && h("div.tools", tools(event, mend)),
  );
}

function whyHidden(event, byId) {
  const successor = byId.get(event.replaced_by?.[0]);
  if (successor)
    return h("span", h("span.badge", t("history.replaced")), " ", statement(successor));
  if (event.undone_loads?.length)
    return h("span.badge", t("history.undoneLoad", { name: event.undone_loads.join(", ") }));
  return h("span.badge.urgent", t("history.retracted"));
}

function tools(event, mend) {
  const tool = (key, action) => button(t(key), action, { class: "slim", key });
  // Only loading the file again brings back what an undone load said.
  if (event.retracted)
    return !event.undone_loads?.length && tool("correct.restore", () => restore(event));
  return [
    event.kind !== "identity" &&
      event.movement !== "position" &&
      tool("correct.mend", () => mend.report({ event })),
    tool(isMend(event) ? "correct.unmend" : "correct.retract", () => retract(event)),
  ];
}

function source(copy) {
  return h(
    "span",
    copy.source ? t("history.from", { source: copy.source }) : t("history.noSource"),
    " ",
    copy.message && button(t("history.original"), () => showOriginal(copy), { class: "bare" }),
  );
}

const showOriginal = reporting(async (copy) => {
  const href = incidentPath("events", copy.id, "message");
  const response = await get(href);
  const text = response.headers.get("content-type").startsWith("text/") && (await response.text());
  ask({
    title: t("history.originalOf", { source: copy.source ?? t("history.noSource") }),
    content: [
      // HL7 ends its lines with a bare carriage return.
      text &&
        scrolling(
          t("history.original"),
          h("pre", text.slice(0, SHOWN_CHARACTERS).replace(/\r\n?/g, "\n")),
        ),
      h("a", { href, download: copy.id }, t("history.download")),
    ],
  });
});
