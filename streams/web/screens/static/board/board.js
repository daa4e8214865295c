// The board, as the live page and the replay both draw it.

import { h } from "../core/dom.js";
import { param, setParams } from "../core/url.js";
import { t } from "../core/words.js";
import { choice, panel } from "../parts/controls.js";
import { liveMergeOffers } from "../parts/place.js";
import { alertsPanel } from "./alerts.js";
import { countsPanel } from "./counts.js";
import { currentFilters, filterBar, isFiltered, matching, NO_FILTERS } from "./filters.js";
import { hospitalsPanel } from "./hospitals.js";
import { kindOffers } from "./kinds.js";
import { patientList } from "./list.js";
import { mapPanel } from "./map.js";
import { placeCards } from "./places.js";
import { serverSearch } from "./search.js";

const ALERTS_AT_FIRST = 30;
// More would take over ten minutes to page through. The rest are counted.
const ALERTS_ON_WALL = 500;

/** Returns a function from a picture to its view. `redraw` is called when the user changes it. */
export function boardView(redraw, { remedies, personal }) {
  let limit = ALERTS_AT_FIRST;
  const search = serverSearch(redraw);
  const mergeOffers = liveMergeOffers(redraw);
  const change = (values) => {
    setParams({ page: "", ...values });
    redraw();
  };
  const show = (filters) => {
    change({ ...NO_FILTERS, ...filters });
    document.querySelector(".patients").scrollIntoView({ block: "nearest" });
  };
  const more = () => {
    limit += ALERTS_AT_FIRST;
    redraw();
  };
  addEventListener("keydown", focusSearchOnSlash);

  return (picture) => {
    const filters = currentFilters();
    const searched = search(filters.q, picture);
    const rows = matching(picture.all, filters, searched.found);
    const offers = remedies && [mergeOffers(picture.places), kindOffers(picture.places)];
    return h(
      "div.board",
      alertsPanel(picture, {
        kind: param("alert"),
        choose: (alert) => change({ alert }),
        limit,
        more,
        remedies,
      }),
      countsPanel(picture, filters, show),
      hospitalsPanel(picture, { linked: !picture.moment }),
      patientsPanel(picture, rows, { filters, searched, offers, change, personal }),
      mapPanel(picture, rows, { view: param("map"), choose: (map) => change({ map }), show }),
    );
  };
}

/** For a screen that is read from across the room: no names, nothing to operate. */
export function wallView(redraw) {
  const search = serverSearch(redraw);
  return (picture) => {
    const filters = currentFilters();
    const rows = matching(picture.all, filters, search(filters.q, picture).found);
    return h(
      "div.board.wall",
      alertsPanel(picture, { limit: ALERTS_ON_WALL }),
      countsPanel(picture, NO_FILTERS),
      hospitalsPanel(picture, { linked: false }),
      panel("patients", patientsTitle(picture, rows), null, placeCards(picture, rows, {})),
      mapPanel(picture, rows, { view: param("map") }),
    );
  };
}

function patientsPanel(picture, rows, { filters, searched, offers, change, personal }) {
  const view = param("view") === "list" ? "list" : "";
  const nobody = picture.all.length ? "board.noMatch" : "board.noPatients";
  const list = (narrower) => change({ ...narrower, view: "list" });
  return panel(
    "patients",
    patientsTitle(picture, rows),
    choice(
      t("board.view"),
      [
        ["", t("board.byPlace")],
        ["list", t("board.asList")],
      ],
      view,
      (to) => change({ view: to }),
    ),
    filterBar(picture, filters, change),
    offers,
    searched.alone && h("p.notice.search-alone", { role: "status" }, t("filter.alone")),
    !rows.length && h("p.empty", t(searched.waiting ? "filter.searching" : nobody)),
    view
      ? rows.length > 0 && patientList(picture, rows, { change, personal })
      : placeCards(picture, rows, { list, withEmpty: !isFiltered(filters) }),
  );
}

function patientsTitle(picture, rows) {
  return isFiltered(currentFilters())
    ? t("board.some", { shown: rows.length, n: picture.all.length })
    : t("board.whoIsWhere");
}

function focusSearchOnSlash(event) {
  if (event.key !== "/" || event.target.closest("input, textarea, select, dialog")) return;
  event.preventDefault();
  document.getElementById("search")?.focus();
}
