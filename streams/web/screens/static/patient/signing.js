// Who makes a correction, and why.

import { reporter, session } from "../core/session.js";
import { recall, remember } from "../core/storage.js";
import { t } from "../core/words.js";
import { input } from "../parts/controls.js";
import { step } from "../parts/record.js";

/** Fields for a dialog. Unless `required`, a correction with no name is made under the screen's. */
export function signature({ required = true } = {}) {
  const name = recall("who", session.token ? session.name : "");
  return [
    input("reason", t("correct.reason"), { required }),
    input("by", t("correct.by"), { required, value: name, placeholder: !required && reporter() }),
  ];
}

export async function signedStep(route, fields, { by, reason }, done = t("correct.done")) {
  await step(route, { ...fields, by, reason: reason || null }, { done });
  if (by) remember("who", by);
}
