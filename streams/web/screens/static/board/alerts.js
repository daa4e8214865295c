// The alerts with their remedies, and under them those that were acknowledged.

import { groupBy, h } from "../core/dom.js";
import { when } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { button, panel, scrolling, showMore } from "../parts/controls.js";
import { changeCapacity, confirmingArrival, move } from "../parts/moves.js";
import { chip, patientLink } from "../parts/row.js";
import { reporting, toast } from "../parts/toast.js";
import { attachTag } from "../patient/corrections.js";
import { acknowledge, bringBack } from "./acknowledge.js";
import { detailOf, keyOf, placeOf, subjectOf, titleOf } from "./alert-words.js";

const URGENT = new Set(["overdue", "waiting", "over_capacity"]);
const SETTLED_ON_PATIENT_PAGE = {
  identity_conflict: "separate",
  too_many_identifiers: "separate",
  possible_duplicate: "compare",
};
// Nobody can stop a click that they had aimed at the line which was there before.
const REACTION_MS = 600;

let latest = null;
/** For each line of the list: its alert's key, and when that took another's place. */
let lines = [];

/** `kind` narrows the list, `limit` bounds it, and `remedies` is for those who may act. */
export function alertsPanel(picture, { kind, choose, limit, more, remedies }) {
  latest = picture;
  if (!picture.alerts)
    return panel("alerts", t("alerts.title"), null, h("p.empty", t("alerts.unknown")));
  const kinds = groupBy(picture.alerts, (alert) => alert.alert);
  const listed = kinds.get(kind) ?? picture.alerts;
  const shown = listed.slice(0, limit);
  lines = shown.map(keyOf).map((key, at) => {
    if (lines[at]?.key === key) return lines[at];
    return { key, movedAt: lines[at] ? performance.now() : -Infinity };
  });
  const summary = [...kinds].map(([name, { length }]) => {
    const label = `${length} ${term("alert", name)}`;
    return choose
      ? button(label, () => choose(name === kind ? "" : name), {
          key: name,
          class: "slim",
          "aria-pressed": name === kind,
        })
      : h("span.badge", { key: name, class: URGENT.has(name) && "urgent" }, label);
  });
  const actions = (alert) => remedies && [remedy(alert, picture), acknowledgeButton(alert)];
  const list = [
    h(
      "ul.lines",
      shown.map((alert) => entry(alert, picture, actions(alert))),
    ),
    rest(listed.length - limit, more),
  ];
  return panel(
    "alerts",
    [
      t("alerts.title"),
      " ",
      h(
        "span.count",
        { class: picture.alerts.some((a) => URGENT.has(a.alert)) && "urgent" },
        picture.alerts.length,
      ),
    ],
    null,
    kinds.size > 1 && h("div.kinds", summary),
    listed.length ? scrolling(t("alerts.list"), list) : h("p.empty", whyNone(picture)),
    acknowledged(picture, { limit, more, remedies }),
  );
}

function whyNone({ closedSince, acknowledged: { length }, now }) {
  if (closedSince) return t("alerts.closed", { time: when(closedSince, now) });
  return t(length ? "alerts.noneOpen" : "alerts.none");
}

function rest(hidden, more) {
  if (more) return showMore(hidden, more);
  return hidden > 0 && h("p.quiet", t("common.more", { n: hidden }));
}

/** Without `more` there is nothing to operate, and so only their number. */
function acknowledged(picture, { limit, more, remedies }) {
  const { length } = picture.acknowledged;
  if (!length) return null;
  const count = t("acknowledge.count", { n: length });
  if (!more) return h("p.acknowledged.quiet", count);
  const undo = (alert) =>
    button(
      t("acknowledge.undo"),
      reporting(({ detail: clicks }) => clicks < 2 && bringBack(alert)),
      { class: "slim", "aria-label": `${t("acknowledge.undo")}: ${titleOf(alert)}` },
    );
  const list = picture.acknowledged
    .slice(0, limit)
    .map((alert) => entry(alert, picture, remedies && undo(alert)));
  return h(
    "details.acknowledged",
    h("summary", count),
    scrolling(t("acknowledge.list"), h("ul.lines", list), rest(length - limit, more)),
  );
}

function entry(alert, picture, actions) {
  const row = picture.rows.get(alert.patient);
  const { acknowledged_at: at, acknowledged_by: by, reason } = alert;
  return h(
    "li",
    { key: keyOf(alert), class: !at && URGENT.has(alert.alert) && "urgent" },
    h(
      "div.grow",
      h(
        "div.row",
        row ? chip(row, { moment: picture.moment }) : h("strong", subjectOf(alert)),
        h("strong.kind", term("alert", alert.alert)),
      ),
      h("div.small.quiet", detailOf(alert, picture)),
      at && h("div.small.why", joined([joined([by, when(at, picture.now)], ", "), reason], ": ")),
    ),
    actions && h("div.actions", actions),
  );
}

function acknowledgeButton(alert) {
  return button(t("acknowledge.do"), () => acknowledge(alert, () => latest), {
    key: "acknowledge",
    class: "slim",
    "aria-label": `${t("acknowledge.do")}: ${titleOf(alert)}`,
  });
}

function remedy(alert, picture) {
  const named = (label) => ({ "aria-label": `${label}: ${subjectOf(alert)}` });
  const act = (label, action) => button(label, action, { class: "slim primary", ...named(label) });
  if (alert.alert === "over_capacity") {
    const place = placeOf(alert, picture);
    return place && act(t("remedy.capacity"), () => changeCapacity(place));
  }
  const row = picture.rows.get(alert.patient);
  if (!row) return null;
  if (alert.alert === "no_identifier") return act(t("remedy.attachTag"), () => attachTag(row));
  if (URGENT.has(alert.alert)) {
    if (row.place) return act(t("remedy.send"), () => move(row, "departed", picture.places));
    if (row.destination) {
      const confirm = confirmingArrival(row.patient, row.destination);
      return act(t("remedy.confirmArrival"), unlessJustMoved(alert, confirm));
    }
    const label = t(row.status === "in_transit" ? "remedy.recordArrival" : "remedy.locate");
    return act(label, () => move(row, "arrived", picture.places));
  }
  const label = t(`remedy.${SETTLED_ON_PATIENT_PAGE[alert.alert] ?? "review"}`);
  return h("a.button.slim", { href: patientLink(row.patient), ...named(label) }, label);
}

function unlessJustMoved(alert, action) {
  return (event) => {
    const { movedAt } = lines.find(({ key }) => key === keyOf(alert)) ?? {};
    const byPointer = event.detail > 0;
    if (byPointer && performance.now() - movedAt < REACTION_MS) toast(t("alerts.moved"));
    else action(event);
  };
}
