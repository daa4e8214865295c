"""Whoever has a typed number is shown before a correction, and at a terminal the user is asked."""

import sys
from collections.abc import Sequence

import click

from streams.cli.output import for_people, table
from streams.cli.terminal import harmless, say
from streams.errors import NotFound
from streams.events.names import fold_case
from streams.events.provisional import is_provisional
from streams.hub.live import LiveIncident
from streams.tracking import Row
from streams.tracking.lookup import Similar, look_up

_COMPARED = (
    "identifiers triage deceased status place destination vehicle family_name given_name sex "
    "birth_date age marks family_code"
).split()
# Ages are often guessed.
_AGES_APART = 10


def agree_to_link(live: LiveIncident, one: str, other: str, *, new: bool, yes: bool) -> bool:
    """Raises `click.Abort` on a no. Returns whether `other` was shown as nobody's."""
    with live.tracker() as tracker:
        own, similar = tracker.find(one).row(), look_up(tracker, other).similar
        attaching = is_provisional(tracker.identifier(one)) and not is_provisional(other)
        try:
            partner = None if new else tracker.find(other).row()
        except NotFound:
            partner = None
    _show([own, partner] if partner else [own])
    if partner:
        if attaching:
            say(f"Warning: someone has {other!r} already.")
        _warn_of_death(own, partner)
        _ask(f"Are {own.patient} and {partner.patient} one person?", yes)
        return False
    near = [each for each in similar if each.patient != own.patient]
    if attaching:
        _question_new_tag(other, near, yes)
        return True
    say(f"Warning: nobody has reported {other!r} yet, so no two patients are joined.")
    _list(near)
    _ask(f"Is {other} another number of {own.patient}?", yes)
    _ask(f"Nobody has reported {other}. Is it typed right?", yes)
    return True


def agree_to_new_tag(live: LiveIncident, tag: str, *, yes: bool) -> None:
    """One that is in use is only shown, since the correction itself refuses it."""
    with live.tracker() as tracker:
        found = look_up(tracker, tag)
    if found.row:
        _show([found.row])
    else:
        _question_new_tag(tag, found.similar, yes)


def _question_new_tag(tag: str, similar: Sequence[Similar], yes: bool) -> None:
    """Tags are handed out in order, so a new one is always one slip from the last."""
    if twins := [each for each in similar if each.why == "same"]:
        say(f"Warning: {tag!r} looks like a number that someone has already.")
        _list(twins)
        _ask(f"Is {tag} a new tag all the same?", yes)


def _show(rows: Sequence[Row]) -> None:
    sides = ("one", "other")[: len(rows)]
    lines = []
    for name in _COMPARED:
        values = [getattr(row, name) for row in rows]
        if any(value is not None and value is not False for value in values):
            differs = len(values) == 2 and _differ(name, *values)
            lines.append(
                {"field": name, "": "DIFFERS" if differs else ""}
                | dict(zip(sides, map(for_people, values), strict=True))
            )
    for line in table(lines, ("field", *sides, "")).splitlines()[2:]:
        say(line)


def _differ(name: str, one: object, other: object) -> bool:
    if name in ("identifiers", "marks") or {one, other} & {None, "unknown", "unlocated"}:
        return False
    if name == "age":
        return abs(float(str(one)) - float(str(other))) > _AGES_APART
    one, other = sorted((fold_case(str(one)), fold_case(str(other))), key=len)
    return not other.startswith(one) if name == "birth_date" else one != other


def _warn_of_death(*rows: Row) -> None:
    if dead := [row.patient for row in rows if row.deceased]:
        say(f"Warning: recorded as dead: {', '.join(dead)}. The linked patient counts as dead.")


def _list(similar: Sequence[Similar]) -> None:
    for each in similar:
        row = each.row
        about = (row.triage, row.family_name, row.given_name, row.place) if row else ()
        say(f"  close to it: {each.identifier}  {', '.join(filter(None, about))}".rstrip())


def _ask(question: str, yes: bool) -> None:
    if not yes and all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr)):
        click.confirm(harmless(question), err=True, abort=True)
