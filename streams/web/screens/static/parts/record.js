// Events and steps made on a screen. Each carries a ref of its own, and retracting that undoes it.

import { Failure, pathOf, post, request } from "../core/api.js";
import { reporter } from "../core/session.js";
import { iso, millis, MINUTE, stamp, when } from "../core/time.js";
import { param, withQuery } from "../core/url.js";
import { joined, t } from "../core/words.js";
import { saveOnce } from "./retry.js";

const PATIENCE_MS = 15_000;

// Not randomUUID, which plain HTTP lacks.
export const newRef = () =>
  `screen-${crypto.getRandomValues(new BigUint64Array(2)).reduce((text, part) => text + part.toString(36), "")}`;

/** For a field such as `eta`: so long after the event's own time, which a retry does not move. */
export const minutesLater = (minutes) => ({ minutesLater: minutes });

/** The events as the text to send. `at` is the present; they happened then, or at `time`. */
export function spell(incident, source, ref, events, time = {}) {
  const at = stamp();
  const happened = timeOf(time, at);
  const workOut = (_, value) =>
    value?.minutesLater == null ? value : iso(happened + value.minutesLater * MINUTE);
  // What only comes with a report, such as a new place, is not backdated with it.
  const timed = (event) => (event.patient ? iso(happened) : at);
  const line = (event) =>
    JSON.stringify({ incident, at: timed(event), source, ref, ...event }, workOut);
  return { at, body: events.map(line).join("\n") };
}

const timeOf = ({ at, minutesAgo }, present) =>
  at ? millis(at) : millis(present) - (minutesAgo ?? 0) * MINUTE;

/** Resolves once all of `body` is durable. */
export async function deliver(incident, body, query = {}) {
  const receipt = await request("POST", withQuery(pathOf(incident, "events"), query), {
    body,
    patience: PATIENCE_MS,
  });
  // A captive portal answers 200 to anything.
  if (typeof receipt.accepted !== "number") throw new Failure(0);
  if (receipt.rejected) throw new Failure(422, receipt);
}

/**
 * Record events that happened now, `minutesAgo`, or `at` a time: `{done, ...chosenTime(values)}`.
 * With `done`, say so and offer to undo; `offer({ref})` gives one more button for that. `tz` serves
 * times with no offset. A retry stores once, if the events hold nothing read from the clock.
 */
export function record(events, options = {}) {
  const { done, offer, minutesAgo, at, tz, incident = param("incident") } = options;
  const time = { at, minutesAgo };
  return saveOnce({
    said: JSON.stringify([incident, events, time, tz]),
    about: events.find((event) => event.patient)?.patient,
    done: done && joined([done, (at || minutesAgo) && when(timeOf(time, stamp()))]),
    offer,
    prepare() {
      const [source, ref] = [reporter(), newRef()];
      const { body } = spell(incident, source, ref, events, time);
      let undoing;
      return {
        send: () => deliver(incident, body, { tz }).then(() => ({ ref })),
        takeBack() {
          undoing ??= spell(incident, source, newRef(), [{ kind: "retraction", retracts: ref }]);
          return deliver(incident, undoing.body);
        },
      };
    },
  });
}

/**
 * Take an operator's step, and resolve to `{id}`. `route` is `link`, say, or a whole path.
 * With `done`, say so and offer to undo. A retry stores once.
 */
export function step(route, values, { done, incident = param("incident") } = {}) {
  const path = route.startsWith("/") ? route : `${pathOf(incident)}/${route}`;
  return saveOnce({
    said: JSON.stringify([path, values]),
    about: values.patient,
    done,
    prepare() {
      const [by, key] = [values.by || reporter(), newRef()];
      const undoing = { by, reason: t("common.undone"), key: newRef() };
      return {
        send: () => post(path, { ...values, by, key }),
        takeBack: (answer) =>
          answer
            ? post(pathOf(incident, "retract"), { ...undoing, event: answer.id })
            : post(pathOf(incident, "withdraw"), { ...undoing, step: key }),
      };
    },
  });
}
