// Entries wait here, in the browser's storage, until the server has acknowledged them.
//
// An entry is sent as the very text that was made when it was tapped. An event's id hashes its
// content, so sending twice (a lost answer, a second tab) stores nothing twice. Each entry has a
// key of its own, so that tabs never overwrite each other's.
//
// An entry whose number is in doubt is held back, but only until a set time: a closed page or a
// phone in a pocket must not keep a patient off the board.

import { keysUnder, recall, remember } from "../core/storage.js";
import { deliver, newRef, spell } from "../parts/record.js";

const FOLDER = "outbox.";
// They tell a known number from a new one when there is no signal.
const KEPT_AFTER_SENDING = 200;
export const LONGEST_HOLD_MS = 60_000;
// For a browser that will not store: they last as long as the page.
const unstored = new Map();

/** Oldest first. `state` is `waiting`, `sent` or `refused`. */
export function entries() {
  const stored = keysUnder(FOLDER)
    .map((key) => recall(key))
    .filter((entry) => entry && !unstored.has(entry.id));
  return [...stored, ...unstored.values()].sort((a, b) => a.at.localeCompare(b.at));
}

export const due = () => entries().filter((entry) => entry.state === "waiting" && !isHeld(entry));

export const isAtRisk = () => [...unstored.values()].some((entry) => entry.state === "waiting");

/** The upper bound is for a clock that has been set back. */
function isHeld({ heldUntil }) {
  const left = heldUntil - Date.now();
  return left > 0 && left <= LONGEST_HOLD_MS;
}

export function enqueue(incident, source, events, { time, holdMs } = {}) {
  const id = newRef();
  const { at, body } = spell(incident, source, id, events, time);
  const heldUntil = holdMs ? Date.now() + holdMs : undefined;
  return save({ id, incident, source, at, body, state: "waiting", heldUntil });
}

/** Hold it for longer, unless it may have gone already. */
export function hold(entry) {
  return isHeld(entry) ? save({ ...entry, heldUntil: Date.now() + LONGEST_HOLD_MS }) : entry;
}

/** Let a held entry go. For another `patient`, only the events that fit. Null takes it back. */
export function release(entry, patient, fits) {
  const events = eventsOf(entry);
  const held = isHeld(entry);
  if (patient === events[0].patient) return void (held && save({ ...entry, heldUntil: undefined }));
  if (held) discard(entry);
  else undo(entry);
  if (!patient) return;
  const moved = events
    .filter(fits)
    .map(({ ref, ...event }) => (event.patient ? { ...event, patient } : event));
  enqueue(entry.incident, entry.source, moved);
}

/** Always by a retraction: an entry that seems unsent may have arrived, with its answer lost. */
export function undo(entry) {
  enqueue(entry.incident, entry.source, [{ kind: "retraction", retracts: entry.id }]);
}

export function discard(entry) {
  unstored.delete(entry.id);
  remember(FOLDER + entry.id, null);
}

export const eventsOf = (entry) => entry.body.split("\n").map((line) => JSON.parse(line));

/** From an entry's id to the entry that undoes it. Takes `{entry, events}`. */
export const undoings = (read) =>
  new Map(
    read
      .filter(({ entry, events }) => events[0].retracts && entry.state !== "refused")
      .map(({ entry, events }) => [events[0].retracts, entry]),
  );

/** Send what waits, in order. Throws, after trying the other incidents, if some must wait on. */
export async function flush(progressed) {
  const obstacles = new Map();
  for (const entry of due()) {
    if (obstacles.has(entry.incident)) continue;
    try {
      await deliver(entry.incident, entry.body);
      save({ ...entry, state: "sent" });
    } catch (error) {
      if (error.isFinal) save({ ...entry, state: "refused", problem: error.message });
      else obstacles.set(entry.incident, error);
    }
    progressed();
  }
  entries()
    .filter((entry) => entry.state === "sent")
    .slice(0, -KEPT_AFTER_SENDING)
    .forEach(discard);
  if (obstacles.size) throw [...obstacles.values()][0];
}

function save(entry) {
  if (remember(FOLDER + entry.id, entry)) unstored.delete(entry.id);
  else unstored.set(entry.id, entry);
  return entry;
}
