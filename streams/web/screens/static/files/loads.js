// The incident's loads, each of which can be undone or replaced, and the rejects that remain.

import { incidentPath } from "../core/api.js";
import { h } from "../core/dom.js";
import { when } from "../core/time.js";
import { joined, t } from "../core/words.js";
import { button, input, panel, showMore } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { step } from "../parts/record.js";
import { reporting, toast } from "../parts/toast.js";
import { leftovers } from "./leftovers.js";
import { aftermath, rejectText } from "./notes.js";

const AT_ONCE = 20;
let shown = AT_ONCE;
/** By load, what undoing it here did. */
const outcomes = new Map();

export function loadsPanel(page) {
  const newestFirst = [...page.loads].reverse();
  const more = () => {
    shown += 5 * AT_ONCE;
    page.draw();
  };
  return (
    newestFirst.length > 0 &&
    panel(
      "loads",
      t("files.loads"),
      null,
      h(
        "ul.lines",
        newestFirst.slice(0, shown).map((row) => loadView(row, page)),
      ),
      showMore(newestFirst.length - shown, more),
    )
  );
}

function loadView(row, page) {
  const later = page.loads.find(({ load }) => load === row.replaced_by);
  const outcome = row.undone_by.length > 0 && outcomes.get(row.load);
  const state = later ? t("files.replacedBy", { name: later.name }) : t("files.undone");
  const action = (key, label, onclick) =>
    button(label, onclick, { class: "slim", key, "aria-label": `${label}: ${row.name}` });
  return h(
    "li",
    { key: row.load, class: row.undone && "undone" },
    h(
      "div.grow",
      h("strong", row.name),
      row.undone && [" ", h("span.badge", state)],
      h(
        "p.small.quiet",
        joined([when(row.at), row.by, t("files.events", { n: row.events }), row.load.slice(0, 8)]),
      ),
    ),
    !row.undone && action("replace", t("files.replaceWith"), () => page.chooseEdition(row.load)),
    !row.undone && action("toggle", t("common.undo"), () => undo(row, page)),
    !later &&
      row.undone_by.length > 0 &&
      action(
        "toggle",
        t("files.restore"),
        reporting(() => restore(row, page)),
      ),
    outcome &&
      h(
        "div.stack.effect",
        { role: "status" },
        outcome.applied && h("p", t("files.hidden", { n: outcome.hidden })),
        aftermath(outcome),
        leftovers(outcome, true),
      ),
  );
}

function undo({ load, name }, page) {
  const earlier = page.loads.findLast((row) => row.replaced_by === load);
  ask({
    title: t("files.undoTitle", { name }),
    content: [
      h("p", t("files.undoEffect")),
      earlier && h("p", t("files.undoRestores", { name: earlier.name })),
      input("reason", t("files.reason")),
    ],
    confirm: t("common.undo"),
    async act({ reason }) {
      try {
        outcomes.set(
          load,
          await step(incidentPath("loads", load, "undo"), { reason: reason || null }),
        );
      } finally {
        await page.refresh();
      }
    },
  });
}

async function restore({ name, undone_by: undos }, page) {
  try {
    for (const event of undos) await step("retract", { event });
    toast(t("files.restored", { name }));
  } finally {
    await page.refresh();
  }
}

export function rejectsPanel(rejects, limit) {
  const view = (reject) =>
    h(
      "li",
      { key: [reject.origin, reject.where, reject.field, reject.received_at].join() },
      h(
        "details.grow",
        h(
          "summary",
          rejectText(reject),
          h("div.small.quiet", joined([when(reject.received_at), reject.origin])),
        ),
        h("pre", reject.raw.slice(0, 4000)),
      ),
    );
  return (
    rejects.length > 0 &&
    panel(
      "rejects",
      t("files.rejects"),
      null,
      h(
        "p.small.quiet",
        joined(
          [t("files.rejectsHint"), rejects.length === limit && t("files.newestOnly", { n: limit })],
          " ",
        ),
      ),
      h("ul.lines", [...rejects].reverse().map(view)),
    )
  );
}
