// Every word on the screens. `{name}` is filled in, and "one | several" follows the count `n`.
// To add a language, name it here and give each entry its words; a gap shows in English.

import board from "./catalogue/board.js";
import common from "./catalogue/common.js";
import family from "./catalogue/family.js";
import field from "./catalogue/field.js";
import files from "./catalogue/files.js";
import patient from "./catalogue/patient.js";
import replay from "./catalogue/replay.js";
import setup from "./catalogue/setup.js";

export const LANGUAGES = { en: "English", de: "Deutsch" };

export const CATALOGUE = {
  ...board,
  ...common,
  ...family,
  ...field,
  ...files,
  ...patient,
  ...replay,
  ...setup,
};
