"""Which patients a partner has yet to hear about.

Only a fact that is new, and that the partner did not itself tell us, is news. An event that
comes back from a partner is a repeat and gets no position, so no circle of hubs can loop.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from streams.errors import TagtrailError, UnreadableInput
from streams.events.blob import Blob
from streams.events.entry import Body, Entry
from streams.events.names import fold_case, place_key, split_identifier
from streams.formats.tep.envelope import roots_in
from streams.formats.tep.node import Node
from streams.formats.tep.vocabulary import MEDIA_TYPE
from streams.formats.tep.writer import history
from streams.formats.xml import parse_xml
from streams.tracking import Patient, Tracker
from streams.tracking.facts import Fact, order_key
from streams.tracking.linking import named_in

_CORRECTING = frozenset({"apart", "reassign", "corrects"})


class News:
    """Of the entries after position `since`. Valid while the tracker holds still."""

    def __init__(
        self, tracker: Tracker, partner: str, since: int, blob: Callable[[str], Blob | None]
    ) -> None:
        self._tracker, self._since, self._blob = tracker, since, blob
        self._partner = fold_case(partner)
        self._senders: dict[str, str | None] = {}
        self._renamed = {
            name: entry.position
            for entry in tracker.settings_entries()
            if self._is_fresh(entry)
            for name in _declared_in(entry.body)
        }

    def among(self, patients: Iterable[Patient]) -> dict[str, bool]:
        """By name, each with whether something that was said earlier is now wrong."""
        changed: dict[str, bool] = {}
        for patient in patients:
            facts = history(patient, self._tracker)
            if self._corrected(facts):
                # An unlink is filed with one of the two people, and changes both.
                changed |= dict.fromkeys([patient.name, *self._others_named(facts)], True)
            elif patient.listed and any(map(self._is_news, facts)):
                changed.setdefault(patient.name, False)
        return changed

    def _corrected(self, facts: list[Fact]) -> bool:
        retractions = [c for f in facts if f.entry.kind == "retraction" for c in f.copies]
        parted = (f for f in facts if not _CORRECTING.isdisjoint(f.body))
        if any(map(self._is_fresh, retractions)) or any(map(self._is_news, parted)):
            return True
        behind = self._tracker.ledger.behind(copy for fact in facts for copy in fact.copies)
        if any(map(self._is_fresh, behind)):  # a mended event, or an undone load
            return True
        if all(retraction.position <= self._since for retraction in retractions):
            return False
        # The partner took back its word, but somebody else's says the same and still stands.
        struck = {fact.entry.fact for fact in facts if fact.retracted}
        return any(
            fact.entry.kind != "retraction"
            and not fact.retracted
            and (fact.entry.fact in struck or self._tracker.ledger.retractions_of(fact.entry))
            and not any(map(self._is_theirs, fact.copies))
            for fact in facts
        )

    def _is_news(self, fact: Fact) -> bool:
        if fact.retracted:
            return False
        # A copy that was stated earlier than the others can change the order of facts.
        first = order_key(fact.entry)[:-1]
        position = min(copy.position for copy in fact.copies if order_key(copy)[:-1] == first)
        if self._renamed and any(self._renamed.get(n, 0) > position for n in _used_in(fact.body)):
            return True
        return position > self._since and not any(map(self._is_theirs, fact.copies))

    def _is_fresh(self, entry: Entry) -> bool:
        return entry.position > self._since and not self._is_theirs(entry)

    def _is_theirs(self, entry: Entry) -> bool:
        """Whether the partner reported it, or relayed it."""
        if fold_case(entry.source or "") == self._partner:
            return True
        if entry.message is None:
            return False
        if entry.message not in self._senders:
            self._senders[entry.message] = _sender(self._blob(entry.message))
        return self._senders[entry.message] == self._partner

    def _others_named(self, facts: list[Fact]) -> Iterator[str]:
        issuers = self._tracker.settings.issuer_keys()
        for body in (fact.body for fact in facts if fact.entry.kind == "identity"):
            moved_to = [body["reassign"]["to"]] if "reassign" in body else []
            for identifier in (*named_in(body, issuers), *body.get("apart", ()), *moved_to):
                with suppress(TagtrailError):
                    yield self._tracker.find(identifier).name


def _sender(blob: Blob | None) -> str | None:
    if blob is not None and blob.media_type == MEDIA_TYPE:
        with suppress(UnreadableInput):
            for root in roots_in(Node.of(parse_xml(blob.data))):
                return fold_case(root.value("senderID", "systemID") or "")
    return None


def _declared_in(settings: Body) -> Iterator[tuple[str, str]]:
    """The names to which an incident event gives a meaning."""
    for place in settings.get("places", ()):
        yield from (("place", place_key(n)) for n in (place["name"], *place.get("aliases", ())))
    for change in settings.get("place_changes", ()):
        named = (change.get(name) for name in ("place", "rename", "merge_into"))
        yield from (("place", place_key(n)) for n in (*named, *change.get("drop_aliases", ())) if n)
    yield from (("issuer", fold_case(issuer)) for issuer in settings.get("tag_issuers", ()))


def _used_in(body: Body) -> Iterator[tuple[str, str]]:
    yield from (("place", place_key(body[n])) for n in ("place", "destination") if n in body)
    for identifier in (body["patient"], *body.get("also", ())) if "patient" in body else ():
        yield "issuer", fold_case(split_identifier(identifier)[0] or "")
