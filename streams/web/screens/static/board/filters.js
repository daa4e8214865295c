// What the board narrows its patients to. It all lives in the address.

import { h } from "../core/dom.js";
import { param } from "../core/url.js";
import { t, term } from "../core/words.js";
import { groupOf, GROUPS } from "../parts/category.js";
import { button, select } from "../parts/controls.js";
import { stageOf, STAGES } from "../parts/row.js";

export const NO_FILTERS = { q: "", category: "", stage: "", place: "" };

export const currentFilters = () =>
  Object.fromEntries(Object.keys(NO_FILTERS).map((name) => [name, param(name)]));

export const isFiltered = (filters) => Object.values(filters).some(Boolean);

/** `found(row)` says whether the search finds them. */
export function matching(rows, { category, stage, place }, found) {
  return rows.filter(
    (row) =>
      (!category || groupOf(row) === category) &&
      (!stage || stageOf(row) === stage) &&
      (!place || row.place === place || row.destination === place) &&
      found(row),
  );
}

export function filterBar(picture, filters, change) {
  const menu = (name, choices) =>
    select([["", t(`filter.${name}.any`)], ...choices], {
      "aria-label": t(`filter.${name}`),
      class: filters[name] && "set",
      value: filters[name],
      onchange: (event) => change({ [name]: event.target.value }),
    });
  // A place from a link stays in the menu even while nobody is there.
  const places = new Set(
    [...picture.places.map((place) => place.name), filters.place].filter(Boolean),
  );
  return h(
    "div.row.filters",
    { role: "search" },
    h("input", {
      type: "search",
      id: "search",
      maxlength: 1000,
      "aria-label": t("filter.search"),
      "aria-keyshortcuts": "/",
      placeholder: t("filter.search"),
      value: filters.q,
      oninput: (event) => change({ q: event.target.value }),
    }),
    menu(
      "category",
      GROUPS.map((group) => [group, term("category", group)]),
    ),
    menu(
      "stage",
      STAGES.map((stage) => [stage, term("stage", stage)]),
    ),
    menu(
      "place",
      [...places].map((name) => [name, name]),
    ),
    isFiltered(filters) &&
      button(t("filter.clear"), () => change(NO_FILTERS), { class: "primary" }),
  );
}
