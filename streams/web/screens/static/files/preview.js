// One file as it would be read, and the choice to add, replace or cancel.

import { h } from "../core/dom.js";
import { may } from "../core/session.js";
import {
  CLOCK_TOLERANCE,
  date,
  dateAndTime,
  DAY,
  millis,
  now,
  wallClock,
  when,
} from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { button, failure, input, labelled, select } from "../parts/controls.js";
import { leftovers } from "./leftovers.js";
import { difference, faults, longList, person, section } from "./notes.js";
import { inOwnWords, optionFields, optionsInForce } from "./options.js";

/** Whether a file can be added among many, with no decision of its own. */
export const isPlain = (upload, incident) =>
  isReady(upload, incident) &&
  !upload.options.replace &&
  !upload.preview.edition?.contradicted &&
  !upload.sending;

function isReady({ preview, busy, problem, agreed }, incident) {
  if (!preview || busy || problem || preview.needs_day || !preview.events) return false;
  const doubted = doubts(preview, incident).join();
  return !doubted || agreed === doubted;
}

/** What suggests that the file is another incident's. */
function doubts(preview, incident) {
  const { other_incidents: others, first_at: first, last_at: last, needs_day } = preview;
  const [dated, start] = [first && !needs_day, incident.started_at];
  const here = incident.name ?? incident.incident;
  return [
    others.length > 0 && t("files.otherIncident", { other: others.join(", "), here }),
    dated &&
      start &&
      millis(first) < millis(start) - CLOCK_TOLERANCE &&
      t("files.beforeStart", { time: dateAndTime(first), start: dateAndTime(start) }),
    dated &&
      start &&
      millis(first) > millis(start) + 7 * DAY &&
      t("files.longAfter", { time: dateAndTime(first), start: dateAndTime(start) }),
    dated &&
      millis(last) > now() + CLOCK_TOLERANCE &&
      t("files.future", { time: dateAndTime(last) }),
  ].filter(Boolean);
}

export function previewView(upload, page) {
  const { preview, key } = upload;
  const { uploads, incident } = page;
  const set = (name, value) =>
    uploads.change(upload, { options: { ...upload.options, [name]: value } });
  const asked = optionFields(upload, set, { asked: true });
  return h(
    "section.panel.preview",
    { key, "aria-labelledby": key, "aria-busy": Boolean(upload.busy) },
    h(
      "header",
      h("h2", { id: key, tabindex: -1 }, upload.name),
      h("span.badge.plain", t("files.notYet")),
    ),
    h("p", { role: "status" }, upload.busy ? t("files.reading") : preview && overview(preview)),
    h(
      "fieldset.stack",
      { disabled: Boolean(upload.sending), "aria-labelledby": key },
      (preview?.needs_day || "day" in upload.options) && dayView(upload, incident, set),
      asked.length > 0 && h("div.fields", { key: "asked" }, asked),
      preview && [
        doubtsView(upload, page),
        faults(withoutAskingTheDay(preview)),
        preview.edition && leftovers(preview.edition, false),
        preview.edition && editionView(preview.edition, page.loads),
        preview.new && preview.events > 0 && newcomersView(preview),
        preview.lists.map((list, index) => columnsView(list, index, upload, uploads)),
      ],
      section(
        "in-force",
        "plain",
        t("files.inForce"),
        h("p", optionsInForce(upload, incident.timezone)),
        h(
          "details",
          h("summary", t("files.options")),
          h(
            "div.fields",
            optionFields(upload, set, { asked: false }),
            editionField(upload, page.loads, set),
          ),
        ),
        uploads.waiting.length > 1 &&
          h(
            "div",
            button(t("files.forAll"), () => shareOptions(upload, uploads), { class: "slim" }),
          ),
      ),
    ),
    failure(upload.problem && inOwnWords(upload.problem)),
    h("footer.row", choices(upload, page)),
  );
}

function overview({ format, patients, events, first_at: first, last_at: last, needs_day }) {
  const span =
    first && !needs_day && joined([dateAndTime(first), last !== first && when(last, first)], " – ");
  return joined([
    format && term("files.format", format),
    t("files.patients", { n: patients }),
    t("files.events", { n: events }),
    span,
  ]);
}

/** The field for the day says it already. */
function withoutAskingTheDay(preview) {
  if (!preview.needs_day) return preview;
  const rejects = preview.rejects.filter(({ reason }) => !reason.includes("--at"));
  const warnings = preview.warnings.filter((text) => !text.includes("--at"));
  const rejected = preview.rejected - preview.rejects.length + rejects.length;
  return { rejects, rejected, warnings };
}

