"""Which events belong to which person: links, unlinks and reassignments."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field

from streams import limits
from streams.events.entry import Body, Entry
from streams.events.names import fold_case, identifier_key, names_nobody, spell_identifier
from streams.events.provisional import is_provisional
from streams.tracking.facts import LINKING, in_order, without_idle_repeats
from streams.tracking.filing import Facilities, has_no_number, provisional_for, said_together
from streams.tracking.ledger import Ledger
from streams.tracking.retagging import corrects_own_tag, wrong_tags
from streams.tracking.trail import Trail, is_fix


@dataclass(slots=True, eq=False)
class Dossier:
    """Everything reported about one person."""

    identifiers: dict[str, str] = field(default_factory=dict)
    """From key to the spelling that is shown."""
    entries: list[Entry] = field(default_factory=list)
    trails: list[Trail] = field(default_factory=list)
    apart: frozenset[str] = frozenset()
    """Keys that were declared to be someone else's."""
    crowded: bool = False
    """Whether its links were left out, because they join too many identifiers."""


def named_in(body: Body, tag_issuers: Set[str]) -> list[str]:
    """The identifiers that an event says are one person's. The first is where it is filed."""
    if "also" not in body:
        return [body["patient"]]
    also = sorted(
        (each for each in body["also"] if not names_nobody(each, tag_issuers)), key=fold_case
    )
    if names_nobody(body["patient"], tag_issuers):
        return also or [body["patient"]]
    return [body["patient"], *also]


def sort_into_dossiers(
    entries: list[Entry],
    trails: Iterable[Trail],
    ledger: Ledger,
    tag_issuers: Set[str],
    facilities: Facilities | None = None,
) -> list[Dossier]:
    """Share out the events of identifiers that were ever named together."""
    standing = _standing_links(entries, ledger)
    tags = _Tags(standing, tag_issuers, facilities)
    apart = _apart(standing, tags)
    links = []
    wrong = wrong_tags(standing, (e for e in entries if not ledger.retracted(e)), tag_issuers)
    for entry in standing:
        given = named_in(entry.body, tag_issuers)
        if entry in wrong:
            given = [e for e in given if identifier_key(e, tag_issuers) not in wrong[entry]]
        named = [tags.landed(each, entry) for each in given]
        keys = set(map(fold_case, named))
        if not any(apart.get(key, _NOBODY) & keys for key in keys):
            links.append(named)
    placeholders = {
        each for each in {entry.body["patient"] for entry in entries} if tags.names_nobody(each)
    }
    if placeholders:
        unnumbered = (
            e for e in entries if has_no_number(e, tag_issuers) and ledger.stands_or_was_mended(e)
        )
        for together in said_together(unnumbered):
            numbers = [tags.landed(entry.body["patient"], entry) for entry in together]
            if all(map(is_provisional, numbers)) and apart.keys().isdisjoint(
                map(fold_case, numbers)
            ):
                links.append(numbers)
    people = _People(links)
    # So many are a crowd that shares some placeholder, and joining them would lose all but one.
    if crowd := people.keys_in_sets_over(limits.IDENTIFIERS_PER_PATIENT):
        people = _People(named[:1] if fold_case(named[0]) in crowd else named for named in links)
    usual: dict[tuple[str, str | None, bool], Dossier] = {}
    for entry in entries:
        body, stands = entry.body, not ledger.retracted(entry)
        if "also" in body or "reassign" in body or tags.ends or body["patient"] in placeholders:
            for dossier in {people.dossier(identifier, stands) for identifier in tags.homes(entry)}:
                dossier.entries.append(entry)
            continue
        alike = body["patient"], body.get("source") if tags.moves or facilities else None, stands
        if alike not in usual:
            usual[alike] = people.dossier(tags.landed(body["patient"], entry), stands)
        usual[alike].entries.append(entry)
    for trail in trails:
        if trail.fixes:
            identifier = tags.landed(trail.key[0], trail.fixes[0])
            people.dossier(identifier, trail.last(ledger) is not None).trails.append(trail)
    dossiers = people.dossiers()
    if apart or crowd:
        for dossier in dossiers:
            dossier.apart = _NOBODY.union(*(apart.get(key, ()) for key in dossier.identifiers))
            dossier.crowded = not crowd.isdisjoint(dossier.identifiers)
    return dossiers


def filed_under(
    entry: Entry,
    entries: list[Entry],
    ledger: Ledger,
    tag_issuers: Set[str],
    facilities: Facilities | None,
) -> str:
    """`entries` are those that `sort_into_dossiers` would be given with it."""
    return next(_Tags(_standing_links(entries, ledger), tag_issuers, facilities).homes(entry))


