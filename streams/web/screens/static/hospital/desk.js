// What a hospital's desk records: arrivals from the list, by number, and with no number at all.

import { h } from "../core/dom.js";
import { millis, when } from "../core/time.js";
import { t } from "../core/words.js";
import { Moment } from "../field/moment.js";
import { isProvisional, newProvisionalNumber, sameNumber, short } from "../field/numbers.js";
import { isSignIn, tagIn, wasScanned } from "../field/scanner.js";
import { describingFields, numberToWrite } from "../field/untagged.js";
import { padFace, TRIAGE_CHOICES } from "../parts/category.js";
import { ask } from "../parts/dialog.js";
import { recordArrival } from "../parts/moves.js";
import { choose, confirmNumber, summary } from "../parts/number.js";
import { record } from "../parts/record.js";

const DOUBLE_TAP_MS = 600;

export class Desk {
  #tappedAt = -Infinity;

  /** `rows()` gives the patients as they are now. */
  constructor(rows, changed) {
    this.rows = rows;
    this.moment = new Moment(changed);
  }

  /** When its row leaves the list, the next one moves under a finger that may tap twice. */
  async confirm({ timeStamp, detail: byPointer }, row, place) {
    if (byPointer && timeStamp - this.#tappedAt < DOUBLE_TAP_MS) return;
    this.#tappedAt = timeStamp;
    await this.#withTime((at) => this.#arrive(row.patient, place, at));
  }

  /** Resolves to whether the text has been dealt with. */
  async read(text, place) {
    if (isSignIn(text)) throw new Error(t("field.signInLink"));
    const asked = { expected: place.inbound, scanned: wasScanned(text) };
    return this.#withTime(async (at) => {
      const patient = await confirmNumber(tagIn(text), asked);
      if (!patient) return false;
      const isNew = isProvisional(patient) && !this.#row(patient);
      return isNew ? walkIn(patient, place, at) : this.#arrive(patient, place, at);
    });
  }

  walkIn(place) {
    return this.#withTime((at) => walkIn(newProvisionalNumber(), place, at));
  }

  /** A time serves one entry. It comes back only if that entry was not made. */
  async #withTime(enter) {
    const { at } = this.moment;
    let entered = false;
    this.moment.set(null);
    try {
      return (entered = await enter(at));
    } finally {
      if (!entered && !this.moment.at) this.moment.set(at);
    }
  }

  async #arrive(patient, place, at) {
    const row = this.#row(patient);
    const doubt = row && surprise(row, place, at);
    const agreed =
      !doubt ||
      (await choose({
        title: t("hospital.really", { patient: short(patient), place: place.name }),
        content: [h("strong", doubt), " ", summary(row)],
        options: [["yes", t("hospital.anyway")]],
      }));
    if (agreed) await recordArrival(patient, place.name, at ? { at } : {});
    return Boolean(agreed);
  }

  #row(number) {
    return [...this.rows()].find((row) => row.identifiers.some((each) => sameNumber(each, number)));
  }
}

/** Why this arrival is more likely a slip than true, or would not show. */
function surprise(row, place, at) {
  const since = { time: when(row.since), place: row.place };
  if (row.place === place.name) return null;
  if (at && row.since && millis(at) < millis(row.since))
    return t("hospital.tooEarly", { ...since, arrival: when(at) });
  if (row.status === "released") return t("hospital.wasReleased", since);
  if (row.deceased && row.destination !== place.name) return t("hospital.isDead");
  return row.status === "at_place" && row.place_kind === "hospital" && t("hospital.isAt", since);
}

/** One dialog has one number, so that a second try is about the same person. */
function walkIn(patient, place, at) {
  return new Promise((resolve) => {
    const moment = new Moment(() => dialog.redraw(), at);
    const pad = (value) =>
      h("button.solid", { name: "category", value, class: value }, padFace(value));
    const dialog = ask({
      title: t("hospital.walkIn"),
      content: () => [
        numberToWrite(patient),
        describingFields(),
        h("div.setting", h("strong", t("hospital.arrivedWhen")), moment.view()),
        h("div.pads", TRIAGE_CHOICES.map(pad)),
      ],
      confirm: t("hospital.noTriage"),
      async act({ category, ...words }) {
        const said = Object.entries(words).filter(([, value]) => value);
        const events = [
          { kind: "location", movement: "arrived", place: place.name },
          category && { kind: "triage", category },
          said.length > 0 && { kind: "identity", ...Object.fromEntries(said) },
        ];
        const done = t("move.arrived", { patient: short(patient), place: place.name });
        await record(
          events.filter(Boolean).map((event) => ({ ...event, patient })),
          { done, at: moment.at },
        );
        resolve(true);
      },
    });
    dialog.addEventListener("close", () => resolve(false));
  });
}
