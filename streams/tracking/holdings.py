"""What a load holds. Another site's export holds loads, and through them their events."""

from collections.abc import Iterable
from dataclasses import replace

from streams.events.claims import is_load
from streams.events.entry import Entry
from streams.tracking.ledger import Ledger


def held_by(ledger: Ledger, load: str) -> list[Entry]:
    """With the loads inside it, their lists of claims, and what those claim."""
    held: dict[str, Entry] = {}
    inner: set[str] = set()
    waiting = [load]
    while waiting:
        for entry in ledger.claimed_by(waiting.pop()):
            if entry.id not in held and entry.id != load:
                held[entry.id] = entry
                if is_load(entry):
                    inner.add(entry.id)
                    waiting.append(entry.id)
    parts = (e for e in (ledger.of_kind("load") if inner else ()) if e.body.get("part_of") in inner)
    return [*held.values(), *parts]


def in_force(entries: Iterable[Entry], beside: Iterable[Entry] = ()) -> list[Entry]:
    """Without loads, and without what these events, or those `beside` them, take back."""
    own = list(entries)
    together = [*own, *beside]
    if not any(e.kind in ("load", "retraction") or "replaces" in e.body for e in together):
        return own
    alone = Ledger()
    alone.enter([replace(entry, direct=False) for entry in together])
    return [entry for entry in own if entry.kind != "load" and not alone.retracted(entry)]


def said_by(ledger: Ledger, load: str) -> list[Entry]:
    """What the file itself said, whatever was corrected here since."""
    return in_force(held_by(ledger, load))
