"""The set of an incident's events, and which of them are retracted, replaced or undone."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from streams.events.claims import is_load
from streams.events.entry import FACT_DIGITS, Entry, is_id
from streams.tracking.claims import Claims
from streams.tracking.undo import Series, merged_in, series_of, undone

# A retraction aims at a fact, or at what one source said under one ref.
Target = str | tuple[str | None, str]
# Whom a source's series are about.
_Subject = tuple[str | None, str]

_UNLISTED = frozenset({"location", "triage", "care", "identity", "retraction"})


class Entered(NamedTuple):
    new: list[Entry]
    """New events, and those whose `reported_at` changed."""
    outdated: list[Entry]
    """The entries that these take the place of."""
    touched: list[Entry]
    """Events whose standing, or the history of it, may have changed."""


class Ledger:
    def __init__(self) -> None:
        self.claims = Claims()
        self._copies: dict[str, list[Entry]] = {}
        self._refs: dict[str, list[Entry]] = {}
        self._retraction_refs: dict[Target, list[str]] = {}
        self._aimed: dict[Target, list[str]] = {}
        """The ids of the retractions and replacements that are aimed at each target."""
        self._standing: dict[Target, set[str]] = {}
        self._unclaimed: set[str] = set()
        """The events that only undone loads said."""
        self._series: dict[_Subject, dict[str, Series]] = {}
        self._merged: dict[_Subject, _Subject] = {}
        self._unaimed: set[Series] = set()
        self._ids_by_kind: dict[str, list[str]] = {}
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Entry]:
        for copies in self._copies.values():
            yield from copies

    def get(self, event_id: str) -> Entry | None:
        for copy in self._copies.get(event_id[:FACT_DIGITS], ()):
            if copy.id == event_id:
                return copy
        return None

    def under_ref(self, source: str | None, ref: str) -> list[Entry]:
        """Retractions too, though no retraction can hide one by its ref."""
        keyed = filter(None, map(self.get, self._retraction_refs.get((source, ref), ())))
        return [*self._entries_at((source, ref)), *keyed]

    def kinds(self) -> set[str]:
        """Those for which `of_kind` has something."""
        return set(self._ids_by_kind)

    def of_kind(self, kind: str) -> list[Entry]:
        """Retracted ones too. Only for kinds that are not filed under a patient."""
        return [entry for each in self._ids_by_kind.get(kind, ()) if (entry := self.get(each))]

    def standing(self, kind: str) -> list[Entry]:
        return [entry for entry in self.of_kind(kind) if not self.retracted(entry)]

    def claimed_by(self, load: str) -> list[Entry]:
        return [entry for each in dict(self.claims.of_load(load)) if (entry := self.get(each))]

    def deliveries(self) -> Iterator[Entry]:
        """What another ledger needs in order to equal this one."""
        for entry in self:
            yield from self.claims.deliveries(entry)

    def enter(self, entries: Iterable[Entry]) -> Entered:
        new: dict[str, Entry] = {}
        hiding: set[str] = set()
        unjudged: set[str] = set()
        for entry in entries:
            if (stored := self.get(entry.id)) is not None:
                if self.claims.deliver(stored, entry):
                    unjudged.add(entry.id)
                continue
            new[entry.id] = entry
            self._add(entry)
            if _hides(entry):
                hiding.add(entry.id)
            if "claims" in entry.body and entry.kind == "load":
                unjudged.update(self.claims.add(entry))
        if self.claims.indexed:
            unjudged.update(new)
        outdated: dict[str, Entry] = {}
        touched = self._settle(hiding, unjudged, outdated)
        before = [entry for entry in outdated.values() if entry.id not in new]
        new |= {each: held for each in outdated if (held := self.get(each))}
        return Entered(list(new.values()), before, list(filter(None, map(self.get, touched))))

    def is_only_copy(self, entry: Entry) -> bool:
        return len(self._copies[entry.fact]) == 1

    def retracted(self, entry: Entry) -> bool:
        """Whether it is hidden: retracted, replaced, or said by undone loads alone."""
        if entry.fact in self._standing and (entry.kind != "retraction" or self._lifted(entry)):
            return True
        return entry.id in self._unclaimed or (entry.refs != () and self.withdrawn(entry))

    def withdrawn(self, entry: Entry) -> bool:
        """Whether it was taken back where it came from: by its source's ref, or with its load."""
        source = entry.body.get("source")
        for ref in entry.refs:
            if (source, ref) in self._standing:
                return True
        return entry.id in self._unclaimed

    def aimed_at(self, entry: Entry) -> list[Entry]:
        """Every retraction and replacement of `entry`, whether it stands or was undone."""
        ids = self._aimed.get(entry.fact, [])
        for ref in entry.refs:
            ids = ids + self._aimed.get((entry.source, ref), [])
        return [found for each in ids if (found := self.get(each))]

    def retractions_of(self, entry: Entry) -> list[Entry]:
        """Every retraction aimed at `entry`, whether it stands or was undone."""
        return [each for each in self.aimed_at(entry) if each.kind == "retraction"]

    def replacing(self, entry: Entry) -> list[Entry]:
        """The standing events that put `entry` right."""
        aimed = self.aimed_at(entry)
        return [each for each in aimed if each.kind != "retraction" and not self.retracted(each)]

    def stands_or_was_mended(self, entry: Entry) -> bool:
        """A report that was put right still tells whom its source meant."""
        return not self.retracted(entry) or bool(self.replacing(entry))

    def undone_loads(self, entry: Entry) -> list[Entry]:
        """If undone loads alone said `entry`, those."""
        loads = self.claims.loads_of(entry.id) if entry.id in self._unclaimed else ()
        return list(filter(None, map(self.get, sorted(loads))))

    def behind(self, entries: Iterable[Entry]) -> set[Entry]:
        """All that ever bore on whether `entries` stand, loads included if one was taken back."""
        found: set[Entry] = set()
        waiting = list(entries)
        while waiting:
            entry = waiting.pop()
            loads = list(filter(None, map(self.get, self.claims.loads_of(entry.id))))
            if not any(load.id in self._unclaimed or self.aimed_at(load) for load in loads):
                loads = []
            for each in (*self.aimed_at(entry), *loads):
                if each not in found:
                    found.add(each)
                    waiting.append(each)
        return found

    def retractions_behind(self, entries: Iterable[Entry]) -> set[Entry]:
        """The retractions aimed at `entries`, those aimed at these, and so on."""
        found: set[Entry] = set()
        waiting = list(entries)
        while waiting:
            for retraction in self.retractions_of(waiting.pop()):
                if retraction not in found:
                    found.add(retraction)
                    waiting.append(retraction)
        return found

    def _add(self, entry: Entry) -> None:
        self._count += 1
        if entry.kind not in _UNLISTED:
            self._ids_by_kind.setdefault(entry.kind, []).append(entry.id)
        if entry.fact in self._copies:
            self._copies[entry.fact].append(entry)
        else:
            self._copies[entry.fact] = [entry]
        if entry.kind == "retraction" or "replaces" in entry.body:
            for target in _targets(entry):
                self._aimed.setdefault(target, []).append(entry.id)
            if entry.kind == "retraction" and "ref" in entry.body:
                key = entry.source, entry.body["ref"]
                self._retraction_refs.setdefault(key, []).append(entry.id)
            if "undo" in entry.body:
                self._series_of(entry, entry.body["retracts"]).undos.append(entry)
        for ref in entry.refs:
            self._refs.setdefault(ref, []).append(entry)
            if "#" in ref and series_of(ref) is not None:
                if subjects := merged_in(ref):
                    self._merge(*(self._subject(entry, each) for each in subjects))
                self._series_of(entry, ref).refs.add(ref)
                self._aim_again(entry, ref)

    def _settle(self, hiding: set[str], unjudged: set[str], outdated: dict[str, Entry]) -> set[str]:
        """Follow retractions, replacements and loads down to the events at their ends."""
        touched: set[str] = set()
        # No chain is longer than the ledger, unless a forged load claims its own undo.
        for _ in range(2 * self._count + 2):
            if not (hiding or unjudged or self._unaimed):
                break
            reached = self._judge(unjudged, outdated)
            unjudged = set()
            for entry in filter(None, map(self.get, hiding)):
                stands = not self.retracted(entry)
                for target in _targets(entry):
                    self._mark(target, entry.id, stands)
                    reached += self._entries_at(target)
                if "undo" in entry.body:
                    self._aim_again(entry, entry.body["retracts"])
                elif is_load(entry):
                    unjudged.update(self.claims.mark(entry.id, stands=stands))
                    if self.aimed_at(entry):
                        self.claims.index()
            reached += self._aim_undos()
            touched.update(entry.id for entry in reached)
            hiding = {entry.id for entry in reached if _hides(entry)}
        return touched

    def _judge(self, ids: set[str], outdated: dict[str, Entry]) -> list[Entry]:
        """Apply the claims. Return the events that an undone load claims, or that one hid."""
        reached = []
        for stored in filter(None, map(self.get, ids)):
            entry, stands = self.claims.judge(stored)
            if entry.reported_at != stored.reported_at or entry.direct != stored.direct:
                outdated.setdefault(stored.id, stored)
                for entries in self._copies[stored.fact], *(self._refs[r] for r in stored.refs):
                    entries[entries.index(stored)] = entry
            if entry.id in self._unclaimed or self.claims.lost_a_claim(entry.id):
                (self._unclaimed.discard if stands else self._unclaimed.add)(entry.id)
                reached.append(entry)
                for ref in entry.refs:
                    if series_of(ref) is not None:
                        self._aim_again(entry, ref)
        return reached

    def _lifted(self, retraction: Entry) -> bool:
        """Only a retraction hides one, or an event could replace the retraction of its own ref."""
        aimed = filter(None, map(self.get, self._standing[retraction.fact]))
        return any(each.kind == "retraction" for each in aimed)

    def _aim_again(self, entry: Entry, ref: str) -> None:
        if (series := self._series_of(entry, ref)).undos:
            self._unaimed.add(series)

    def _aim_undos(self) -> list[Entry]:
        """Return the entries that undos bear on, or did before."""
        touched: list[Entry] = []
        while self._unaimed:
            series = self._unaimed.pop()
            source, before = series.source, series.aims
            for ref, undo in before:
                self._aimed[source, ref].remove(undo.id)
                self._mark((source, ref), undo.id, False)
            reports = {ref: self._entries_at((source, ref)) for ref in series.refs}
            loaded = {
                ref: some
                for ref, some in reports.items()
                if any(entry.id not in self._unclaimed for entry in some)
            }
            series.aims = list(undone(loaded, series.undos, self._stands))
            for ref, undo in series.aims:
                self._aimed.setdefault((source, ref), []).append(undo.id)
                self._mark((source, ref), undo.id, self._stands(undo))
            touched += (entry for ref, _ in (*before, *series.aims) for entry in reports[ref])
        return touched

    def _series_of(self, entry: Entry, ref: str) -> Series:
        kind, _, name = (series_of(ref) or "").partition(" ")
        kinds = self._series.setdefault(self._subject(entry, name), {})
        if kind not in kinds:
            kinds[kind] = Series(entry.source)
        return kinds[kind]

    def _subject(self, entry: Entry, name: str) -> _Subject:
        subject = entry.source, name
        while (into := self._merged.get(subject)) is not None:
            self._merged[subject] = subject = self._merged.get(into, into)
        return subject

    def _merge(self, new: _Subject, old: _Subject) -> None:
        """Retracting the merge does not part them: its sender still takes them for one."""
        if new == old:
            return
        self._merged[old] = new
        for kind, series in self._series.pop(old, {}).items():
            self._unaimed.discard(series)
            into = self._series.setdefault(new, {}).setdefault(kind, Series(series.source))
            into.refs |= series.refs
            into.undos += series.undos
            into.aims += series.aims
            self._unaimed.add(into)

    def _stands(self, retraction: Entry) -> bool:
        return not self.retracted(retraction)

    def _mark(self, target: Target, retraction_id: str, stands: bool) -> None:
        if stands:
            self._standing.setdefault(target, set()).add(retraction_id)
        elif target in self._standing:
            self._standing[target].discard(retraction_id)
            if not self._standing[target]:
                del self._standing[target]

    def _entries_at(self, target: Target) -> list[Entry]:
        if isinstance(target, str):
            return self._copies.get(target, [])
        source, ref = target
        return [entry for entry in self._refs.get(ref, ()) if entry.source == source]


def _hides(entry: Entry) -> bool:
    """Whether other events' standing depends on this one's."""
    return entry.kind == "retraction" or "replaces" in entry.body or is_load(entry)


def _targets(entry: Entry) -> list[Target]:
    targets: list[Target] = [each[:FACT_DIGITS] for each in entry.body.get("replaces", ())]
    if entry.kind == "retraction" and "undo" not in entry.body:  # `_aim_undos` finds an undo's
        named: str = entry.body["retracts"]
        targets.append((entry.source, named))
        if is_id(named):
            targets.append(named[:FACT_DIGITS].lower())
    return targets
