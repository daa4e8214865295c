// Field entry's dealings with the server: emptying the outbox, and saying how that goes.

import { get, pathOf } from "../core/api.js";
import { h } from "../core/dom.js";
import { refreshSession } from "../core/session.js";
import { recall, remember } from "../core/storage.js";
import { link } from "../core/url.js";
import { t } from "../core/words.js";
import { failure } from "../parts/controls.js";
import { showIncident } from "../parts/frame.js";
import * as outbox from "./outbox.js";

const RETRY_MS = 3000;
const SETTINGS_MS = 30_000;

export class Uplink {
  // The last failure of each job; null after a success, and undefined before the first try.
  #problems = {};
  #running = new Set();
  #settingsAt = -Infinity;

  constructor(incident, changed) {
    Object.assign(this, {
      incident,
      changed,
      settings: recall(`settings.${incident}`, { places: [] }),
    });
  }

  start() {
    const round = () => {
      this.send();
      this.#run("contact", () => this.#keepInTouch());
    };
    showIncident(this.settings);
    addEventListener("online", round);
    setInterval(round, RETRY_MS);
    round();
  }

  send() {
    this.#run("sending", async () => {
      while (outbox.due().length) await outbox.flush(this.changed);
    });
  }

  get isDown() {
    return Boolean(this.#problems.contact);
  }

  /** Takes the outbox's entries, of every incident. */
  view(entries) {
    const n = entries.filter((entry) => entry.state === "waiting").length;
    const refused = entries.filter(
      (entry) => entry.state === "refused" && entry.incident === this.incident,
    ).length;
    const problem = this.#problems.sending ?? this.#problems.contact;
    const queue = n ? t("field.queued", { n }) : t("field.goOn");
    const calm = n
      ? t("field.sending", { n })
      : t(problem === null ? "field.allSent" : "common.loading");
    return [
      outbox.isAtRisk() && problem && failure(t("field.noStorage")),
      refused > 0 && failure(t("field.someRefused", { n: refused })),
      problem?.status === 0 && h("p.notice", h("strong", t("frame.stale")), " ", h("span", queue)),
      problem &&
        problem.status !== 0 &&
        h(
          "p.notice.failure",
          problem.message,
          " ",
          queue,
          " ",
          problem.status === 401 && h("a", { href: link("sign-in") }, t("screen.sign-in")),
        ),
      !problem &&
        h(
          "p.notice.calm",
          h("span.pulse", { class: problem === null && !n ? "good" : "quiet" }, calm),
        ),
    ];
  }

  async #run(job, work) {
    if (this.#running.has(job)) return;
    this.#running.add(job);
    this.#problems[job] = await work().then(
      () => null,
      (error) => error,
    );
    this.#running.delete(job);
    this.changed();
  }

  /** Learn the server's time and the incident's places, for when there is no signal. */
  async #keepInTouch() {
    await refreshSession();
    if (performance.now() - this.#settingsAt < SETTINGS_MS) return;
    const { name, mode, timezone, closed_at, places } = await get(pathOf(this.incident));
    this.settings = {
      name,
      mode,
      timezone,
      closed_at,
      places: places.map(({ name, kind, aliases }) => ({ name, kind, aliases })),
    };
    this.#settingsAt = performance.now();
    remember(`settings.${this.incident}`, this.settings);
    showIncident(this.settings);
  }
}
