// What this phone knows from its own entries, which is all that it knows with no signal.

import { isProvisional } from "./numbers.js";
import { undoings } from "./outbox.js";

export const DESCRIBING = ["marks", "family_name", "given_name"];

export class Entered {
  #people = new Map();
  /** From a place's name to the kind that it was given here, if any. */
  places = new Map();

  /** Takes `{entry, events}`, oldest first. */
  constructor(read) {
    const undone = undoings(read);
    read
      .filter(({ entry }) => entry.state !== "refused" && !undone.has(entry.id))
      .flatMap(({ events }) => events.filter((event) => event.patient))
      .sort((a, b) => a.at.localeCompare(b.at))
      .forEach((event) => this.#take(event));
  }

  /** Has `identifiers`, `seenAt` places, and what was entered of `triage`, `lastMove` and DESCRIBING. */
  person(identifier) {
    return this.#people.get(identifier.toLowerCase());
  }

  get identifiers() {
    return [...new Set(this.#people.values())].flatMap((person) => person.identifiers);
  }

  /** Latest first. */
  get untagged() {
    return [...new Set(this.#people.values())].filter(hasNoTag).reverse();
  }

  #take(event) {
    const person = this.#named(event.patient);
    for (const other of (event.also ?? []).map((each) => this.#named(each))) {
      if (other === person) continue;
      const identifiers = [...person.identifiers, ...other.identifiers];
      const seenAt = [...person.seenAt, ...other.seenAt];
      Object.assign(person, { ...other, ...person, identifiers, seenAt });
      for (const each of identifiers) this.#people.set(each.toLowerCase(), person);
    }
    for (const name of DESCRIBING) if (event[name]) person[name] = event[name];
    if (event.category) person.triage = event.category;
    if (event.movement) person.lastMove = event;
    if (event.place) person.seenAt.push(event.place);
    this.#place(event.place, event.place_kind);
    this.#place(event.destination, event.destination_kind);
  }

  #named(identifier) {
    if (!this.person(identifier))
      this.#people.set(identifier.toLowerCase(), { identifiers: [identifier], seenAt: [] });
    return this.person(identifier);
  }

  #place(name, kind) {
    if (name && kind) this.places.set(name, kind);
  }
}

export const hasNoTag = ({ identifiers }) =>
  identifiers.some(isProvisional) && identifiers.every((each) => each.includes("|"));
