// This phone's latest entries, and what became of them.

import { h } from "../core/dom.js";
import { when } from "../core/time.js";
import { joined, t } from "../core/words.js";
import { button, panel } from "../parts/controls.js";
import { statement } from "../patient/statement.js";
import { short } from "./numbers.js";
import { undoings } from "./outbox.js";

const LISTED = 20;
const BADGES = { waiting: "", sent: "plain", refused: "urgent" };

export const inWords = (event) =>
  event.also ? t("untagged.attached", { tag: short(event.also[0]) }) : statement(event);

/** Takes `{entry, events}`, oldest first. */
export function logPanel(read, { undo, discard, reuse }) {
  const undone = undoings(read);
  const listed = read
    .map(({ entry, events }) => ({ entry, event: events[0] }))
    .reverse()
    .filter(
      ({ entry, event }, index) => entry.state === "refused" || (event.patient && index < LISTED),
    );
  // Its line goes, and the second half of a double tap would land on the next one's button.
  const once = (action, entry) => (tap) => tap.detail > 1 || action(entry);
  const line = ({ entry, event }) => {
    const undoing = undone.get(entry.id);
    const number = event.patient && short(event.patient);
    const { state, problem } = undoing ?? entry;
    const about = (key) => ({ class: "slim", "aria-label": joined([t(key), number], ": ") });
    return h(
      "li",
      { key: entry.id },
      h(
        "div.grow",
        h(
          "div.row",
          number &&
            button(number, () => reuse(event.patient), {
              class: "bare",
              title: t("field.reuse"),
            }),
          h(undoing ? "s" : "span", inWords(event)),
        ),
        h(
          "div.row.small",
          h("span.quiet", when(event.at)),
          undoing && t("common.undone"),
          h("span.badge", { class: BADGES[state] }, t(`field.${state}`)),
          problem,
        ),
      ),
      entry.state === "refused"
        ? button(t("field.discard"), once(discard, entry), about("field.discard"))
        : !undoing && button(t("common.undo"), once(undo, entry), about("common.undo")),
    );
  };
  return listed.length > 0 && panel("log", t("field.log"), null, h("ul.lines", listed.map(line)));
}
