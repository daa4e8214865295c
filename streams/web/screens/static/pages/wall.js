import { wallView } from "../board/board.js";
import { watchBoard } from "../board/watch.js";
import { h } from "../core/dom.js";
import { t } from "../core/words.js";

const PAGE_MS = 8000;

export function open(main) {
  document.documentElement.classList.add("on-wall");
  const wall = wallView(() => redraw());
  const redraw = watchBoard(main, (picture) => [h("h1.unseen", t("screen.wall")), wall(picture)]);
  setInterval(turnPages, PAGE_MS);
  stayAwake();
  document.addEventListener("visibilitychange", stayAwake);
}

/** Nobody scrolls a wall, so a list that does not fit shows its parts in turn. */
function turnPages() {
  for (const list of document.querySelectorAll(".wall :is(.scrolls, .cards)")) {
    const atEnd = list.scrollTop + list.clientHeight >= list.scrollHeight - 1;
    list.scrollTop = atEnd ? 0 : list.scrollTop + 0.8 * list.clientHeight;
  }
}

function stayAwake() {
  // Where it is refused or missing, the screen's own settings decide.
  navigator.wakeLock?.request().catch(() => {});
}
