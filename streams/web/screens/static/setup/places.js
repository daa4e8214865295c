// The list of places, and the dialogs that add, change, rename, merge and remove one.

import { h } from "../core/dom.js";
import { compare, joined, number, t, term } from "../core/words.js";
import { button, input, labelled, panel, select, showMore } from "../parts/controls.js";
import { ask } from "../parts/dialog.js";
import {
  KINDS,
  kindSelect,
  knownPlace,
  mergeOffers,
  mergePlace,
  nearPlaces,
} from "../parts/place.js";
import { step } from "../parts/record.js";
import { toast } from "../parts/toast.js";
import { items } from "./lists.js";

const LISTED = 200;
let shown = LISTED;
/** The places as last drawn, since they may change under an open dialog. */
let places = [];

/** `listed` is what `GET .../places` gives, or null before its answer. */
export function placesPanel(listed, settings, redraw) {
  const stage = ({ kind }) => (kind ? KINDS.indexOf(kind) : KINDS.length);
  places = [...(listed ?? [])].sort((a, b) => stage(a) - stage(b) || compare(a.name, b.name));
  const more = () => {
    shown += LISTED;
    redraw();
  };
  const add = () => edit({ aliases: [] }, { kind: places.length ? "hospital" : "scene" });
  return panel(
    "places",
    t("setup.places"),
    listed && button(t("setup.addPlace"), add, { class: "primary" }),
    mergeOffers(places),
    places.length
      ? h(
          "ul.lines",
          places.slice(0, shown).map((place) => line(place, settings)),
        )
      : h("p.empty", t(listed ? "setup.noPlaces" : "common.loading")),
    showMore(places.length - shown, more),
  );
}

/** The values that a place is given, in words. */
export const valuesOf = (place) => [
  place.kind && term("kind", place.kind),
  place.capacity != null && `${t("setup.capacity")} ${number(place.capacity)}`,
  place.lat != null && `${place.lat}, ${place.lon}`,
  place.aliases?.length && t("place.alsoCalled", { names: place.aliases.join(", ") }),
];

const patientsOf = ({ present, inbound }) => [
  present && t("place.present", { n: present }),
  inbound && t("place.inbound", { n: inbound }),
];

const about = (place) =>
  joined([place.kind ? term("kind", place.kind) : t("setup.noKind"), ...patientsOf(place)], ", ");

function line(place, settings) {
  const action = (label, act) =>
    button(label, act, { class: "slim", key: label, "aria-label": `${label}: ${place.name}` });
  const declared = () => settings.places.find(({ name }) => name === place.name) ?? {};
  return h(
    "li",
    { key: place.name },
    h(
      "div.grow",
      h("strong", place.name),
      " ",
      !place.kind && h("span.badge", t("setup.noKind")),
      " ",
      !place.declared && h("span.badge.plain", t("place.onlyReported")),
      h("div.small.quiet", joined([...valuesOf(place), ...patientsOf(place)])),
    ),
    h(
      "div.row",
      action(t("common.edit"), () => edit(place, declared())),
      action(t("place.rename"), () => rename(place)),
      places.length > 1 && action(t("place.merge"), () => merge(place)),
      place.declared && action(t("place.remove"), () => remove(place)),
    ),
  );
}

/** `set` holds the values that the settings give it, or that a new place starts with. */
function edit(place, set) {
  const degrees = (name, limit) =>
    input(name, t(`setup.${name}`), {
      type: "number",
      step: "any",
      min: -limit,
      max: limit,
      value: set[name],
    });
  const noKind =
    place.kind && !set.kind
      ? t("place.asReported", { kind: term("kind", place.kind) })
      : t("setup.noKind");
  ask({
    title: place.name ?? t("setup.addPlace"),
    content: [
      !place.name && input("name", t("setup.placeName"), { required: true }),
      h(
        "div.fields",
        labelled(t("setup.kind"), kindSelect("kind", set.kind, noKind, { required: !place.name })),
        input("capacity", t("setup.capacity"), {
          type: "number",
          min: 0,
          max: 1_000_000,
          value: set.capacity,
        }),
        degrees("lat", 90),
        degrees("lon", 180),
      ),
      input("aliases", t("setup.placeAliases"), {
        value: place.aliases.join(", "),
        hint: t("setup.placeAliasesHint"),
      }),
    ],
    confirm: t("common.save"),
    act(values, question) {
      if (!values.lat !== !values.lon) throw new Error(t("setup.bothCoordinates"));
      const name = place.name ?? nameToAdd(values.name, question);
      const change = differences(values, place.name ? set : {}, place.aliases);
      for (const alias of change.aliases ?? []) checkAlias(alias, name, question);
      if (place.declared && !Object.keys(change).length) return toast(t("setup.unchanged"));
      return step("places", { place: name, ...change }, { done: t("common.saved") });
    },
  });
}

