// Place names as a screen compares them while someone types, with or without a network. What is
// stored, and what is offered for merging, the server decides.

import { plain } from "../core/words.js";
import { oneSlipApart } from "../field/numbers.js";

const SHORT = { saint: "st", sankt: "st", sainte: "st", ste: "st" };
// Between digits punctuation tells numbers apart, and before one a dash may be a minus.
const PUNCTUATION = /(\d[-.,;:'"()]+(?=\d)|-(?=\d))|[-.,;:'"()·„“”«»]/g;

/** Equal for names that the server takes for one place. */
export function placeKey(name) {
  const unspaced = name
    .normalize("NFC")
    .toLowerCase()
    .replaceAll("ß", "ss")
    .replace(/\s/g, "")
    .replace(/[’‘´`ʼ]/g, "'")
    .replace(/[–—‐‑]/g, "-");
  return unspaced.replace(PUNCTUATION, "$1") || unspaced;
}

/** Whether two names are a slip apart. `Tent 1` and `Tent 2`, or `Ward A` and `Ward B`, are not. */
export function spelledAlike(one, other) {
  const [these, those] = [wordsOf(one), wordsOf(other)];
  if (these.length && these.join("") === those.join("")) return true;
  const differing = these.map((word, at) => [word, those[at]]).filter(([a, b]) => a !== b);
  return these.length === those.length && differing.length === 1 && oneSlip(...differing[0]);
}

function wordsOf(name) {
  const text = plain(name).replaceAll("ß", "ss").replace(/['’]/g, "");
  return (text.match(/\p{L}+|\d+/gu) ?? []).map((word) =>
    Object.hasOwn(SHORT, word) ? SHORT[word] : word.replace(/([aou])e/g, "$1"),
  );
}

/** One letter more, less or other, or two swapped. */
function oneSlip(one, other) {
  if (Math.max(one.length, other.length) < 4 || /\d|^[ivx]+$/.test(one + other)) return false;
  return oneSlipApart(one, other);
}