def _standing_links(entries: list[Entry], ledger: Ledger) -> list[Entry]:
    linking = (e for e in entries if e.kind == "identity" and not LINKING.isdisjoint(e.body))
    said = without_idle_repeats(in_order(linking), ledger)
    return [entry for entry in said if not ledger.retracted(entry)]


_NOBODY: frozenset[str] = frozenset()


class _Tags:
    """Reads identifiers in the light of the shared tag series and of reassignments."""

    def __init__(
        self, standing: list[Entry], tag_issuers: Set[str], facilities: Facilities | None
    ) -> None:
        self.issuers, self._facilities = tag_issuers, facilities
        self._given_tags: dict[tuple[str, str | None], list[tuple[int, int, str]]] = {}
        self.moves: dict[tuple[str, str | None], tuple[int, str]] = {}
        self.ends: dict[int, int] = {}
        """By turn, the time up to which a reassignment moves events, if it has one."""
        for turn, entry in enumerate(each for each in standing if "reassign" in each.body):
            move, shared = entry.body["reassign"], self.spelt(entry.body["patient"])
            whose = fold_case(shared), move["source"]
            self.moves[whose] = turn, self.spelt(move["to"])
            if corrects_own_tag(entry):
                self.ends[turn] = entry.time
            self._given_tags.setdefault(whose, []).append((entry.time, *self.moves[whose]))

    def names_nobody(self, identifier: str) -> bool:
        return names_nobody(identifier, self.issuers)

    def spelt(self, identifier: str) -> str:
        return spell_identifier(identifier, self.issuers)

    def landed(self, identifier: str, entry: Entry) -> str:
        """What `identifier` means when `entry` uses it."""
        identifier = self.spelt(identifier)
        if "reassign" in entry.body:
            return identifier
        turn = -1
        if self.names_nobody(identifier):
            # Whoever comes under a placeholder after it was moved to a tag is someone new.
            moves = self._given_tags.get((fold_case(identifier), entry.source), ())
            later = [each for each in moves if is_fix(entry) or entry.known_at <= each[0]]
            _, turn, identifier = later[0] if later else (0, turn, provisional_for(entry))
        if self._facilities and (fold_case(identifier), entry.source) not in self.moves:
            identifier = self._facilities.filed(identifier, entry.source)
        # Only a later reassignment moves events on, so moving them back ends where they began.
        while (move := self.moves.get((fold_case(identifier), entry.source))) and move[0] > turn:
            if entry.time > self.ends.get(move[0], entry.time):
                break
            turn, identifier = move
        return identifier

    def homes(self, entry: Entry) -> Iterator[str]:
        """The identifiers in whose history an event appears."""
        yield self.landed(named_in(entry.body, self.issuers)[0], entry)
        if "reassign" in entry.body:
            yield self.spelt(entry.body["reassign"]["to"])


def _apart(standing: list[Entry], tags: _Tags) -> dict[str, set[str]]:
    apart: dict[str, set[str]] = {}
    for entry in standing:
        for other in entry.body.get("apart", ()):
            one = fold_case(tags.landed(named_in(entry.body, tags.issuers)[0], entry))
            two = fold_case(tags.landed(other, entry))
            if one != two:
                apart.setdefault(one, set()).add(two)
                apart.setdefault(two, set()).add(one)
    return apart


class _People:
    """Identifiers in sets that only grow together."""

    def __init__(self, links: Iterable[list[str]]) -> None:
        self._dossiers: dict[str, Dossier] = {}
        self._confirmed: set[str] = set()
        for identifiers in links:
            self._join(identifiers)

    def dossier(self, identifier: str, stands: bool = True) -> Dossier:
        """The spelling shown is the least that a standing event uses."""
        key = fold_case(identifier)
        if (dossier := self._dossiers.get(key)) is None:
            dossier = self._dossiers[key] = Dossier({key: identifier})
        if stands and key not in self._confirmed:
            self._confirmed.add(key)
            dossier.identifiers[key] = identifier
        elif stands or key not in self._confirmed:
            dossier.identifiers[key] = min(dossier.identifiers[key], identifier)
        return dossier

    def _join(self, identifiers: list[str]) -> None:
        parts = {self.dossier(identifier) for identifier in identifiers}
        whole = max(parts, key=lambda part: len(part.identifiers))
        for part in parts - {whole}:
            whole.identifiers |= part.identifiers
            self._dossiers |= dict.fromkeys(part.identifiers, whole)

    def keys_in_sets_over(self, size: int) -> Set[str]:
        if len(self._dossiers) <= size:
            return _NOBODY
        return {key for key, dossier in self._dossiers.items() if len(dossier.identifiers) > size}

    def dossiers(self) -> list[Dossier]:
        return list(dict.fromkeys(self._dossiers.values()))
