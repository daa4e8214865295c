// For a receiving hospital: who is coming, and one tap when they are there.

import { loadBar, loadInWords, roomLeft } from "../board/hospitals.js";
import { occupants, placesOf, receives } from "../board/picture.js";
import { h } from "../core/dom.js";
import { may } from "../core/session.js";
import { link, param } from "../core/url.js";
import { t } from "../core/words.js";
import { isSignIn, steerTypingTo, TAG_TYPING } from "../field/scanner.js";
import { Desk } from "../hospital/desk.js";
import { diedPanel, inboundPanel, presentPanel, untaggedPanel } from "../hospital/lists.js";
import { tally } from "../parts/category.js";
import { button, failure, form, panel, submit } from "../parts/controls.js";
import { livePage } from "../parts/live.js";
import { changeCapacity } from "../parts/moves.js";
import { knownPlace } from "../parts/place.js";
import { mostUrgentFirst } from "../parts/row.js";
import { reporting } from "../parts/toast.js";

export function open(main) {
  const { feed, redraw } = livePage(main, ({ rows, settings }) => {
    const places = placesOf(mostUrgentFirst(rows.values()), settings);
    const place = knownPlace(param("place"), places);
    return place ? hospital(place, desk) : overview(places.filter(receives));
  });
  const desk = new Desk(() => feed.rows.values(), redraw);
  steerTypingTo("tag");
}

function overview(hospitals) {
  const tile = (place) =>
    h(
      "li.panel",
      { key: place.name },
      h("h2", h("a", { href: link("hospital", { place: place.name }) }, place.name)),
      loadBar(place),
      h("div.heading", loadInWords(place), roomLeft(place)),
      tally([...occupants(place), ...place.inbound]),
    );
  return h(
    "div.stack.wide",
    h("h1", t("hospital.choose")),
    // Not an empty list for a name that has changed, which would say that nobody is coming.
    param("place") && failure(t("hospital.unknown", { place: param("place") })),
    hospitals.length ? h("ul.tiles", hospitals.map(tile)) : h("p.empty", t("hospitals.none")),
  );
}

function hospital(place, desk) {
  const renamed = place.name !== param("place");
  return h(
    "div.stack.wide",
    h(
      "div.panel",
      h(
        "header",
        h("h1", place.name),
        roomLeft(place),
        may("operator") &&
          button(t("remedy.capacity"), () => changeCapacity(place), { class: "slim" }),
      ),
      renamed && h("p.small.quiet", t("hospital.otherName", { name: param("place") })),
      loadBar(place),
      loadInWords(place),
      may("operator") &&
        h("div.setting", h("strong", t("hospital.nextArrival")), desk.moment.view()),
    ),
    h(
      "div.columns",
      h("div.stack", inboundPanel(place, desk), diedPanel(place, desk)),
      h(
        "div.stack",
        may("operator") && unannounced(place, desk),
        untaggedPanel(place),
        presentPanel(place),
      ),
    ),
  );
}

function unannounced(place, desk) {
  // The field is free for the next scan at once. What was not recorded comes back, selected.
  const admit = reporting(async ({ tag }, element) => {
    const field = element.elements.tag;
    let recorded = false;
    element.reset();
    try {
      recorded = !tag || (await desk.read(tag, place));
    } finally {
      if (!recorded && !field.value && !isSignIn(tag))
        Object.assign(field, { value: tag }).select();
    }
  });
  return panel(
    "unannounced",
    t("hospital.unannounced"),
    null,
    form(
      { class: "row" },
      (...given) => void admit(...given),
      h("input.grow", {
        id: "tag",
        name: "tag",
        required: true,
        "aria-label": t("field.tag"),
        placeholder: t("field.tagHint"),
        ...TAG_TYPING,
      }),
      submit(t("remedy.recordArrival")),
    ),
    button(t("hospital.walkIn"), () => desk.walkIn(place), { class: "large" }),
  );
}
