import { boardView } from "../board/board.js";
import { watchBoard } from "../board/watch.js";
import { h } from "../core/dom.js";
import { may } from "../core/session.js";
import { link } from "../core/url.js";
import { t } from "../core/words.js";
import { panel } from "../parts/controls.js";

const FIRST_STEPS = ["setup", "tags", "tokens", "field", "files"];

export function open(main) {
  const board = boardView(() => redraw(), { remedies: may("operator"), personal: may("operator") });
  const redraw = watchBoard(main, (picture) =>
    h(
      "div.stack",
      h("h1.unseen", t("screen.board")),
      !picture.all.length && may("operator") && firstSteps(),
      board(picture),
    ),
  );
}

function firstSteps() {
  const steps = FIRST_STEPS.filter((screen) => screen !== "tokens" || may("admin"));
  return panel(
    "first-steps",
    t("board.firstSteps"),
    null,
    h(
      "div.row",
      steps.map((screen) => h("a.button", { href: link(screen) }, t(`board.step.${screen}`))),
    ),
  );
}
