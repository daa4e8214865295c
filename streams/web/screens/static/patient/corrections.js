// Link, unlink, retract and reassign. Each asks who does it and why, and can be undone.

import { incidentPath, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { session } from "../core/session.js";
import { recall, remember } from "../core/storage.js";
import { t } from "../core/words.js";
import { input } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { step } from "../parts/record.js";
import { toast } from "../parts/toast.js";
import { statement } from "./statement.js";

export function linkTo(patient, other) {
  correct("link", { patient }, [
    h("p", t("correct.link.effect", { patient })),
    input("other", t("correct.otherTag"), { required: true, value: other }),
  ]);
}

/** `patient` is a provisional number, or its row. */
export function attachTag(patient) {
  const number = patient.patient ?? patient;
  ask({
    title: t("correct.attach"),
    content: [
      h("p", t("correct.attach.effect", { patient: number })),
      input("other", t("correct.newTag"), { required: true }),
    ],
    confirm: t("correct.attach"),
    act: ({ other }) =>
      step(
        "link",
        { patient: number, other },
        { done: t("correct.attached", { patient: number, tag: other }) },
      ),
  });
}

export function unlink(patient, other) {
  correct("unlink", { patient, other }, h("p", t("correct.unlink.effect", { patient, other })));
}

export function reassign(patient, source) {
  correct("reassign", { patient, source }, [
    h("p", t("correct.reassign.effect", { patient, source })),
    input("to", t("correct.newTag"), { required: true }),
  ]);
}

export function retract(event) {
  correct("retract", { event: event.id }, [
    h("p", statement(event)),
    h("p.quiet", t("correct.retract.effect")),
  ]);
}

/** An event is back once every retraction of it is itself retracted. */
export function restore(event) {
  correct("restore", {}, h("p", statement(event)), async (signed) => {
    for (const id of event.retracted_by)
      await post(incidentPath("retract"), { event: id, ...signed });
  });
}

function correct(
  kind,
  fixed,
  content,
  send = (values) => post(incidentPath(kind), { ...fixed, ...values }),
) {
  ask({
    title: t(`correct.${kind}`),
    content: [
      content,
      input("reason", t("correct.reason"), { required: true }),
      input("by", t("correct.by"), {
        required: true,
        value: recall("who", session.token ? session.name : ""),
      }),
    ],
    confirm: t(`correct.${kind}`),
    async act(values) {
      const recorded = await send(values);
      remember("who", values.by);
      const undo = () =>
        post(incidentPath("retract"), {
          event: recorded.id,
          by: values.by,
          reason: t("common.undone"),
        });
      toast(t("correct.done"), { undo: recorded && undo });
    },
  });
}
