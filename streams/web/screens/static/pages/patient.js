import { placesOf } from "../board/picture.js";
import { get, incidentPath } from "../core/api.js";
import { h } from "../core/dom.js";
import { may } from "../core/session.js";
import { dateAndTime, millis, now, when } from "../core/time.js";
import { link, param } from "../core/url.js";
import { joined, t, term } from "../core/words.js";
import { hasNoTag } from "../field/entered.js";
import { isProvisional, sameNumber } from "../field/numbers.js";
import { category, groupOf } from "../parts/category.js";
import { button, failure } from "../parts/controls.js";
import { livePage } from "../parts/live.js";
import { move, retriage } from "../parts/moves.js";
import { describePerson, nameOf, patientLink, shownNumber, whereabouts } from "../parts/row.js";
import { behindCare, behindTriage, behindWhereabouts } from "../patient/behind.js";
import { addCare } from "../patient/care.js";
import { conditionPanel } from "../patient/condition.js";
import { attachTag } from "../patient/corrections.js";
import { doubtPanels } from "../patient/doubts.js";
import { historyPanel } from "../patient/history.js";
import { menderOf } from "../patient/mend.js";
import { pathPanel } from "../patient/path.js";
import { personPanel } from "../patient/person.js";

const DESCRIBED = ["family_name", "given_name", "sex", "birth_date", "age"];
const EVENTS_AT_FIRST = 100;
// The feed names changed rows, not new vital signs, so any change may be this patient's.
const PAUSE_MS = 1000;

export function open(main) {
  const past = { at: param("at"), known_at: param("known_at") };
  const moment = past.at || past.known_at;
  const editable = may("operator") && !moment;
  const limit = { events: EVENTS_AT_FIRST, everything: false };
  let [patient, problem, asking, behind] = [null, null, false, false];

  const { redraw } = livePage(main, view, (message) => {
    behind ||= Boolean(message && !moment) || problem?.status === 0;
    fetchPatient();
  });
  behind = true;
  fetchPatient();

  async function fetchPatient() {
    if (asking || !behind) return;
    [asking, behind] = [true, false];
    try {
      [patient, problem] = [await get(incidentPath("patients", param("id")), past), null];
    } catch (error) {
      problem = error;
      if (error.status === 404) patient = null;
    }
    redraw();
    setTimeout(() => {
      asking = false;
      fetchPatient();
    }, PAUSE_MS);
  }

  function more() {
    Object.assign(limit, { events: limit.events + 5 * EVENTS_AT_FIRST, everything: true });
    redraw();
  }

  function view(feed) {
    if (!patient)
      return h(
        "div.narrow.stack",
        h("h1", shownNumber(param("id"))),
        problem ? failure(problem.message) : h("p.empty", t("common.loading")),
      );
    const time = moment ? millis(moment) : now();
    const places = () => placesOf([...feed.rows.values()], feed.settings);
    const number = openedNumber(patient);
    const mend = editable && menderOf(patient, number, places);
    // An entry stays with the number that was opened, should a link turn out to be wrong.
    const row = { ...patient, patient: number };
    return h(
      "div.stack.wide",
      moment && pastNotice(past),
      problem?.status > 0 && failure(problem.message),
      head(patient, time, mend, editable && actions(row, places)),
      !patient.listed && h("p.notice", t("patient.unlisted")),
      bodyNotice(row, editable && places),
      tagNotice(patient, editable),
      doubtPanels(patient, feed.rows, mend),
      h(
        "div.columns.even",
        h(
          "div.stack",
          pathPanel(patient, time, mend),
          conditionPanel(patient, time, mend),
          may("operator")
            ? personPanel(patient, number, mend)
            : h("p.quiet", t("patient.redacted")),
        ),
        historyPanel(patient, time, { mend, limit, more }),
      ),
    );
  }
}

/** The address may leave out a record number's issuer, or give a tag's. */
function openedNumber({ patient, identifiers }) {
  const asked = param("id").trim();
  const value = (identifier) => identifier.slice(identifier.indexOf("|") + 1).trim();
  return (
    identifiers.find((each) => sameNumber(each, asked)) ??
    identifiers.find((each) => sameNumber(value(each), value(asked))) ??
    patient
  );
}

function bodyNotice(row, places) {
  if (!row.deceased || row.status !== "in_transit") return null;
  return h(
    "p.notice.row.to-do",
    { key: "body" },
    h("span.grow", t("patient.bodyUnplaced")),
    places &&
      button(t("patient.placeBody"), () => move(row, "arrived", places()), { class: "primary" }),
  );
}

function tagNotice({ identifiers, listed }, editable) {
  const provisional = identifiers.find(isProvisional);
  if (!listed || !hasNoTag({ identifiers })) return null;
  return h(
    "p.notice.row.to-do",
    { key: "tag" },
    h("span.grow", t("patient.noTag")),
    editable && button(t("correct.attach"), () => attachTag(provisional), { class: "primary" }),
  );
}

function pastNotice({ at, known_at: knownAt }) {
  const replay = link("replay", { at: at || knownAt, clock: at ? "happened" : "known" });
  return h(
    "p.notice.row",
    h(
      "strong",
      t(at ? "patient.asItWas" : "patient.asKnown", { time: dateAndTime(at || knownAt) }),
    ),
    h("a", { href: patientLink(param("id")) }, t("patient.toNow")),
    h("a", { href: replay }, t("screen.replay")),
  );
}

function head(patient, time, mend, tools) {
  const value = (content, what, behind) =>
    content && h("span.with-pencil", content, mend && mend.reportControl(what, behind()));
  const ofCare = (content, key, field, said) =>
    value(content, t(key), () => behindCare(patient, field, said));
  const group = category(groupOf(patient));
  const triage = patient.triages.findLast((each) => each.category);
  const described = joined([nameOf(patient), describePerson(patient)]);
  // A death has its own place, at the top.
  const outcome = patient.disposition !== "deceased" && patient.disposition;
  const since = patient.since && t("where.since", { time: when(patient.since, time) });
  const eta = patient.eta && t("where.eta", { time: when(patient.eta, time) });
  return h(
    "div.panel.patient-head",
    { class: groupOf(patient) },
    h(
      "div.grow",
      h(
        "div.row",
        h("h1", shownNumber(patient.patient)),
        patient.deceased
          ? ofCare(group, "mend.death", "disposition", "deceased")
          : value(group, t("mend.category"), () => behindTriage(patient, triage)),
        ofCare(
          patient.contaminated && h("span.badge.urgent", t("person.contaminated")),
          "mend.contamination",
          "contaminated",
          true,
        ),
        described &&
          h(
            "span.with-pencil",
            h("span", described),
            mend && mend.personControl(t("person.title"), DESCRIBED),
          ),
      ),
      h(
        "p.row",
        value(
          h(
            "span",
            h("strong.where", whereabouts(patient)),
            " ",
            h("span.quiet", joined([since, eta])),
          ),
          t("compare.where"),
          () => behindWhereabouts(patient),
        ),
        ofCare(outcome && term("disposition", outcome), "care.outcome", "disposition", outcome),
      ),
    ),
    tools,
  );
}

function actions(patient, places) {
  const moving = patient.status === "in_transit";
  return h(
    "div.row",
    { key: "actions" },
    button(t("field.triage"), () => retriage(patient)),
    button(t("remedy.recordArrival"), () => move(patient, "arrived", places()), {
      class: moving && !patient.deceased && "primary",
    }),
    button(t(moving ? "patient.redirect" : "remedy.send"), () =>
      move(patient, "departed", places()),
    ),
    button(t("care.title"), () => addCare(patient)),
  );
}
