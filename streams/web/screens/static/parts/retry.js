// Saves whose answer is lost. Each may or may not be stored, so it is remembered until that is
// settled: sent again as it was, or taken back.

import { MINUTE } from "../core/time.js";
import { joined, t } from "../core/words.js";
import { toast } from "./toast.js";

// Outside its dialog, the same values mean a retry only for so long after the last try.
const RETRY_WITHIN_MS = 5 * MINUTE;
const unsettled = new Set();

/**
 * Store a save once, however often it is tried, and resolve to its answer.
 *
 * Saves with one `said` have the same values, and those with one `about` bear on each other.
 * `prepare()` is called once. It gives `send()`, and `takeBack(answer)`, which must also work
 * with no answer and on what was never stored.
 */
export function saveOnce({ said, about, done, offer, prepare }) {
  const dialog = [...document.querySelectorAll("dialog[open]")].at(-1);
  const inDialog = (save) => Boolean(dialog) && save.dialog === dialog;
  const isRecent = (save) => Date.now() - save.triedAt < RETRY_WITHIN_MS;
  const save = [...unsettled].find(
    (each) => each.said === said && (inDialog(each) || isRecent(each)),
  ) ?? { said, about, done, offer, ...prepare() };
  const others = [...unsettled].filter((other) => other !== save);
  // Red, yellow, red: the second red is no retry of the first.
  for (const other of others) if (other.about === about) other.said = null;
  const changed = others.filter(inDialog);
  if (dialog && !inDialog(save)) dialog.addEventListener("close", () => warn(save));
  save.dialog = dialog;
  return attempt(save, changed);
}

function attempt(save, changed = []) {
  save.running ??= send(save, changed).finally(() => (save.running = null));
  return save.running;
}

async function send(save, changed) {
  for (const earlier of changed) await takeBack(earlier);
  unsettled.add(save);
  save.triedAt = Date.now();
  try {
    const answer = await save.send();
    settle(save);
    if (save.done)
      toast(save.done, { undo: () => save.takeBack(answer), offer: save.offer?.(answer) });
    return answer;
  } catch (error) {
    if (error.status === 0 || error.status >= 500) {
      save.problem = error.message;
      error.message = `${error.message} ${t("save.unsure")}`;
      error.shown = !save.dialog?.open;
      if (error.shown) warn(save);
    } else if (!save.problem) settle(save);
    throw error;
  }
}

async function takeBack(save) {
  save.said = null;
  await save.takeBack();
  settle(save);
}

function settle(save) {
  unsettled.delete(save);
  save.dismiss?.();
}

function warn(save) {
  if (!unsettled.has(save) || !save.problem) return;
  save.dismiss?.();
  const doubt = save.done ? t("save.unsureOf", { what: save.done }) : t("save.unsure");
  save.dismiss = toast(joined([save.problem, doubt], " "), {
    failed: true,
    retry: () => attempt(save),
    undo: () => takeBack(save),
  });
}
