// The live board's picture: the feed's rows, with the alerts that the server finds in them.

import { get, incidentPath } from "../core/api.js";
import { now } from "../core/time.js";
import { livePage } from "../parts/live.js";
import { pictureOf } from "./picture.js";

const SOONEST_MS = 700;
// A patient becomes overdue with no event at all.
const LATEST_MS = 10_000;
const FRESH_MS = 6000;

/** Keep `view(picture)` drawn in `main`. Returns a function that draws it again. */
export function watchBoard(main, view) {
  let alerts = null;
  let picture = null;
  let [asking, behind, askedAt] = [false, false, -Infinity];
  const changedAt = new Map();

  const { redraw } = livePage(main, draw, (message, feed) => {
    picture = null;
    if (message && !message.snapshot)
      message.changed.forEach((row) => changedAt.set(row.patient, performance.now()));
    behind ||= Boolean(message) || !alerts || performance.now() - askedAt > LATEST_MS;
    if (feed.position && !feed.stale) fetchAlerts();
  });

  function draw({ rows, settings, position, stale }) {
    for (const [name, time] of changedAt)
      if (performance.now() - time > FRESH_MS) changedAt.delete(name);
    const fresh = new Set(changedAt.keys());
    picture ??= pictureOf({ rows, settings, alerts, now: now(), fresh, position, stale });
    return view(picture);
  }

  async function fetchAlerts() {
    if (asking || !behind) return;
    [asking, behind, askedAt] = [true, false, performance.now()];
    // Unknown is shown as unknown: "no alerts" must never be a failed request.
    alerts = await openAndAcknowledged().catch(() => null);
    picture = null;
    redraw();
    setTimeout(() => {
      asking = false;
      fetchAlerts();
    }, SOONEST_MS);
  }

  return redraw;
}

async function openAndAcknowledged() {
  const path = incidentPath("alerts");
  return (await Promise.all([get(path), get(path, { acknowledged: true })])).flat();
}
