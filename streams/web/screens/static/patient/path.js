import { h } from "../core/dom.js";
import { duration, millis, MINUTE, when } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { panel } from "../parts/controls.js";
import { behindRelease, behindStay, behindTransport } from "./behind.js";
import { statement } from "./statement.js";

export function pathPanel(patient, now, mend) {
  const steps = interleave(patient.stays, patient.transports).map((step) =>
    "origin" in step
      ? { ...transportStep(step, patient, now), behind: mend && behindTransport(patient, step) }
      : { ...stayStep(step, now), behind: mend && behindStay(patient, step) },
  );
  if (patient.status === "released") {
    const behind = mend && behindRelease(patient);
    steps.push({ at: patient.since, title: t("stage.released"), current: true, behind });
  }
  const views = steps.map((step) => stepView(step, now, mend));
  return panel(
    "path",
    t("path.title"),
    null,
    steps.length ? h("ol.trail", views) : h("p.empty", t("path.none")),
  );
}

/** Both lists are in order already. A transport follows the stay that it ended. */
function interleave(stays, transports) {
  const waiting = [...transports];
  const precedes = (transport, stay) =>
    millis(transport.left_at) <= millis(stay.arrived_at ?? stay.left_at) &&
    !(transport.origin === stay.place && transport.left_at === stay.left_at);
  const steps = [];
  for (const stay of stays) {
    while (waiting.length && precedes(waiting[0], stay)) steps.push(waiting.shift());
    steps.push(stay);
  }
  return [...steps, ...waiting];
}

function stayStep(stay, now) {
  const lasted =
    stay.open && stay.arrived_at
      ? t("path.soFar", { time: duration(now - millis(stay.arrived_at)) })
      : minutes(stay);
  const detail = joined([
    stay.place_kind && term("kind", stay.place_kind),
    lasted,
    !stay.arrived_at && t("path.noArrival"),
    stay.time_estimated && t("history.estimated"),
  ]);
  const title = joined([stay.place, stay.area], ", ");
  return { at: stay.arrived_at, title, detail, current: stay.open };
}

function transportStep(transport, patient, now) {
  const current = patient.status === "in_transit" && transport === patient.transports.at(-1);
  const detail = joined([
    transport.vehicle,
    current && transport.eta && t("where.eta", { time: when(transport.eta, now) }),
    minutes(transport),
    transport.diverted && t("path.diverted", { place: transport.reached }),
  ]);
  const title = transport.destination
    ? t("where.to", { place: transport.destination })
    : t("where.noDestination");
  return { at: transport.left_at, title, detail, current, moving: true };
}

const minutes = (step) => step.minutes != null && duration(step.minutes * MINUTE);

function stepView({ at, title, detail, current, moving, behind }, now, mend) {
  const update = (event) =>
    h(
      "div.small.quiet.with-pencil",
      h("div", when(event.at, now), " ", statement(event)),
      mend.reportControl(`${t("said.departed")} ${when(event.at, now)}`, { event }),
    );
  return h(
    "li",
    { class: moving && "moving", "aria-current": current ? "step" : null },
    h("time", at ? when(at, now) : "?"),
    h(
      "div",
      h("strong", title),
      " ",
      current && h("span.badge.plain", t("path.now")),
      mend && mend.reportControl(joined([title, when(at, now)], ", "), behind),
      h("div.small.quiet", detail),
      mend && behind.updates?.map(update),
    ),
  );
}
