// The places that a phone offers, and the one at which it is.

import { recall, remember } from "../core/storage.js";
import { knownPlace } from "../parts/place.js";

/** Those of the incident's settings, and those that were first typed on this phone. */
export function knownPlaces(declared, entered) {
  const places = [...declared];
  for (const [name, kind] of entered.places)
    if (!knownPlace(name, places)) places.push({ name, kind });
  return places;
}

/** It is remembered by all its names, so that it outlasts a rename and the undoing of one. */
export class Station {
  constructor(incident) {
    this.keys = [`station.${incident}`, `stationAliases.${incident}`];
    this.names = [recall(this.keys[0], ""), ...recall(this.keys[1], [])];
  }

  /** The name that it has now, or "" if none is chosen. */
  nameAmong(places) {
    const known = this.names.map((name) => name && knownPlace(name, places)).find(Boolean);
    return known?.name ?? this.names[0];
  }

  choose(name, places) {
    const aliases = (name && knownPlace(name, places)?.aliases) || [];
    this.names = [name, ...aliases];
    remember(this.keys[0], name);
    remember(this.keys[1], aliases);
  }
}