/** Only what was changed, so that it overwrites nothing that someone else has set meanwhile. */
function differences(values, before, aliases) {
  const differs = (name) => values[name] !== String(before[name] ?? "");
  const typed = items(values.aliases, aliases).map((name) => ({ name }));
  const had = aliases.map((name) => ({ name }));
  const lacking = (these, those) =>
    these.map(({ name }) => name).filter((name) => !knownPlace(name, those));
  const change = { clear: [], aliases: lacking(typed, had), drop_aliases: lacking(had, typed) };
  const take = (field, given, value) =>
    given ? Object.assign(change, value) : change.clear.push(field);
  if (differs("kind")) take("kind", values.kind, { kind: values.kind });
  if (differs("capacity")) take("capacity", values.capacity, { capacity: Number(values.capacity) });
  if (differs("lat") || differs("lon"))
    take("coordinates", values.lat, { lat: Number(values.lat), lon: Number(values.lon) });
  return Object.fromEntries(Object.entries(change).filter(([, value]) => value.length !== 0));
}

function nameToAdd(name, question) {
  const known = knownPlace(name, places);
  if (known) {
    const words = { typed: name, name: known.name, about: about(known) };
    question("exists", h("p", t("place.exists", words)), t("place.change", words));
    return known.name;
  }
  const [near] = nearPlaces(name, places);
  if (near) {
    const text = t("place.lookAlike", { name, other: near.name });
    question("near", h("p", text), t("place.addAnyway"));
  }
  return name;
}

function checkAlias(alias, name, question) {
  const other = knownPlace(alias, places);
  if (!other || other.name === name) return;
  if (!knownPlace(alias, [{ name: other.name }]))
    throw new Error(t("place.aliasTaken", { name: alias, other: other.name }));
  const text = t("place.aliasIsPlace", { name: other.name, about: about(other), other: name });
  question(`alias ${alias}`, h("p", text), t("place.oneAndTheSame"));
}

function rename({ name }) {
  ask({
    title: t("place.renameTitle", { name }),
    content: input("to", t("place.newName"), {
      required: true,
      value: name,
      hint: t("place.renameHint"),
    }),
    confirm: t("place.rename"),
    act({ to }, question) {
      if (to === name) return toast(t("setup.unchanged"));
      const taken = knownPlace(to, places);
      if (taken && taken.name !== name) {
        const words = { other: taken.name, about: about(taken) };
        question("taken", h("p", t("place.nameTaken", words)), t("place.mergeInto", words));
        return mergePlace(name, taken.name);
      }
      const done = t("place.renamed", { name, other: to });
      return step("places/rename", { place: name, to }, { done });
    },
  });
}

function merge({ name, similar }) {
  const others = places.filter((other) => other.name !== name).map((other) => other.name);
  const choices = [["", t("setup.chooseMode")], ...others.map((other) => [other, other])];
  ask({
    title: t("place.mergeTitle", { name }),
    content: labelled(
      t("place.mergeWith"),
      select(choices, { name: "into", required: true, value: similar[0] ?? "" }),
      t("place.mergeHint", { name }),
    ),
    confirm: t("place.merge"),
    act: ({ into }) => mergePlace(name, into),
  });
}

function remove({ name, present, inbound, patients }) {
  ask({
    title: t("place.removeTitle", { name }),
    content: patients
      ? h("p.notice", t("place.removeUsed", { present, inbound, n: patients }))
      : h("p", t("place.removeUnused")),
    confirm: t("place.remove"),
    act: () => step("places/remove", { place: name }, { done: t("place.removed", { name }) }),
  });
}
