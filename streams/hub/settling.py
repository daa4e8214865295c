"""The commands that settle a correction or a link whose report or number is gone."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, Self

from streams.errors import TagtrailError
from streams.events.entry import Body, Entry
from streams.events.times import zone_or_utc
from streams.hub.corrections import MENDED_AT
from streams.hub.hub import Hub
from streams.hub.mended_copy import REPORT_FIELDS, TIMES, Change, mended, said
from streams.tracking import Tracker

_DAY = timedelta(days=1)
# A mend drops these by itself when the value that they describe changes.
_DESCRIBING = {"category": ("scale", "level"), "place": ("place_kind", "lat", "lon")}


@dataclass
class Way:
    to: Literal["keep", "drop", "link"]
    """Keep the correction, drop it, or join two numbers."""
    command: str


@dataclass(frozen=True)
class Settling:
    incident: str | None
    """Only where a command must name it."""

    @classmethod
    def of(cls, hub: Hub, incident: str) -> Self:
        return cls(incident if len(hub.directory(recent=True).heads) > 1 else None)

    def link(self, new: str, known: str) -> Way:
        return Way("link", self._command("link", new, known))

    def correction(
        self, tracker: Tracker, step: Entry, entry: Entry, after: Entry | None, *, same: bool
    ) -> list[Way]:
        """`step` corrects `entry`, in whose place `after` stands, for the `same` patient or not."""
        if step.kind == "retraction":
            return [Way("keep", self._command("retract", after.id))] if after else []
        # Undoing only the last of several mends would bring back the one before.
        chain = filter(None, map(tracker.ledger.get, step.body.get("replaces", ())))
        mends = step, *(each for each in chain if MENDED_AT in each.body.get("extra", {}))
        drop = Way("drop", " && ".join(self._command("retract", each.id) for each in mends))
        if after is None or step.kind == "identity":
            return [drop]
        change = _carried_over(tracker, step, entry, after)
        if not change.names:
            return [drop]
        mend = "mend", after.id, *_arguments(change)
        if same and _go_together(after, step, change):
            return [Way("keep", self._command(*mend, "--with", step.id)), drop]
        return [Way("keep", f"{self._command(*mend)} && {drop.command}"), drop]

    def _command(self, *words: str) -> str:
        where = ("--incident", self.incident) if self.incident else ()
        return shlex.join(("tagtrail", *words, *where))


def _carried_over(tracker: Tracker, step: Entry, entry: Entry, after: Entry) -> Change:
    """What the mend changed, and the new report does not say yet."""
    was, copy, now = said(entry), said(step), said(after)
    changed: Body = {n: copy.get(n) for n in REPORT_FIELDS if was.get(n) != copy.get(n)}
    for name, describing in _DESCRIBING.items():
        for each in describing if name in changed else ():
            if changed.get(each) is None:
                changed.pop(each, None)
    zone = zone_or_utc(tracker.settings.timezone)
    days = round((now["at"] - was["at"]) / _DAY)
    for name in TIMES & changed.keys():
        # A time that was mended on the wrong day moves with the list, unless it mended the day.
        if (time := changed[name]) is not None:
            moves = abs(time - was["at"]) < abs(time - now["at"])
            changed[name] = time.astimezone(zone) + days * moves * _DAY
    return Change.of({name: value for name, value in changed.items() if value != now.get(name)}, ())


def _go_together(after: Entry, step: Entry, change: Change) -> bool:
    """Whether `--with` gives the same copy as mending the new report alone."""
    try:
        return mended(after, [step], change) == mended(after, [], change)
    except TagtrailError:
        return False


def _arguments(change: Change) -> Iterator[str]:
    for name, value in change.values.items():
        for each in value if isinstance(value, list | tuple) else [value]:
            yield f"{name}={_typed(each)}"
    for name in sorted(change.cleared):
        yield from ("--clear", name)


def _typed(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(map(str, value.values()))
    return value.isoformat() if isinstance(value, datetime) else str(value)
