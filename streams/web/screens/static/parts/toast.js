import { h, render } from "../core/dom.js";
import { t } from "../core/words.js";
import { button } from "./controls.js";

const SHOWN_MS = 12_000;
const AT_ONCE = 3;
let toasts = [];
let count = 0;

/**
 * Say what was done. A failure stays until it is closed. `offer` is `{label, act}`, for a button
 * that takes over from the toast. Returns a function that closes it.
 */
export function toast(text, { undo, retry, offer, failed } = {}) {
  const shown = { key: ++count, text, undo, retry, offer, failed };
  const others = toasts.filter((other) => !(failed && !retry && other.text === text));
  const latest = [...others, shown].filter((each) => !each.failed).slice(-AT_ONCE);
  toasts = [...others, shown].filter((each) => each.failed || latest.includes(each));
  if (!failed) setTimeout(() => dismiss(shown), SHOWN_MS);
  draw();
  return () => dismiss(shown);
}

export function showFailure(error) {
  if (!error.shown) toast(error.message, { failed: true });
}

/** `action`, with any failure shown. */
export function reporting(action) {
  return async (...given) => {
    try {
      await action(...given);
    } catch (error) {
      showFailure(error);
    }
  };
}

function dismiss(shown) {
  toasts = toasts.filter((other) => other !== shown);
  draw();
}

function draw() {
  render(document.getElementById("toasts"), toasts.map(view));
}

function view(shown) {
  const undo = reporting(async () => {
    await shown.undo();
    dismiss(shown);
    toast(t("common.undone"));
  });
  const accept = () => {
    dismiss(shown);
    shown.offer.act();
  };
  return h(
    "div.toast",
    { key: shown.key, class: shown.failed && "failure" },
    h("span", shown.text),
    shown.offer && button(shown.offer.label, accept, { class: "slim" }),
    shown.retry && button(t("common.retry"), reporting(shown.retry), { class: "slim" }),
    shown.undo && button(t("common.undo"), undo, { class: "slim" }),
    shown.failed && button(t("common.close"), () => dismiss(shown), { class: "slim" }),
  );
}
