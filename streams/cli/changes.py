"""What a replacement or an undo changed, in words."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from itertools import islice

from streams.cli.terminal import counted, say
from streams.events.times import zone_or_utc
from streams.hub import Hub
from streams.hub.differences import Values, Wording, described
from streams.hub.leftovers import Correction, DroppedNumber
from streams.hub.loading import Loaded
from streams.hub.undoing import Aftermath

_LISTED = 200
_WAYS = {
    "keep": "To keep the correction",
    "drop": "To drop the correction",
    "link": "If it is the same person",
}


def say_lines(lines: Iterable[str], count: int) -> None:
    for line in islice(lines, _LISTED):
        say(f"  {line}")
    if count > _LISTED:
        say(f"  and {count - _LISTED:,} more")


def named(load: str, name: str | None) -> str:
    return f"load {load} ({name})" if name else f"load {load}"


def tell_replacement(hub: Hub, loaded: Loaded, replaced: str) -> None:
    say(f"Replaced load {replaced}. To bring it back: tagtrail undo {loaded.receipt.load}")
    for edition in loaded.editions:
        say("What differs:" if edition.differences else "Nothing differs about any patient.")
        say_lines(edition.lines(), len(edition.differences))
    for each in loaded.replaced:
        tell_aftermath(hub, each)


def tell_aftermath(hub: Hub, result: Aftermath) -> None:
    if not result.applied:
        say(f"Warning: this takes effect in {result.incident} once a worker has taken it in.")
    if gone := result.gone:
        verb = "is" if len(gone) == 1 else "are"
        some = counted(len(gone), "patient")
        say(f"Warning: {some} {verb} NO LONGER LISTED in {result.incident}:")
        say_lines((described(each.patient, each.known_by) for each in gone), len(gone))
    if result.standing:
        verb = "stands" if result.standing == 1 else "stand"
        say(f"{counted(result.standing, 'event')} of that load still {verb}, said also by:")
        holders = (
            f"{named(each.load, each.name) if each.load else 'live reports'}: {each.events:,}"
            for each in result.holders
        )
        say_lines(holders, len(result.holders))
    for earlier in result.restored:
        say(f"The earlier edition stands again: {named(earlier.load, earlier.name)}.")
    timezone = hub.directory(recent=True).settings(result.incident).timezone
    zone = zone_or_utc(timezone)
    for line in leftovers_in_words(result.corrections, result.numbers, zone, done=True):
        say(line)


def leftovers_in_words(
    corrections: list[Correction], numbers: list[DroppedNumber], zone: tzinfo, *, done: bool
) -> Iterator[str]:
    """All of them, however many: each waits for a decision."""
    start = "Warning:" if done else "Warning: after a replacement,"
    board = "The board now shows" if done else "The board would show"
    if corrections:
        yield f"{start} {counted(len(corrections), 'correction')} made by hand must be checked:"
    for each in corrections:
        words = Wording(zone, each.was, each.said, each.now or {})
        said = f" to {words.listed(each.said)}" if each.said else ""
        yield f"  {each.patient}, {each.about}: {each.by or 'someone'} {each.action} it{said}"
        yield f"    The load said: {words.listed(each.was)}"
        if each.now is not None:
            yield f"    In its place stands: {words.listed(each.now)}"
        else:
            effect = "the mend still stands" if each.action == "mended" else "that settles it"
            yield f"    No report takes its place, and {effect}"
        yield f"    {board}: {_row(each.shows)}"
        yield from (f"    {_WAYS[way.to]}: {way.command}" for way in each.ways)
    if numbers:
        yield f"{start} entries hang on {counted(len(numbers), 'provisional number')} with no row:"
    for lost in numbers:
        yield f"  {described(lost.number, lost.known_by)}"
        for entry in lost.entries:
            values = Wording(zone, entry.values).listed(entry.values)
            yield f"    {entry.about} by {entry.by or 'someone'} ({entry.id[:12]}): {values}"
        yield f"    {board} {lost.patient}: {_row(lost.shows)}"
        if not lost.likely:
            yield "    No new row is like it. Link it to the right patient, or retract these"
        else:
            joined = "" if lost.ways else ", which is joined to it already"
            yield f"    Its row is likely now {' or '.join(lost.likely)}{joined}"
        yield from (f"    {_WAYS[way.to]}: {way.command}" for way in lost.ways)


def _row(shows: Values | None) -> str:
    if shows is None:
        return "not listed"
    name = " ".join(filter(None, map(shows.get, ("given_name", "family_name"))))
    where = f"at {shows['place']}" if shows["status"] == "at_place" else shows["status"]
    bound = f" to {shows['destination']}" if "destination" in shows else ""
    parts = (
        name,
        shows.get("category", "not triaged"),
        where.replace("in_transit", "in transit") + bound,
    )
    return ", ".join(filter(None, (*parts, shows.get("vehicle"))))
