// Corrections in which a number is typed. Whoever has that number is shown before anything is done.

import { h } from "../core/dom.js";
import { t } from "../core/words.js";
import { short } from "../field/numbers.js";
import { isSignIn, tagIn } from "../field/scanner.js";
import { button, input } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { lookUp, newProvisionalNumber, summary } from "../parts/number.js";
import { step } from "../parts/record.js";
import { shownNumber } from "../parts/row.js";
import { comparison, deathWarning } from "./compare.js";
import { signature, signedStep } from "./signing.js";

const TYPING_MS = 250;

export function linkTo(patient, other) {
  askForNumber(patient, {
    kind: "link",
    label: t("correct.otherTag"),
    value: other && short(other),
    signed: true,
    act({ own, found, seen }, values, question) {
      const number = found.known ? found.identifier : values.number;
      const yes = t("correct.link.yes", { patient, other: number });
      if (isSomeoneElse(own, found)) {
        const death = deathWarning([own.row, found.row].filter(Boolean));
        if (death || !seen) question(found.patient, death ?? t("correct.link.compare"), yes);
      } else if (!found.known && !found.placeholder)
        question("unknown", t("correct.link.unknown", { number }), yes);
      const done = t("correct.linked", { patient, other: number });
      return signedStep("link", { patient, other: number, new: !found.known }, values, done);
    },
  });
}

/** `patient` is a provisional number, or its row. A tag that nobody has takes one step. */
export function attachTag(patient) {
  const provisional = patient.patient ?? patient;
  askForNumber(provisional, {
    kind: "attach",
    label: t("correct.newTag"),
    act({ own, found }, values, question) {
      const tag = found.known ? found.identifier : values.number;
      if (found.placeholder) throw new Error(t("correct.attach.placeholder", { number: tag }));
      if (isSomeoneElse(own, found)) {
        const death = deathWarning([own.row, found.row].filter(Boolean));
        const doubt = [t("correct.attach.taken", { number: tag }), death].filter(Boolean);
        const yes = t("correct.link.yes", { patient: provisional, other: tag });
        question(found.patient, doubt.join(" "), yes);
      } else questionLookalike(found, tag, question);
      const done = t("correct.attached", { patient: provisional, tag });
      return step("link", { patient: provisional, other: tag, new: !found.known }, { done });
    },
  });
}

export function reassign(patient, source) {
  const spare = newProvisionalNumber();
  askForNumber(patient, {
    kind: "reassign",
    label: t("correct.newTag"),
    hint: t("correct.reassign.hint"),
    words: { source },
    signed: true,
    alone: true,
    act({ found }, values, question) {
      const to = found.placeholder ? spare : values.number;
      questionLookalike(found, to, question);
      const done = t("said.reassign", { source, tag: patient, to });
      return signedStep("reassign", { patient, source, to }, values, done);
    },
  });
}

const isSomeoneElse = (own, found) => found.known && found.patient !== own.patient;
const newTag = (number) => t("correct.newTag.yes", { number });

/** Tags are handed out in order, so a new one is always one slip from the last. That is no doubt. */
function questionLookalike(found, number, question) {
  const twin = !found.known && found.similar.find(({ why }) => why === "same");
  if (twin) question("new", t("correct.alike", { number, other: twin.identifier }), newTag(number));
}

/** `act` is told what the two numbers mean, and whether the user had `seen` that when confirming. */
function askForNumber(patient, { kind, label, hint, value, words, signed, alone, act }) {
  let [typed, shown, timer] = [value ?? "", null, null];

  async function look(text) {
    const [own, found] = await Promise.all([lookUp(patient), lookUp(text)]);
    if (text === typed) shown = { own, found };
    dialog.redraw();
    return { own, found };
  }

  function oninput({ target }) {
    [typed, shown] = [tagIn(target.value), null];
    dialog.redraw();
    clearTimeout(timer);
    // Confirming looks again, and reports a failure.
    if (typed && !isSignIn(target.value))
      timer = setTimeout(() => look(typed).catch(() => {}), TYPING_MS);
  }

  function choose(number) {
    const field = dialog.querySelector("[name=number]");
    field.value = short(number);
    field.dispatchEvent(new Event("input", { bubbles: true }));
    field.focus();
  }

  const signing = signed && signature();
  const dialog = ask({
    title: t(`correct.${kind}`),
    content: () => [
      h("p", t(`correct.${kind}.effect`, { patient, ...words })),
      input("number", label, { required: true, value, hint, oninput }),
      h(
        "div.stack",
        { key: "records", "aria-live": "polite" },
        shown && records(shown, alone, choose),
      ),
      signing,
    ],
    confirm: t(`correct.${kind}`),
    async act(values, question) {
      const before = shown?.found.patient;
      if (isSignIn(values.number)) throw new Error(t("correct.signIn"));
      const number = tagIn(values.number);
      const { own, found } = await look(number);
      await act({ own, found, seen: before === found.patient }, { ...values, number }, question);
    },
  });
  if (value) look(value).catch(() => {});
}

function records({ own, found }, alone, choose) {
  if (found.placeholder) return null;
  if (found.known) {
    const both = !alone && isSomeoneElse(own, found);
    const rows = [both && own.row, found.row].filter(Boolean);
    const death = both && deathWarning(rows);
    return [
      alone && found.row && h("p", t("correct.inUse", { number: found.identifier })),
      rows.length > 0 && comparison(rows),
      death && h("p.notice.failure", death),
    ];
  }
  const near = ({ identifier, row }) => [
    h("strong", shownNumber(identifier)),
    " ",
    row && summary(row),
  ];
  const others = found.similar.filter((each) => each.patient !== own.patient);
  return [
    h(
      "p",
      t(others.length ? "correct.nobodyButNear" : "correct.nobody", { number: found.identifier }),
    ),
    others.length > 0 &&
      h(
        "div.options.near",
        others.map((each) =>
          alone ? h("p", near(each)) : button(near(each), () => choose(each.identifier)),
        ),
      ),
  ];
}
