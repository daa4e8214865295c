// Three ways to read a tag: a keyboard-wedge scanner, the camera, or a link from a camera app.

import { h } from "../core/dom.js";
import { t } from "../core/words.js";
import { ask } from "../parts/dialog.js";

const LOOK_EVERY_MS = 150;
// Nobody's fingers keep up this pace for a whole number.
const SCANNER_KEY_MS = 40;
const SHORTEST_SCAN = 3;
let burst = { text: "", at: -Infinity };

/** Browsers offer both only on HTTPS or localhost, and not all offer the detector. */
export const hasCamera = "BarcodeDetector" in window && Boolean(navigator.mediaDevices);

/** For an input that takes a tag. */
export const TAG_TYPING = {
  autocomplete: "off",
  autocapitalize: "characters",
  autocorrect: "off",
  spellcheck: "false",
  enterkeyhint: "done",
};

/** A tag's code holds its number, or a link that ends in `#tag=NUMBER`. */
export function tagIn(text) {
  const [, fragment] = text.match(/#(tag=.*)$/) ?? [];
  return (fragment ? new URLSearchParams(fragment).get("tag") : text).trim();
}

/** A sign-in link or its secret, which as a tag would be shown to every viewer. */
export const isSignIn = (text) => /[#&]token=|(^|\W)tt_[\w-]{16}/i.test(text);

/** Whether a field's text came from a scanner. Needs `steerTypingTo`. */
export const wasScanned = (text) =>
  text.includes("#tag=") || (text.length >= SHORTEST_SCAN && burst.text.trim().endsWith(text));

/** A scanner types wherever the focus is, and its Enter would press the last button again. */
export function steerTypingTo(id) {
  addEventListener("keydown", (event) => {
    const printable =
      event.key?.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey;
    if (!printable) return;
    const goesOn = event.timeStamp - burst.at < SCANNER_KEY_MS && !event.repeat;
    burst = { text: (goesOn ? burst.text : "") + event.key, at: event.timeStamp };
    if (event.target.closest("input, textarea, dialog")) return;
    document.getElementById(id)?.focus();
    document.getElementById(id)?.select();
  });
}

/** Show the camera until it sees one code. Null if the user gives up. */
export async function scan() {
  const stream = await navigator.mediaDevices.getUserMedia({
    video: { facingMode: "environment" },
  });
  const dialog = ask({
    title: t("field.aim"),
    content: h("video.viewfinder", { playsinline: true }),
  });
  try {
    const video = Object.assign(dialog.querySelector("video"), { srcObject: stream, muted: true });
    await video.play();
    const detector = new BarcodeDetector();
    while (dialog.open) {
      // With two tags in view, either could be the wrong patient's.
      const tags = new Set((await detector.detect(video)).map((code) => tagIn(code.rawValue)));
      if (tags.size === 1) return [...tags][0];
      await new Promise((resume) => setTimeout(resume, LOOK_EVERY_MS));
    }
    return null;
  } finally {
    dialog.close();
    stream.getTracks().forEach((track) => track.stop());
  }
}
