// Closing an incident, and reopening it.

import { h } from "../core/dom.js";
import { when } from "../core/time.js";
import { joined, t } from "../core/words.js";
import { button, input, panel } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { step } from "../parts/record.js";
import { reporting } from "../parts/toast.js";

const ON_SITE = ["scene", "treatment", "transfer"];

export function closingPanel({ closed_at: since, closed_by: by }, rows) {
  const reopen = reporting(() => step("reopen", {}, { done: t("closing.reopened") }));
  return panel(
    "closing",
    t("closing.title"),
    since ? button(t("closing.reopen"), reopen) : button(t("closing.close"), () => close(rows)),
    h("p.quiet", since ? joined([t("closing.closed"), when(since), by]) : t("closing.explained")),
  );
}

function close(rows) {
  const living = [...rows.values()].filter((row) => !row.deceased);
  const count = (test) => living.filter(test).length;
  const left = {
    site: count((row) => row.status === "at_place" && ON_SITE.includes(row.place_kind)),
    transit: count((row) => row.status === "in_transit"),
    unlocated: count((row) => row.status === "unlocated"),
  };
  ask({
    title: t("closing.close"),
    content: [
      h("p", t("closing.explained")),
      Object.values(left).some(Boolean) && h("p.notice", t("closing.unfinished", left)),
      input("reason", t("closing.reason")),
    ],
    confirm: t("closing.close"),
    act: ({ reason }) =>
      step("close", { reason: reason || null }, { done: t("closing.closedNow") }),
  });
}