function dayView({ options, preview }, { started_at: start }, set) {
  const suggested = start ?? now();
  const take = () => set("day", wallClock(suggested).slice(0, 10));
  return h(
    "div.part.day",
    { key: "day", class: preview?.needs_day && "notice" },
    h("p", t("files.whichDay")),
    h(
      "div.row",
      input("day", t("files.option.day"), {
        type: "date",
        value: options.day ?? "",
        onchange: ({ target }) => set("day", target.value),
      }),
      button(t(start ? "files.startDay" : "files.today", { day: date(suggested) }), take),
    ),
  );
}

function doubtsView(upload, { incident, draw }) {
  const found = doubts(upload.preview, incident);
  const agree = ({ target }) => {
    upload.agreed = target.checked && found.join();
    draw();
  };
  return (
    found.length > 0 &&
    section(
      "doubts",
      "caution",
      t("files.rightFile"),
      longList(found),
      h(
        "label.agree",
        h("input", { type: "checkbox", checked: upload.agreed === found.join(), onchange: agree }),
        t("files.belongs"),
      ),
    )
  );
}

function editionView({ name, at, contradicted, differences, differing, others }, loads) {
  const words = { name, time: when(at) };
  const nameOf = (id) => {
    const row = loads.find(({ load }) => load === id);
    return row ? `${row.name} (${when(row.at)})` : id;
  };
  return section(
    "edition",
    contradicted ? "caution" : "plain",
    t(contradicted ? "files.contradicts" : differing ? "files.extends" : "files.repeats", words),
    longList(differences.map(difference), differing),
    contradicted && h("p", t("files.bothStand")),
    others.length > 0 && h("p", t("files.otherEditions", { names: others.map(nameOf).join(", ") })),
  );
}

function newcomersView({ new: listed, newcomers, patients }) {
  const view = ({ patient, known_by, provisional, similar }) => [
    person(patient, known_by),
    provisional && [" ", h("span.badge.plain", t("files.provisional"))],
    similar.map(({ patient, why }) => [" ", h("span.badge", t(`files.like.${why}`, { patient }))]),
  ];
  const title = t("files.newPatients", { n: newcomers, all: patients });
  return section(
    "newcomers",
    "plain",
    newcomers ? title : t("files.nobodyNew"),
    longList(listed.map(view), newcomers),
  );
}

function columnsView({ sheet, rows, columns }, index, upload, uploads) {
  const meanings = Object.entries(upload.preview.meanings).map(([meaning, english]) => {
    const words = term("files.meaning", meaning);
    return [meaning, words === meaning ? english : words];
  });
  const view = ({ column, meaning, read_as, samples }) => {
    const value = upload.columns[column] ?? meaning;
    const onchange = ({ target }) =>
      uploads.change(upload, { columns: { ...upload.columns, [column]: target.value } });
    const control = meaning
      ? select(meanings, { value, onchange })
      : h("input", { value: read_as, readonly: true });
    return h(
      "div",
      { key: column, class: value === "ignored" && "ignored" },
      labelled(column, control, samples.join(" · ")),
    );
  };
  const title = joined([t("files.columns"), sheet, t("files.rows", { n: rows })]);
  return section(`columns-${index}`, "plain", title, h("div.fields.meanings", columns.map(view)));
}

function editionField({ options }, loads, set) {
  const standing = loads
    .filter(({ undone, load }) => !undone || load === options.replace)
    .reverse();
  const rows = standing.map(({ load, name, at }) => [load, `${name} (${when(at)})`]);
  const onchange = ({ target }) => set("replace", target.value);
  return (
    rows.length > 0 &&
    labelled(
      t("files.editionOf"),
      select([["", t("frame.auto")], ...rows], { value: options.replace ?? "", onchange }),
    )
  );
}

function shareOptions({ options: { replace: _, ...shared } }, uploads) {
  for (const other of uploads.waiting.filter(({ sending }) => !sending))
    uploads.change(other, { options: { ...shared, replace: other.options.replace } });
}

function choices(upload, { uploads, incident, store, cancel }) {
  const { edition } = upload.preview ?? {};
  const disabled = !isReady(upload, incident);
  const replacing = Boolean(edition?.contradicted || upload.options.replace);
  const leave = button(t("common.cancel"), () => cancel(upload), {
    key: "cancel",
    disabled: Boolean(upload.sending && upload.busy),
  });
  if (upload.sending)
    return [
      !upload.busy &&
        button(t("files.again"), () => store([upload]), { class: "primary", key: "again" }),
      leave,
    ];
  const replaced = edition?.load ?? upload.options.replace;
  return [
    upload.problem &&
      upload.bytes &&
      button(t("common.retry"), () => uploads.preview(upload), { key: "retry" }),
    may("operator") &&
      replaced &&
      (replacing || edition.differing > 0) &&
      button(t("files.replace"), () => store([upload], replaced), {
        class: replacing && "primary",
        key: "replace",
        disabled,
      }),
    button(t(replacing ? "files.addToo" : "files.add"), () => store([upload]), {
      class: !replacing && "primary",
      key: "add",
      disabled,
    }),
    leave,
  ];
}
