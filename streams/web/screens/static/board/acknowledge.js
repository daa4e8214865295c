// Taking an alert off the list with who and why, and bringing it back.

import { h } from "../core/dom.js";
import { t } from "../core/words.js";
import { ask } from "../parts/dialog.js";
import { step } from "../parts/record.js";
import { signature, signedStep } from "../patient/signing.js";
import { detailOf, keyOf, titleOf } from "./alert-words.js";

/** `latest()` is the picture as it is by then, in which the alert may have another cause. */
export function acknowledge(seen, latest) {
  const subject = seen.patient ? { patient: seen.patient } : { place: seen.place };
  ask({
    title: `${t("acknowledge.do")}: ${titleOf(seen)}`,
    content: [
      h("p", detailOf(seen, latest())),
      h("p.small.quiet", t("acknowledge.effect")),
      signature(),
    ],
    confirm: t("acknowledge.do"),
    async act({ reason, by }, question) {
      if (!reason || !by) throw new Error(t("acknowledge.giveWhy"));
      const picture = latest();
      const { cause, ...alert } = picture.alerts?.find((a) => keyOf(a) === keyOf(seen)) ?? seen;
      if (cause !== seen.cause) {
        const changed = t("acknowledge.changed", { detail: detailOf(alert, picture) });
        question(cause, changed, t("acknowledge.anyway"));
      }
      const done = t("acknowledge.done", { alert: titleOf(alert) });
      const fields = { alert: alert.alert, ...subject, cause };
      await signedStep("acknowledge", fields, { by, reason }, done);
    },
  });
}

export function bringBack(alert) {
  const done = t("acknowledge.undone", { alert: titleOf(alert) });
  return step("retract", { event: alert.acknowledgement }, { done });
}
