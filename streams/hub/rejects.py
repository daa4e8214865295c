"""Which rejects still need someone's attention.

The journal never deletes a reject. A load notes in a memo which rejects it caused and which it
mended, and whether that counts follows from whether the load stands.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Literal, NamedTuple

import orjson

from streams.events.entry import Entry
from streams.formats.reading import Problem
from streams.formats.text import printable
from streams.hub.hub import Hub
from streams.journal import Reject
from streams.journal.contract import SITE
from streams.tracking.loads import load_entries, replacement_of

_MEMO = "rejects/"


@dataclass(frozen=True, slots=True)
class Remedy:
    how: Literal["mended", "replaced", "undone"]
    load: str
    """The load that mended it, that replaced its load, or that was undone."""
    name: str | None


class Listed(NamedTuple):
    reject: Reject
    remedy: Remedy | None


def list_rejects(hub: Hub, incident: str | None = None, *, every: bool = False) -> Iterator[Listed]:
    """Oldest first. Only with `every` are those listed that a load has put right."""
    remedies: dict[str, _Remedies] = {}
    for reject in hub.journal.rejects(incident):
        if (owner := reject.incident or SITE) not in remedies:
            remedies[owner] = _Remedies(hub, owner)
        remedy = remedies[owner].of(reject)
        if every or remedy is None:
            yield Listed(reject, remedy)


def note_rejects(
    hub: Hub, load: str, caused: Sequence[Reject], more: Sequence[Problem], mended: Iterable[Reject]
) -> None:
    """`caused` are the load's own rejects as its receipt lists them, and `more` the rest."""
    memos: dict[str, tuple[set[str], set[str]]] = defaultdict(lambda: (set(), set()))
    for reject in caused:
        memos[reject.incident or SITE][0].add(_input_key(reject.origin, reject))
    for keys, _ in memos.values():
        keys.update(_input_key(caused[0].origin, problem) for problem in more)
    for reject in mended:
        memos[reject.incident or SITE][1].add(_key(reject))
    for owner, memo in memos.items():
        hub.journal.set_memo(owner, _MEMO + load, orjson.dumps(list(map(sorted, memo))))


class _Remedies:
    """For the rejects of one incident, or of none."""

    def __init__(self, hub: Hub, owner: str) -> None:
        self._causes: dict[str, list[str]] = {}
        self._menders: dict[str, list[str]] = {}
        self._standing: dict[str, Remedy] = {}
        self._fallen: dict[str, Remedy] = {}
        memos = {k.removeprefix(_MEMO): v for k, v in hub.journal.memos(owner, _MEMO).items()}
        for load, memo in memos.items():
            for loads, keys in zip((self._causes, self._menders), orjson.loads(memo), strict=True):
                for key in keys:
                    loads.setdefault(key, []).append(load)
        if memos:
            self._look_up(hub, owner, set(memos))

    def of(self, reject: Reject) -> Remedy | None:
        for load in self._menders.get(_key(reject), ()):
            if load in self._standing:
                return self._standing[load]
        causes = self._causes.get(_input_key(reject.origin, reject), [])
        if causes and all(load in self._fallen for load in causes):
            return self._fallen[causes[-1]]
        return None

    def _look_up(self, hub: Hub, owner: str, wanted: set[str]) -> None:
        """A load that reached several incidents is judged by the reject's own, if it has one."""
        with hub.directory().ledgers() as ledgers:
            for incident in sorted(ledgers, key=lambda name: name != owner):
                ledger = ledgers[incident]
                for load in (each for each in load_entries(ledger) if each.id in wanted):
                    if not ledger.retracted(load):
                        self._standing[load.id] = _remedy("mended", load)
                        self._fallen.pop(load.id, None)
                    elif load.id not in self._standing:
                        later = ledger.get(replacement_of(load, ledger) or "")
                        fall = _remedy("replaced", later) if later else _remedy("undone", load)
                        self._fallen[load.id] = fall
                    if incident == owner:
                        wanted.remove(load.id)


def _remedy(how: Literal["mended", "replaced", "undone"], load: Entry) -> Remedy:
    return Remedy(how, load.id, load.body.get("name"))


def _key(reject: Reject) -> str:
    return reject.digest().hex()[:20]


def _input_key(origin: str, fault: Reject | Problem) -> str:
    place = orjson.dumps([origin, printable(fault.where or "")])
    return sha256(place + fault.raw).hexdigest()[:20]
