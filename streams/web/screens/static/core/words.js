import { CATALOGUE, LANGUAGES } from "../catalogue.js";
import { recall } from "./storage.js";

export const language =
  [new URLSearchParams(location.search).get("lang"), recall("language"), ...navigator.languages]
    .map((tag) => tag?.slice(0, 2))
    .find((code) => Object.hasOwn(LANGUAGES, code)) ?? "en";

const plurals = new Intl.PluralRules(language);
const numbers = new Intl.NumberFormat(language, { maximumFractionDigits: 1 });

export const number = numbers.format;

/** The catalogue's words for `key`, with `{name}` filled in. `n` chooses from "one | several". */
export function t(key, values = {}) {
  const entry = CATALOGUE[key];
  if (!entry) {
    console.error(`the catalogue lacks ${key}`);
    return key;
  }
  const forms = (entry[language] ?? entry.en).split(" | ");
  const form = plurals.select(values.n) === "one" ? forms[0] : forms.at(-1);
  return form.replace(/\{(\w+)\}/g, (_, name) =>
    typeof values[name] === "number" ? number(values[name]) : readable(values[name] ?? ""),
  );
}

/** Text for people to read: each provisional number in it is "no tag" and its short code. */
export const readable = (text) =>
  String(text).replace(/\bprovisional\|/gi, () => `${t("board.noTag")} `);

/** For a value from the server, which a later release may add to: unknown ones show as they are. */
export function term(group, value) {
  return Object.hasOwn(CATALOGUE, `${group}.${value}`) ? t(`${group}.${value}`) : String(value);
}

export const joined = (parts, separator = " · ") => parts.filter(Boolean).join(separator);

export const compare = new Intl.Collator(language, { numeric: true }).compare;

/** Without case or accents, for filtering a list. */
export const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
