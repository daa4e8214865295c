// A dropped file on its way: previewed with the options chosen for it, then stored or dropped.

import { incidentPath, request } from "../core/api.js";
import { reporter } from "../core/session.js";
import { recall, remember } from "../core/storage.js";
import { withQuery } from "../core/url.js";
import { t } from "../core/words.js";
import { newRef } from "../parts/record.js";
import { optionsNamedIn } from "./options.js";

// A date field reports each digit of its year.
const PAUSE_MS = 250;
// For so many loads, this browser remembers how they were read.
const REMEMBERED = 50;

export class Uploads {
  waiting = [];
  /** Newest first. */
  stored = [];
  // One at a time and in order, since a file may set the zone or the places for the next.
  #queue = Promise.resolve();

  constructor(draw, afterStoring) {
    Object.assign(this, { draw, afterStoring });
  }

  /** Its bytes are read now, so that what is stored is what was shown. */
  async add(file, options = {}) {
    const upload = { key: newRef(), name: file.name, options, columns: {}, asked: new Set() };
    Object.assign(upload, { round: 0, busy: true });
    const earlier = recall("loads", []).find(({ load }) => load === options.replace);
    if (earlier) {
      upload.options = { ...earlier.options, ...options };
      upload.columns = upload.inherited = earlier.columns;
    }
    this.waiting.push(upload);
    this.draw();
    try {
      upload.bytes = await file.arrayBuffer();
    } catch {
      Object.assign(upload, { busy: false, problem: t("files.unreadable") });
      return this.draw();
    }
    this.preview(upload);
  }

  change(upload, changes) {
    Object.assign(upload, changes);
    this.preview(upload, PAUSE_MS);
  }

  cancel(upload) {
    this.waiting = this.waiting.filter((other) => other !== upload);
    this.draw();
  }

  /** After anything that changes who is known. */
  previewAll() {
    for (const upload of this.waiting) this.preview(upload);
    this.draw();
  }

  preview(upload, pause = 0) {
    if (!upload.bytes || upload.sending) return;
    const round = ++upload.round;
    const isWanted = () => upload.round === round && this.waiting.includes(upload);
    upload.busy = true;
    this.draw();
    const run = async () => {
      if (!isWanted()) return;
      const outcome = await send(upload, ["preview", "events"]).then(
        (preview) => ({ preview, problem: null }),
        (error) => ({ problem: error.message }),
      );
      if (!isWanted()) return;
      const misfit = outcome.preview?.rejects.some(({ field }) => field === "columns");
      if (misfit && upload.columns === upload.inherited)
        return this.change(upload, { columns: {} });
      Object.assign(upload, outcome, { busy: false });
      for (const name of optionsNamedIn(upload.preview)) upload.asked.add(name);
      this.draw();
    };
    setTimeout(() => this.#enqueue(run), pause);
  }

  /** `replace` is a load's id. A file whose answer was lost is sent again just as it was. */
  store(uploads, replace) {
    for (const upload of uploads) {
      upload.sending ??= { replace, key: upload.key, by: reporter() };
      Object.assign(upload, { busy: true, problem: null, round: upload.round + 1 });
      this.#enqueue(() => this.#store(upload));
    }
    this.draw();
    return this.#enqueue(this.afterStoring);
  }

  async #store(upload) {
    try {
      upload.receipt = await send(upload, ["events"], upload.sending);
    } catch (error) {
      const unsure = error.status === 0 || error.status >= 500;
      if (error.answer?.rejects) upload.receipt = error.answer;
      else upload.problem = unsure ? `${error.message} ${t("files.unsure")}` : error.message;
      if (!unsure && !upload.receipt) upload.sending = null;
    }
    upload.busy = false;
    if (!upload.receipt) return this.draw();
    upload.bytes = null;
    if (upload.receipt.load) rememberHowItWasRead(upload);
    this.stored.unshift(upload);
    this.cancel(upload);
  }

  #enqueue(task) {
    return (this.#queue = this.#queue.then(task));
  }
}

function rememberHowItWasRead({ receipt: { load }, options, columns }) {
  const loads = [...recall("loads", []), { load, options, columns }];
  remember("loads", loads.slice(-REMEMBERED));
}

function send({ name, bytes, options: { day, ...options }, columns }, route, more = {}) {
  const query = {
    backfill: "true",
    ...options,
    at: options.at || day,
    columns: Object.keys(columns).length ? JSON.stringify(columns) : null,
    filename: name,
    ...more,
  };
  return request("POST", withQuery(incidentPath(...route), query), { body: bytes, patience: 0 });
}
