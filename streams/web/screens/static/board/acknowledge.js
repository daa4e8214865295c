// Taking an alert off the list with who and why, and bringing it back.

import { h } from "../core/dom.js";
import { reporter, session } from "../core/session.js";
import { recall, remember } from "../core/storage.js";
import { t } from "../core/words.js";
import { input } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { step } from "../parts/record.js";
import { detailOf, keyOf, titleOf } from "./alert-words.js";

/** `latest()` is the picture as it is by then, in which the alert may have another cause. */
export function acknowledge(seen, latest) {
  const subject = seen.patient ? { patient: seen.patient } : { place: seen.place };
  ask({
    title: `${t("acknowledge.do")}: ${titleOf(seen)}`,
    content: [
      h("p", detailOf(seen, latest())),
      input("reason", t("acknowledge.why"), { required: true, hint: t("acknowledge.effect") }),
      !session.token && input("by", t("acknowledge.who"), { required: true, value: recall("who") }),
    ],
    confirm: t("acknowledge.do"),
    async act({ reason, by = reporter() }, question) {
      if (!reason || !by) throw new Error(t("acknowledge.giveWhy"));
      const picture = latest();
      const { cause, ...alert } = picture.alerts?.find((a) => keyOf(a) === keyOf(seen)) ?? seen;
      if (cause !== seen.cause) {
        const changed = t("acknowledge.changed", { detail: detailOf(alert, picture) });
        question(cause, changed, t("acknowledge.anyway"));
      }
      const done = t("acknowledge.done", { alert: titleOf(alert) });
      await step("acknowledge", { alert: alert.alert, ...subject, cause, reason, by }, { done });
      if (!session.token) remember("who", by);
    },
  });
}

export function bringBack(alert) {
  const done = t("acknowledge.undone", { alert: titleOf(alert) });
  return step("retract", { event: alert.acknowledgement }, { done });
}
