// Who a patient is.

import { incidentPath } from "../core/api.js";
import { h } from "../core/dom.js";
import { t } from "../core/words.js";
import { button, facts, panel } from "../parts/controls.js";
import { describePerson, nameOf, shownNumber } from "../parts/row.js";
import { behindCare } from "./behind.js";
import { linkTo, unlink } from "./corrections.js";
import { accounts } from "./doubts.js";
import { contactLine } from "./statement.js";

const NAME = ["family_name", "given_name"];
const SEX_AND_AGE = ["sex", "birth_date", "age"];
const LISTS = ["allergies", "needs", "languages"];

/** `number` is the identifier that was opened. Without `mend`, nothing can be changed. */
export function personPanel(patient, number, mend) {
  const standing = patient.events.filter((event) => !event.retracted);
  const complaint = standing.findLast((event) => event.complaint)?.complaint;
  const detail = (key, value, names) => [
    t(key),
    value && h("div.with-pencil", h("div", value), mend && mend.personControl(t(key), names)),
  ];
  const everything = [...NAME, ...SEX_AND_AGE, "family_code", "marks", ...LISTS];
  const attachments = standing.flatMap((event) => event.attachments ?? []);
  const identifier = (other, index) =>
    h(
      "li.row",
      h("span", shownNumber(other)),
      mend &&
        index > 0 &&
        button(t("correct.unlink"), () => unlink(patient.patient, other, patient.events), {
          class: "slim",
          "aria-label": `${t("correct.unlink")}: ${shownNumber(other)}`,
        }),
    );
  return panel(
    "person",
    t("person.title"),
    mend && button(t("common.edit"), () => mend.person(everything), { class: "slim" }),
    facts([
      detail("list.name", nameOf(patient) || t("person.unidentified"), NAME),
      [t("person.otherNames"), patient.other_names?.join("; ")],
      detail("person.sexAndAge", describePerson(patient), SEX_AND_AGE),
      [
        t("person.complaint"),
        complaint &&
          h(
            "div.with-pencil",
            h("div", complaint),
            mend &&
              mend.reportControl(
                t("person.complaint"),
                behindCare(patient, "complaint", complaint),
              ),
          ),
      ],
      ...["marks", "family_code"].map((name) => detail(`person.${name}`, patient[name], [name])),
      ...LISTS.map((name) => detail(`person.${name}`, patient[name]?.join(", "), [name])),
      detail(
        "person.contacts",
        patient.contacts?.length > 0 &&
          patient.contacts.map((contact) => h("div", contactLine(contact))),
        ["contacts"],
      ),
      [t("person.identifiers"), h("ul", patient.identifiers.map(identifier))],
    ]),
    attachments.length > 0 && h("div.row", attachments.map(attachment)),
    mend &&
      h(
        "div.row",
        { key: "link" },
        button(t("person.link"), () => linkTo(number), { class: "slim" }),
      ),
    mend &&
      !patient.flags.includes("identity_conflict") &&
      h("details", h("summary.small", t("person.shared")), accounts(patient, true)),
  );
}

function attachment({ digest, media_type: type, name }) {
  const href = incidentPath("attachments", digest);
  const label = name ?? t("person.attachment");
  return h(
    "a",
    { href, target: "_blank" },
    /^image\/(png|jpeg|gif)$/.test(type) ? h("img.photo", { src: href, alt: label }) : label,
  );
}
