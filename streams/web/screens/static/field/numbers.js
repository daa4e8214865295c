// What a browser can tell about a number with no server. Tests hold it to the server's rules.

import { plain } from "../core/words.js";

const ISSUER = "provisional|";
// Those of streams/events/provisional.py.
const SIGNS = "0123456789ACDEFHJKMNPRTUVWXY";
const CODE = new RegExp(`^[${SIGNS}]{8}$`);
const DIGIT_FOR = { o: 0, q: 0, i: 1, l: 1, z: 2, s: 5, g: 6, b: 8 };
const USUAL_TAG = /^[A-Z]*[- ]?\d+([- ]\d+)?$/i;

const PLACEHOLDERS = new Set(
  `unknown, unk, unidentified, none, null, nil, n/a, n.a., n.a, #n/a, nan, tbd, pending, temp,
  undefined, unbekannt, keine, k.a., inconnu, inconnue, sconosciuto, neznamy, neznama, nezjisteno,
  tbc, missing, n.n., n.n, ohne, kein, fehlt, sans, aucun, aucune, neant, bez, neni, zadny, chybi,
  not known, not available, not applicable, no id, no tag, notag, untagged`.split(/,\s+/),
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
export function isPlaceholder(text) {
  const value = plain(text.slice(text.indexOf("|") + 1).trim()).replace(/\s+/g, " ");
  return PLACEHOLDERS.has(value) || /^([0?._/*" -]+|xxx[x -]*)$/.test(value);
}

/** Equal for tags that differ only in punctuation, leading zeros and letters that look alike. */
export const tagKey = (tag) =>
  plain(tag)
    .replace(/[oil]/g, (letter) => DIGIT_FOR[letter])
    .replace(/(?<!\d)0+(?=\d)/g, "")
    .replace(/[^\p{L}\p{N}]/gu, "");
