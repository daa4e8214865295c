// Unlink, retract and restore. Each asks who does it and why, and can be undone.

import { h } from "../core/dom.js";
import { millis, when } from "../core/time.js";
import { t } from "../core/words.js";
import { ask } from "../parts/dialog.js";
import { shownNumber } from "../parts/row.js";
import { isMend } from "./changes.js";
import { signature, signedStep } from "./signing.js";
import { statement } from "./statement.js";

export { attachTag, linkTo, reassign } from "./numbers.js";

const LISTED = 8;

/** `events` are those of the patient whom a link made of the two. */
export function unlink(patient, other, events = []) {
  const link = events.findLast((event) => event.also && !event.retracted);
  const known = (event) => millis(event.reported_at ?? event.at);
  const since = events.filter(
    (event) => link && event.patient && !event.retracted && known(event) > known(link),
  );
  const line = (event) =>
    h(
      "li",
      h("strong", shownNumber(event.patient)),
      " ",
      h("span.quiet", when(event.at)),
      " ",
      statement(event),
    );
  correct("unlink", "unlink", { patient, other }, [
    h("p", t("correct.unlink.effect", { patient, other })),
    since.length > 0 &&
      h("div.notice", h("p", t("correct.unlink.since")), h("ul", since.slice(-LISTED).map(line))),
  ]);
}

export function retract(event) {
  const kind = isMend(event) ? "unmend" : "retract";
  correct(kind, "retract", { event: event.id }, [
    h("p", statement(event)),
    h("p.quiet", t(`correct.${kind}.effect`)),
  ]);
}

export function restore(event) {
  correct("restore", "restore", { event: event.id }, [
    h("p", statement(event)),
    event.replaced_by?.length > 0 && h("p.quiet", t("correct.restore.effect")),
  ]);
}

function correct(kind, route, fields, content) {
  ask({
    title: t(`correct.${kind}`),
    content: [content, signature()],
    confirm: t(`correct.${kind}`),
    act: (values) => signedStep(route, fields, values),
  });
}
