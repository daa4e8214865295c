"""What a replacement or an undo changed, in words."""

from collections.abc import Iterable
from itertools import islice

from streams.cli.terminal import counted, say
from streams.hub.differences import described
from streams.hub.loading import Loaded
from streams.hub.undoing import Aftermath

_LISTED = 200


def say_lines(lines: Iterable[str], count: int) -> None:
    for line in islice(lines, _LISTED):
        say(f"  {line}")
    if count > _LISTED:
        say(f"  and {count - _LISTED:,} more")


def named(load: str, name: str | None) -> str:
    return f"load {load} ({name})" if name else f"load {load}"


def tell_replacement(loaded: Loaded, replaced: str) -> None:
    say(f"Replaced load {replaced}. To bring it back: tagtrail undo {loaded.receipt.load}")
    for edition in loaded.editions:
        say("What differs:" if edition.differences else "Nothing differs about any patient.")
        say_lines(edition.lines(), len(edition.differences))
    for each in loaded.replaced:
        tell_aftermath(each)


def tell_aftermath(result: Aftermath) -> None:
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
