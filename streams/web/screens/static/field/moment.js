// The time of the next entry, in one control that a thumb can work.

import { duration, iso, MINUTE, now, when } from "../core/time.js";
import { t } from "../core/words.js";
import { select } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { chosenTime, instantOf, whenField } from "../parts/when.js";

const MINUTES_AGO = [5, 10, 15, 20, 30, 45, 60];

export class Moment {
  #choice = "chosen";

  /** `at` is null for now. A choice is kept as an instant, so that a retry means the same one. */
  constructor(changed, at = null) {
    Object.assign(this, { changed, at });
  }

  set(at, choice = "chosen") {
    this.at = at;
    this.#choice = choice;
    this.changed();
  }

  /** What is chosen shows as its time on the clock. */
  view() {
    const ago = (n) => [String(n), t("moment.ago", { time: duration(n * MINUTE) })];
    const choices = new Map([["", t("moment.now")], ...MINUTES_AGO.map(ago)]);
    if (this.at) choices.set(this.#choice, when(this.at));
    return select([...choices, ["other", t("moment.other")]], {
      class: this.at ? "entry-time earlier" : "entry-time",
      "aria-label": t("moment.label"),
      value: this.#value,
      onchange: ({ target }) => this.#choose(target),
    });
  }

  get #value() {
    return this.at ? this.#choice : "";
  }

  #choose(control) {
    const { value } = control;
    if (value !== "other") return this.set(value ? iso(now() - value * MINUTE) : null, value);
    control.value = this.#value;
    ask({
      title: t("moment.label"),
      content: whenField("clock"),
      confirm: t("moment.use"),
      act: (values) => this.set(values.when === "now" ? null : iso(instantOf(chosenTime(values)))),
    });
  }
}
