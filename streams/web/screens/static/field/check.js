// Whom the number in the tag field means: by this phone's entries, and by the server's answer
// if that comes in time.

import { may } from "../core/session.js";
import { t } from "../core/words.js";
import { lookUp, whoIsMeant } from "../parts/number.js";
import {
  asProvisional,
  followsOn,
  isPlaceholder,
  isProvisional,
  isWords,
  looksProvisional,
  newProvisionalNumber,
  oneSlipApart,
  sameNumber,
  tagKey,
} from "./numbers.js";
import { hold, release } from "./outbox.js";

export const PATIENCE_MS = 1500;

export class Check {
  #answer = null;
  #asking = null;

  /** An `exact` number was scanned, picked or made here, and so has no slip in it. */
  constructor(text, { exact = false } = {}) {
    Object.assign(this, { text, exact });
  }

  /** Resolves once the server has answered, failed or taken too long. */
  ask() {
    // A sender's phone may be lost, so the server tells it of no patient.
    if (!may("viewer")) return Promise.resolve();
    return (this.#asking ??= lookUp(this.text, { patience: PATIENCE_MS }).then(
      (answer) => void (this.#answer = answer),
      () => {},
    ));
  }

  /**
   * `patient` is the identifier to use, or null for a placeholder. `known` is null if only the
   * server could tell. `alike` and `slips` are the known people who may be meant instead.
   */
  verdict(entered) {
    const { text, exact } = this;
    const answer = this.#answer;
    const nobody = { alike: [], slips: [] };
    // An issuer with nothing after it is half a number, not a word for none.
    if (isPlaceholder(text) || (answer?.placeholder && !text.endsWith("|")))
      return { ...nobody, patient: null };
    const own = [text, asProvisional(text)].find((each) => each && entered.person(each));
    if (own || answer?.known) {
      const patient = own ?? answer.identifier;
      return { ...nobody, patient, known: true, row: answer?.row, person: entered.person(patient) };
    }
    const similar = [...(answer?.similar ?? [])];
    for (const identifier of entered.identifiers.reverse()) {
      const why = likeness(text, identifier);
      if (why && !similar.some((each) => sameNumber(each.identifier, identifier)))
        similar.push({ identifier, why });
    }
    // Provisional numbers are random, so one that is a slip away is no coincidence.
    const alike = similar
      .filter((each) => each.why === "same" || isProvisional(each.identifier))
      .map((each) => ({ ...each, person: entered.person(each.identifier) }));
    return {
      ...nobody,
      patient: text,
      known: answer ? false : null,
      alike,
      slips: exact ? [] : similar.filter(({ why }) => why === "slip"),
      // Each fresh tag off a pad is one slip from the last.
      inRun: entered.identifiers.some((each) => followsOn(text, each)),
      doubtful: !exact && (alike.length > 0 || looksProvisional(text) || isWords(text)),
    };
  }
}

/** Let a held entry go, after a question if need be. Whom it is about; null if taken back. */
export async function settle(entry, { patient, doubtful, alike }, fits) {
  const held = doubtful ? hold(entry) : entry;
  const meant = doubtful
    ? await whoIsMeant(patient, alike, t("field.sentAnyway"))
    : (patient ?? newProvisionalNumber());
  const who = alike.find(({ identifier }) => identifier === meant) ?? {};
  release(held, meant, (event) => fits(event, who));
  return meant;
}

function likeness(text, known) {
  const typed = (isProvisional(known) && asProvisional(text)) || text;
  if (tagKey(typed) === tagKey(known)) return "same";
  return oneSlipApart(typed, known) && "slip";
}
