// A patient's flags, each with what is needed to settle it.

import { groupBy, h } from "../core/dom.js";
import { when } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { button, panel } from "../parts/controls.js";
import { chip, describePerson, nameOf, shownNumber, whereabouts } from "../parts/row.js";
import { accountsOf } from "./behind.js";
import { linkTo, reassign, retract, unlink } from "./corrections.js";
import { statement } from "./statement.js";
import { VALUES } from "./values.js";

const LISTED = 10;
const PER_ACCOUNT = 3;

export function doubtPanels(patient, rows, mend) {
  const editable = Boolean(mend);
  const evidence = {
    identity_conflict: () => [
      mend && [verdicts(patient, mend), nameVerdicts(patient, mend)],
      accounts(patient, editable),
    ],
    no_identifier: () => accounts(patient, editable),
    too_many_identifiers: () => links(patient, editable),
    possible_duplicate: () => lookalikes(patient, rows, editable),
  };
  return patient.flags.map((flag) =>
    evidence[flag]
      ? h(
          "div.doubt",
          { key: flag },
          panel(
            flag,
            term("alert", flag),
            null,
            h("p", term("flag", flag), ". ", editable && t(`doubt.${flag}`)),
            evidence[flag](),
          ),
        )
      : h(
          "p.notice",
          { key: flag },
          h("strong", term("alert", flag)),
          ": ",
          term("flag", flag),
          ".",
        ),
  );
}

/** One button for each of the values that disagree. */
function verdicts(patient, mend) {
  return ["sex", "birth_date"].map((name) => {
    const said = accountsOf(patient.events, name);
    // `1980` agrees with `1980-03-21`.
    const rivals = said.filter((one) => !said.some((o) => o !== one && o.startsWith(one)));
    const verdict = (value) =>
      button(
        t("doubt.isRight", { value: VALUES[name].show(value) }),
        () => mend.person([name], { [name]: value }),
        { class: "slim primary" },
      );
    return rivals.length > 1 && h("div.row.verdicts", { key: name }, rivals.map(verdict));
  });
}

function nameVerdicts(patient, mend) {
  const named = patient.events.filter((e) => !e.retracted && e.family_name && e.given_name);
  const rivals = [...groupBy(named, nameOf)];
  const verdict = ([value, [{ family_name, given_name }]]) =>
    button(
      t("doubt.isRight", { value }),
      () => mend.person(["family_name", "given_name"], { family_name, given_name }),
      { class: "slim primary" },
    );
  return rivals.length > 1 && h("div.row.verdicts", { key: "name" }, rivals.map(verdict));
}

/** What each source says under each identifier, side by side. */
export function accounts(patient, editable) {
  const said = patient.events
    .filter(
      (event) =>
        !event.retracted &&
        !event.reference &&
        event.kind !== "retraction" &&
        event.movement !== "position",
    )
    .flatMap((event) =>
      (event.sources.length ? event.sources : [null]).map((source) => ({ source, event })),
    );
  const account = (reports) => {
    const [{ source, event: first }] = reports;
    const events = reports.map((report) => report.event);
    const telling = [
      ...events.filter((event) => event.kind === "identity").slice(-2),
      ...events.filter((event) => event.kind === "location" || event.kind === "triage").reverse(),
    ];
    return h(
      "li.card",
      h(
        "h3",
        source ?? t("history.noSource"),
        " ",
        h("span.quiet", shownNumber(first.patient)),
      ),
      h(
        "ul.small.grow",
        telling
          .slice(0, PER_ACCOUNT)
          .map((event) =>
            h(
              "li",
              h("span.quiet", when(event.at), " "),
              h(event.kind === "identity" ? "mark" : "span", statement(event)),
            ),
          ),
      ),
      editable &&
        source &&
        h(
          "div",
          button(t("correct.reassign"), () => reassign(first.patient, source), {
            class: "slim",
            "aria-label": `${t("correct.reassign")}: ${source}`,
          }),
        ),
    );
  };
  const bySource = groupBy(said, ({ source, event }) =>
    JSON.stringify([source, event.patient?.toLowerCase()]),
  );
  const describes = (reports) => reports.some(({ event }) => event.kind === "identity");
  return h(
    "ul.cards",
    [...bySource.values()].sort((a, b) => describes(b) - describes(a)).map(account),
  );
}

function links(patient, editable) {
  const line = (event) =>
    h(
      "li",
      { key: event.id },
      h("span.grow", statement(event)),
      editable && button(t("correct.retract"), () => retract(event), { class: "slim primary" }),
    );
  const standing = patient.events.filter((event) => event.also && !event.retracted);
  return h("ul.lines", standing.slice(0, LISTED).map(line));
}

function lookalikes(patient, rows, editable) {
  const line = (row) =>
    h(
      "li.row",
      { key: row.patient },
      chip(row),
      h("span.grow", joined([nameOf(row), describePerson(row), whereabouts(row)])),
      editable && [
        button(t("doubt.samePerson"), () => linkTo(patient.patient, row.patient), {
          class: "slim primary",
        }),
        button(t("doubt.twoPeople"), () => unlink(patient.patient, row.patient), { class: "slim" }),
      ],
    );
  return h(
    "ul.lines",
    patient.lookalikes
      .map((name) => rows.get(name))
      .filter(Boolean)
      .slice(0, LISTED)
      .map(line),
  );
}
