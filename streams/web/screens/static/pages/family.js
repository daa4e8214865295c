// The enquiry stays out of the address, and so out of the browser's history.

import { get, incidentPath } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { clock, now, when } from "../core/time.js";
import { joined, t, term } from "../core/words.js";
import { tagIn } from "../field/scanner.js";
import { failure, form, input, labelled, panel, select, submit } from "../parts/controls.js";
import { showIncident } from "../parts/frame.js";
import { chip, describePerson, nameOf, whereabouts } from "../parts/row.js";

const TYPING_PAUSE_MS = 350;
const STRONG = new Set(["tag", "name"]);

export async function open(main) {
  showIncident(await get(incidentPath()));
  let latest = null;
  let timer;

  async function search(values) {
    clearTimeout(timer);
    latest = values;
    if (!Object.values(values).some(Boolean)) return draw();
    const outcome = await get(incidentPath("family-search"), {
      ...values,
      code: tagIn(values.code),
    }).then(results, (error) => failure(error.message));
    if (latest === values) draw(outcome);
  }

  function searchSoon({ currentTarget }) {
    clearTimeout(timer);
    timer = setTimeout(
      () => currentTarget.checkValidity() && currentTarget.requestSubmit(),
      TYPING_PAUSE_MS,
    );
  }

  function draw(outcome) {
    const sexes = [
      ["", t("family.notKnown")],
      ...["female", "male", "other"].map((sex) => [sex, term("sex", sex)]),
    ];
    const enquiry = form(
      { class: "panel", role: "search", oninput: searchSoon },
      (values) => void search(values),
      h(
        "div.fields",
        input("name", t("list.name"), {
          hint: t("family.nameHint"),
          maxlength: 200,
          autofocus: true,
        }),
        input("code", t("family.code"), { maxlength: 200 }),
      ),
      h("p.quiet", t("family.describe")),
      h(
        "div.fields",
        labelled(t("person.sex"), select(sexes, { name: "sex" })),
        input("age", t("family.age"), { type: "number", min: 0, max: 150 }),
        input("marks", t("person.marks"), { placeholder: t("family.marksHint"), maxlength: 200 }),
      ),
      h(
        "div.row",
        submit(t("family.search")),
        h("button", { type: "reset", onclick: () => search({}) }, t("family.next")),
      ),
    );
    render(
      main,
      h(
        "div.narrow.stack",
        h("h1", t("screen.family")),
        enquiry,
        h("div", { "aria-live": "polite" }, outcome),
      ),
    );
  }

  draw();
}

function results({ candidates, total, undescribed }) {
  return panel(
    "candidates",
    total ? t("family.found", { n: total }) : t("family.none"),
    h("span.small.quiet", t("family.asOf", { time: clock(now()) })),
    total > 0 && h("p.notice", t("family.caution")),
    h("ul.lines", candidates.map(candidate)),
    total > candidates.length && h("p.quiet", t("family.narrow", { n: candidates.length })),
    undescribed > 0 && h("p.quiet", t("family.undescribed", { n: undescribed })),
  );
}

function candidate({ row, reasons, other_names }) {
  const doubted = row.flags.includes("identity_conflict");
  return h(
    "li",
    { key: row.patient },
    h(
      "div.grow",
      h(
        "div.row",
        h("strong", nameOf(row) || t("person.unidentified")),
        chip(row),
        doubted && h("span.badge.urgent", term("alert", "identity_conflict")),
      ),
      h(
        "div",
        joined([whereabouts(row), row.since && t("where.since", { time: when(row.since) })]),
        " ",
        row.deceased && h("span.badge.urgent", t("family.deceased")),
      ),
      other_names.length > 0 &&
        h("div.small", t("family.otherNames", { names: joined(other_names, "; ") })),
      h("div.small.quiet", joined([describePerson(row), row.marks, row.family_code])),
      h(
        "div.chips",
        reasons.map((reason) =>
          h("span.badge", { class: STRONG.has(reason) && "plain" }, term("reason", reason)),
        ),
      ),
    ),
  );
}
