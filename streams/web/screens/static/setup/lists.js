// The lists of the set-up page: those that the server gives, and those that are typed.

import { get, incidentPath } from "../core/api.js";

const PAUSE_MS = 300;

/** A route's `list`, null at first. `refresh` reads it again if the incident has moved on. */
export function followed(path, changed) {
  let [wanted, have, reading] = [null, null, false];
  const state = {
    list: null,
    async refresh(position) {
      wanted = position;
      if (reading) return;
      reading = true;
      try {
        while (have !== wanted) {
          const asked = wanted;
          state.list = await get(incidentPath(...path));
          have = asked;
          changed();
          await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
        }
      } catch {
        // The feed says when the server is out of reach, and its next heartbeat tries again.
      }
      reading = false;
    },
  };
  return state;
}

/** The items in text that has commas between them. One of `known` may itself hold a comma. */
export function items(text, known = []) {
  const whole = known.filter((item) => item.includes(",") && text.includes(item));
  const rest = whole.reduce((left, item) => left.replace(item, ","), text);
  return [...whole, ...rest.split(",").map((item) => item.trim())].filter(Boolean);
}
