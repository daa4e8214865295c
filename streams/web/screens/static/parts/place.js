// Places as people type them: a new one gets a kind, and near spellings are offered.

import { get, incidentPath } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { may } from "../core/session.js";
import { t, term } from "../core/words.js";
import { button, labelled, select } from "./controls.js";
import { placeKey, spelledAlike } from "./place-names.js";
import { step } from "./record.js";
import { reporting } from "./toast.js";

export const KINDS = ["scene", "treatment", "transfer", "hospital", "shelter", "morgue", "other"];

const OFFERED = 5;

/** What `newPlaceFields` was last given, by the name of the input that it watches. */
const watched = new Map();

const namesOf = (place) => [place.name, ...(place.aliases ?? [])];

/** The one of `places` that a report under `name` means. */
export function knownPlace(name, places) {
  const same = (other) => placeKey(other) === placeKey(name);
  return places.find((place) => same(place.name)) ?? places.find((p) => namesOf(p).some(same));
}

export const nearPlaces = (name, places) =>
  places.filter((place) => namesOf(place).some((other) => spelledAlike(name, other))).slice(0, 3);

export function kindSelect(name, value, none, props) {
  const kinds = KINDS.map((kind) => [kind, term("kind", kind)]);
  return select([["", none], ...kinds], { name, value: value ?? "", ...props });
}

/**
 * Goes after the input in which a place is typed, and is empty until that place is new. It then
 * adds `place_kind` to the form's values. Given `places` and the input's name as `field`, it opens
 * as the user types; else when `placeEvents` finds the place new. `kind` is chosen at first.
 */
export function newPlaceFields({ places, field = "other", kind } = {}) {
  watched.set(field, { places, kind });
  return h("div.new-place.stack", { key: "new-place", own: true, "data-field": field });
}

/**
 * The events to record with a report that names this place. Throws if it is new and has no kind
 * yet. A sender may declare nothing, and gives `values.place_kind` in an arrival instead.
 */
export function placeEvents(name, values, places) {
  if (!name || knownPlace(name, places)) return [];
  if (values.place_kind)
    return may("operator")
      ? [{ kind: "incident", places: [{ name, kind: values.place_kind }] }]
      : [];
  const box = (document.querySelector("dialog[open]") ?? document).querySelector(".new-place");
  if (!box) return [];
  draw(box, name, places);
  box.querySelector("select").focus();
  throw new Error(t("place.chooseKind", { name }));
}

addEventListener("input", ({ target }) => {
  for (const box of target.form?.querySelectorAll(".new-place") ?? []) {
    const { places } = watched.get(box.dataset.field);
    if (places && box.dataset.field === target.name) draw(box, target.value.trim(), places);
  }
});

addEventListener("reset", ({ target }) => {
  for (const box of target.querySelectorAll(".new-place")) render(box);
});

function draw(box, name, places) {
  if (!name || knownPlace(name, places)) return render(box);
  const use = (place) => {
    const typed = [...box.closest("form").elements].find((each) => each.value?.trim() === name);
    typed.value = place.name;
    typed.dispatchEvent(new Event("input", { bubbles: true }));
    typed.focus();
    render(box);
  };
  render(
    box,
    h(
      "div.notice.row",
      h("span", t("place.isNew", { name })),
      nearPlaces(name, places).map((place) =>
        button(t("place.useKnown", { name: place.name }), () => use(place), { key: place.name }),
      ),
    ),
    labelled(
      t("place.kindOfNew"),
      kindSelect("place_kind", watched.get(box.dataset.field).kind, t("setup.chooseMode")),
    ),
  );
}

export const mergePlace = (name, other) =>
  step("places/merge", { place: name, into: other }, { done: t("place.merged", { name, other }) });

/** A notice for each pair of near spellings among `places`, as `GET .../places` gives them. */
export function mergeOffers(places, wanted = () => true) {
  const byName = new Map(places.map((place) => [place.name, place]));
  const offer = ([{ name }, { name: other }]) =>
    h(
      "div.notice.row.merge-offer",
      { key: JSON.stringify([name, other]) },
      h("span.grow", t("place.lookAlike", { name, other })),
      may("operator") &&
        button(
          t("place.mergeInto", { other }),
          // The next offer moves under a pointer that clicks twice.
          reporting(({ detail: clicks }) => clicks < 2 && mergePlace(name, other)),
          { class: "slim" },
        ),
    );
  return places
    .flatMap((place) => place.similar.map((name) => [place, byName.get(name)]))
    .filter(([place, other]) => outranks(other, place) && wanted(place))
    .slice(0, OFFERED)
    .map(offer);
}

/**
 * For a screen that follows the feed: returns a view that takes its places, and offers to merge
 * those that nobody has declared. `redraw` is called when the server has answered.
 */
export function liveMergeOffers(redraw) {
  let [askedFor, listed] = [null, []];
  return (places) => {
    const state = JSON.stringify(places.map(({ name, kind, aliases }) => [name, kind, aliases]));
    if (state !== askedFor) {
      askedFor = state;
      get(incidentPath("places")).then(
        (answer) => {
          if (askedFor !== state) return;
          listed = answer;
          redraw();
        },
        () => (askedFor = null),
      );
    }
    return mergeOffers(listed, (place) => !place.declared);
  };
}

/** Which of two spellings is kept: the declared one, else the one that more reports use. */
function outranks(one, other) {
  const lead =
    one.declared - other.declared ||
    one.patients - other.patients ||
    one.name.length - other.name.length;
  return lead ? lead > 0 : one.name < other.name;
}
