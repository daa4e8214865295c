// What a browser can tell about a number with no server.

import { plain } from "../core/words.js";

const ISSUER = "provisional|";
// Those of streams/events/provisional.py.
const SIGNS = "0123456789ACDEFHJKMNPRTUVWXY";
const CODE = new RegExp(`^[${SIGNS}]{8}$`);
const DIGIT_FOR = { o: 0, q: 0, i: 1, l: 1, z: 2, s: 5, g: 6, b: 8 };
const USUAL_TAG = /^[A-Z]*[- ]?\d+([- ]\d+)?$/i;
const SKIPPED_TAGS = 2;

// The commonest. The server knows more, and with no server other words are questioned.
const PLACEHOLDER = new RegExp(
  [
    "^((no|without( a)?|ohne|keine?n?|sans) ?(tag|number|id|nummer|nr|karte|anhanger|numero)",
    "ohne|keine?|sans|bez",
    "unknown|unk|unidentified|untagged|none|walk.?in|unbekannt|fehlt|inconnue?|neznam[ay]",
    "n[/.]a|k\\.a|n\\.n|xxx[x -]*|[0?._/*\" –—-]+)\\.?$",
  ].join("|"),
);

export const isProvisional = (identifier) => identifier.toLowerCase().startsWith(ISSUER);

/** A provisional number as it is written on a hand. Any other stays as it is. */
export const short = (identifier) =>
  isProvisional(identifier) ? identifier.slice(ISSUER.length) : identifier;

export const sameNumber = (one, other) => one.toLowerCase() === other.toLowerCase();

export function newProvisionalNumber() {
  const signs = [...crypto.getRandomValues(new Uint32Array(8))].map((n) => SIGNS[n % SIGNS.length]);
  const number = asProvisional(signs.join(""));
  return looksProvisional(short(number)) ? number : newProvisionalNumber();
}

/** The provisional number that `text` would be if it was read off a hand, or null. */
export function asProvisional(text) {
  const signs = short(text)
    .toLowerCase()
    .replace(/[\s-]/g, "")
    .replace(/[a-z]/g, (letter) => DIGIT_FOR[letter] ?? letter)
    .toUpperCase();
  return CODE.test(signs) ? `${ISSUER}${signs.slice(0, 4)}-${signs.slice(4)}` : null;
}

/** Whether it is more like a number off a hand than like a tag of some series. */
export const looksProvisional = (text) =>
  /^\w{4}[- ]?\w{4}$/.test(text) && Boolean(asProvisional(text)) && !USUAL_TAG.test(text);

/** `no tag`, `?` and their like. */
export const isPlaceholder = (text) => PLACEHOLDER.test(plain(text).trim().replace(/\s+/g, " "));

/** Words such as `boy, red jacket`, which the next boy would share. */
export const isWords = (text) => !/[\d|]/.test(text) && /\p{L}{4}|\p{L} \p{L}/u.test(text);

/** Equal for tags that differ only in punctuation, leading zeros and letters that look alike. */
export const tagKey = (tag) =>
  plain(tag)
    .replace(/[oil]/g, (letter) => DIGIT_FOR[letter])
    .replace(/(?<!\d)0+(?=\d)/g, "")
    .replace(/[^\p{L}\p{N}]/gu, "");

/** One sign wrong, missing or too many, or two neighbours swapped. */
export function oneSlipApart(one, other) {
  const [a, b] = [one, other].map((tag) => plain(tag).replace(/[^\p{L}\p{N}]/gu, ""));
  if (a === b) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  const restEqual = (i, j) => a.slice(at + i) === b.slice(at + j);
  const swapped = a[at] === b[at + 1] && a[at + 1] === b[at] && restEqual(2, 2);
  return restEqual(1, 1) || restEqual(1, 0) || restEqual(0, 1) || swapped;
}

/** Whether `tag` is one of the next few off the pad that `earlier` came from. */
export function followsOn(tag, earlier) {
  const [one, other] = [tag, earlier].map((each) => each.toLowerCase().match(/^(.*?)(\d+)$/));
  const step = one && other && one[1] === other[1] && one[2] - other[2];
  return step > 0 && step <= SKIPPED_TAGS + 1;
}
