// Whether a red still waits on the site is a guess for as long as their place has no kind.

import { h } from "../core/dom.js";
import { t, term } from "../core/words.js";
import { groupOf } from "../parts/category.js";
import { button } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import { KINDS } from "../parts/place.js";
import { step } from "../parts/record.js";

const OFFERED = 2;

export function kindOffers(places) {
  const reds = (place) => place.present.filter((row) => groupOf(row) === "red").length;
  const offer = (place) =>
    h(
      "div.notice.row.kind-offer",
      { key: `kind of ${place.name}` },
      h("span.grow", t("noKind.notice", { n: reds(place), place: place.name })),
      button(t("noKind.choose"), () => chooseKind(place.name), {
        class: "slim",
        "aria-label": `${t("noKind.choose")}: ${place.name}`,
      }),
    );
  return places
    .filter((place) => !place.kind && reds(place))
    .slice(0, OFFERED)
    .map(offer);
}

function chooseKind(name) {
  ask({
    title: t("noKind.title", { place: name }),
    content: h(
      "div.options",
      KINDS.map((kind) => h("button", { name: "kind", value: kind }, term("kind", kind))),
    ),
    act: ({ kind }) =>
      step("places", { place: name, kind }, { done: `${name}: ${term("kind", kind)}` }),
  });
}
