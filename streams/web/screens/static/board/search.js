// The board asks the server's search, so that it finds whom the command and the route find.

import { get, incidentPath } from "../core/api.js";
import { plain } from "../core/words.js";

const TYPING_MS = 200;
const SOONEST_MS = 700;
const RETRY_MS = 3000;
const PATIENCE_MS = 8000;
const SEARCHED = [
  "family_name",
  "given_name",
  "family_code",
  "marks",
  "birth_date",
  "place",
  "area",
  "destination",
  "vehicle",
];
const searchable = new WeakMap();

/**
 * Returns a function from the typed text and a picture to `{found(row), waiting, alone}`. Until
 * the server has answered (`waiting`), and while it cannot (`alone`), the browser's rows serve.
 */
export function serverSearch(redraw) {
  let [wanted, answer, timer, asking] = [null, null, null, false];

  function askIn(delay) {
    clearTimeout(timer);
    timer = setTimeout(ask, delay);
  }

  async function ask() {
    timer = null;
    if (!wanted || asking || (answer?.names && answer.state === wanted.state)) return;
    const asked = wanted;
    asking = true;
    const query = { search: asked.text, ...asked.moment };
    const rows = await get(incidentPath("patients"), query, { patience: PATIENCE_MS }).catch(
      () => null,
    );
    asking = false;
    answer = { ...asked, names: rows && new Set(rows.map((row) => row.patient)) };
    redraw();
    askIn(wanted?.text !== asked.text ? TYPING_MS : rows ? SOONEST_MS : RETRY_MS);
  }

  return (typed, { moment, position, stale }) => {
    const text = typed.trim();
    const before = wanted;
    wanted = text ? { text, moment, state: JSON.stringify([text, moment, position]) } : null;
    if (!wanted) return { found: () => true };
    if (text !== before?.text) askIn(TYPING_MS);
    else if (wanted.state !== before.state && !timer) askIn(0);

    const answered = answer?.text === text;
    if (answered && answer.names) return { found: (row) => answer.names.has(row.patient) };
    const alone = stale || answered;
    return { found: asTyped(text), alone, waiting: !alone };
  };
}

function asTyped(text) {
  const words = plain(text).split(/[\s,]+/);
  return (row) => words.every((word) => textOf(row).includes(word));
}

function textOf(row) {
  if (!searchable.has(row)) {
    const values = [...row.identifiers, ...SEARCHED.map((name) => row[name] ?? "")];
    searchable.set(row, plain(values.join(" ")));
  }
  return searchable.get(row);
}
