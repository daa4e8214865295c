"""The set of an incident's events, and which of them are retracted."""

from collections.abc import Iterable, Iterator

from streams.events.entry import FACT_DIGITS, Entry, is_id
from streams.tracking.undo import Series, merged_in, series_of, undone

# A retraction aims at a fact, or at what one source said under one ref.
Target = str | tuple[str | None, str]
# Whom a source's series are about.
_Subject = tuple[str | None, str]

_UNLISTED = frozenset({"location", "triage", "care", "identity", "retraction"})


class Ledger:
    def __init__(self) -> None:
        self._copies: dict[str, list[Entry]] = {}
        self._refs: dict[str, list[Entry]] = {}
        self._retractions: dict[Target, list[str]] = {}
        self._standing: dict[Target, set[str]] = {}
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
        return self._entries_at((source, ref))

    def of_kind(self, kind: str) -> list[Entry]:
        """Retracted ones too. Only for kinds that are not filed under a patient."""
        return [entry for each in self._ids_by_kind.get(kind, ()) if (entry := self.get(each))]

    def standing(self, kind: str) -> list[Entry]:
        return [entry for entry in self.of_kind(kind) if not self.retracted(entry)]

    def add(self, entry: Entry) -> list[Entry]:
        """Take in a new event. For a retraction, return the entries that it bears on."""
        self._count += 1
        if entry.kind not in _UNLISTED:
            self._ids_by_kind.setdefault(entry.kind, []).append(entry.id)
        if entry.fact in self._copies:
            self._copies[entry.fact].append(entry)
        else:
            self._copies[entry.fact] = [entry]
        if entry.kind == "retraction":
            for target in _targets(entry):
                self._retractions.setdefault(target, []).append(entry.id)
            if "undo" in entry.body:
                self._series_of(entry, entry.body["retracts"]).undos.append(entry)
            touched = self._settle(entry)
            undos = (each for each in (entry, *touched) if "undo" in each.body)
            self._unaimed.update(self._series_of(undo, undo.body["retracts"]) for undo in undos)
            return touched
        for ref in entry.refs:
            self._refs.setdefault(ref, []).append(entry)
            if "#" in ref and series_of(ref) is not None:
                if subjects := merged_in(ref):
                    self._merge(*(self._subject(entry, each) for each in subjects))
                series = self._series_of(entry, ref)
                series.refs.add(ref)
                if series.undos:
                    self._unaimed.add(series)
        return []

    def aim_undos(self) -> list[Entry]:
        """Call it after adding entries. Returns those that undos bear on, or did before."""
        touched: list[Entry] = []
        while self._unaimed:
            series = self._unaimed.pop()
            source, before = series.source, series.aims
            for ref, undo in before:
                self._retractions[source, ref].remove(undo.id)
                self._mark((source, ref), undo.id, False)
            reports = {ref: self._entries_at((source, ref)) for ref in series.refs}
            series.aims = list(undone(reports, series.undos, self._stands))
            for ref, undo in series.aims:
                self._retractions.setdefault((source, ref), []).append(undo.id)
                self._mark((source, ref), undo.id, self._stands(undo))
            touched += (entry for ref, _ in (*before, *series.aims) for entry in reports[ref])
        return touched

    def replace(self, stored: Entry, repeat: Entry) -> None:
        """Swap an entry for a repeat of it that was reported earlier."""
        for entries in self._copies[stored.fact], *(self._refs[ref] for ref in stored.refs):
            entries[entries.index(stored)] = repeat

    def is_only_copy(self, entry: Entry) -> bool:
        return len(self._copies[entry.fact]) == 1

    def retracted(self, entry: Entry) -> bool:
        return entry.fact in self._standing or (entry.refs != () and self.withdrawn(entry))

    def withdrawn(self, entry: Entry) -> bool:
        """Whether the entry's own source retracted it by its ref."""
        source = entry.body.get("source")
        for ref in entry.refs:  # noqa: SIM110 (asked for every entry of every fold)
            if (source, ref) in self._standing:
                return True
        return False

    def retractions_of(self, entry: Entry) -> list[Entry]:
        """Every retraction aimed at `entry`, whether it stands or was undone."""
        ids = self._retractions.get(entry.fact, [])
        for ref in entry.refs:
            ids = ids + self._retractions.get((entry.source, ref), [])
        return [found for each in ids if (found := self.get(each))]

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
        return retraction.fact not in self._standing

    def _settle(self, retraction: Entry) -> list[Entry]:
        """Follow a chain of retractions of retractions down to the events at its end."""
        touched: list[Entry] = []
        level = [retraction]
        while level:
            stands = self._stands(level[0])
            targets: set[Target] = set()
            for each in level:
                for target in _targets(each):
                    self._mark(target, each.id, stands)
                    targets.add(target)
            reached = [entry for target in targets for entry in self._entries_at(target)]
            touched += reached
            level = [entry for entry in reached if entry.kind == "retraction"]
        return touched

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


def _targets(retraction: Entry) -> list[Target]:
    if "undo" in retraction.body:
        return []  # `aim_undos` finds them
    named: str = retraction.body["retracts"]
    by_ref = (retraction.source, named)
    return [named[:FACT_DIGITS].lower(), by_ref] if is_id(named) else [by_ref]
