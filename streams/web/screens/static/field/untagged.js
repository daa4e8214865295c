// People with no tag: the number for their hand, a few words about them, and a tag later.

import { h } from "../core/dom.js";
import { may } from "../core/session.js";
import { joined, t } from "../core/words.js";
import { category } from "../parts/category.js";
import { button, form, input, panel } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { summary } from "../parts/number.js";
import { nameOf } from "../parts/row.js";
import { reporting } from "../parts/toast.js";
import { Check } from "./check.js";
import { isProvisional, sameNumber, short } from "./numbers.js";
import { hasCamera, isSignIn, scan, TAG_TYPING, tagIn } from "./scanner.js";

export const numberToWrite = (patient) =>
  h("p.to-write", h("span.small", t("untagged.write")), " ", h("strong", short(patient)));

/** `props(name)` adds to each input. */
export function describingFields(props = () => ({})) {
  const field = (name, label, more) =>
    input(name, label, { maxlength: 200, ...more, ...props(name) });
  return [
    field("marks", t("untagged.looks"), { placeholder: t("untagged.looksHint") }),
    h(
      "div.pair",
      ["family_name", "given_name"].map((name) => field(name, t(`person.${name}`))),
    ),
  ];
}

/** `patient` is the one in hand, if they have no tag. `words` describe them. */
export function untaggedPanel({ patient, words, others }, { write, save, attach, pick }) {
  const card = () =>
    form(
      { class: "stack", key: patient },
      save,
      numberToWrite(patient),
      describingFields((name) => ({
        value: words[name] ?? "",
        oninput: (event) => write(name, event.target.value),
      })),
      h(
        "div.pair",
        button(t("untagged.attach"), () => attach(patient), { class: "large" }),
        h("button.large", t("untagged.save")),
      ),
    );
  const other = (person) => {
    const number = person.identifiers.find(isProvisional);
    return button([h("strong", short(number)), " ", entered(person)], () => pick(number), {
      key: number,
    });
  };
  return (
    (patient || others.length > 0) &&
    panel(
      "untagged",
      t("untagged.title"),
      null,
      patient && card(),
      others.length > 0 && h("div.options.answers", others.map(other)),
    )
  );
}

const entered = (person) =>
  h(
    "span.summary",
    category(person.triage ?? "none"),
    " ",
    joined([nameOf(person), person.marks]),
  );

/** Ask for the tag that `patient` now has, and hand it to `attach` once it is beyond doubt. */
export function askForTag(patient, { known, offline, attach }) {
  const useCamera = reporting(async () => {
    const field = dialog.querySelector("input");
    field.value = (await scan()) ?? field.value;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  });
  const dialog = ask({
    title: t("untagged.attachTo", { patient: short(patient) }),
    content: [
      h(
        "div.scan",
        h("input", {
          name: "tag",
          required: true,
          "aria-label": t("untagged.newTag"),
          placeholder: t("field.tagHint"),
          ...TAG_TYPING,
        }),
        hasCamera && button(t("field.camera"), useCamera, { class: "large" }),
      ),
      (offline() || !may("viewer")) && h("p.small.quiet", t("untagged.unchecked")),
    ],
    confirm: t("untagged.attach"),
    async act(values, question) {
      if (isSignIn(values.tag)) throw new Error(t("field.signInLink"));
      const check = new Check(tagIn(values.tag));
      if (!offline()) await check.ask();
      const verdict = check.verdict(known());
      const { patient: tag, alike, row, person } = verdict;
      if (!tag || sameNumber(tag, patient)) throw new Error(t("untagged.notATag"));
      const names = { tag: short(tag), patient: short(patient) };
      if (verdict.known) {
        const owner = row ? summary(row) : person && entered(person);
        const warning = h("p", t("untagged.taken", names));
        question("taken", [warning, owner && h("p", owner)], t("untagged.samePerson"));
      } else if (alike.length) {
        const other = short(alike[0].identifier);
        question("alike", h("p", t("untagged.alike", { ...names, other })), t("untagged.asTyped"));
      }
      if (dialog.open) attach(tag, !verdict.known);
    },
  });
}
