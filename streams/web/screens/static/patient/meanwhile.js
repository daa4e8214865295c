// Why a mend was refused, if it is that somebody else was quicker.

import { get, incidentPath } from "../core/api.js";
import { t } from "../core/words.js";
import { differing, isEmpty, VALUES, valuesOf } from "./values.js";

/** The patient as they are after a refusal. Any other failure is thrown again. */
export async function afterRefusal(error, number) {
  if (error.status !== 422) throw error;
  return get(incidentPath("patients", number)).catch(() => Promise.reject(error));
}

/** Who has given the details `names` their present values. */
export function changedDetails(patient, names) {
  const sentence = (name) => {
    const last = patient.events.findLast(
      (event) => event.kind === "identity" && (name in event || event.corrects?.includes(name)),
    );
    // A value also changes when its report is taken back.
    const who = whoMade(last?.retracted ? hiding(patient, last) : last);
    return t("mend.meanwhile", { who, values: inWords([name], patient) });
  };
  return [...names.map(sentence), t("mend.saveAgain")].join(" ");
}

/** Who has mended or removed one of the `reports`, if anyone has. */
export function changedReport(patient, reports) {
  const gone = patient.events.find(
    (event) => event.retracted && reports.some(({ id }) => hasId(event, id)),
  );
  const step = gone && hiding(patient, gone);
  if (!step) return null;
  const who = whoMade(step);
  if (step.kind === "retraction") return t("mend.alreadyRemoved", { who });
  const [before, after] = [valuesOf(gone), valuesOf(step)];
  const names = differing(before, after);
  return t("mend.alreadyMended", { who, values: inWords(names.length ? names : ["at"], after) });
}

const hasId = (event, id) => event.id === id || event.copies?.some((copy) => copy.id === id);

function hiding({ events }, hidden) {
  const ids = [...(hidden.replaced_by ?? []), ...(hidden.retracted_by ?? [])];
  return events.findLast((event) => !event.retracted && ids.some((id) => hasId(event, id)));
}

const whoMade = (event) => event?.source ?? t("mend.someone");

function inWords(names, values) {
  const shown = (name) =>
    isEmpty(values[name]) ? t("mend.emptied") : VALUES[name].show(values[name]);
  return names.map((name) => `${VALUES[name].label()}: ${shown(name)}`).join("; ");
}
