"""The commands that correct: mend, link, unlink, retract and reassign."""

import getpass
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from streams.cli import mending, options
from streams.cli.output import show_text
from streams.cli.records import agree_to_link, agree_to_new_tag
from streams.cli.terminal import say
from streams.hub import Hub
from streams.hub.corrections import Corrections


def operator() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "operator"


by_option = click.option(
    "--by",
    envvar="TAGTRAIL_BY",
    metavar="NAME",
    default=operator,
    help="Who does it, for the history.  [default: your login]",
)


_yes_option = click.option("--yes", is_flag=True, help="Do not ask, even at a terminal.")


def _correction(make: Callable[..., str]) -> Callable[..., None]:
    """Add the options that all corrections share, and print the new event's id."""

    @options.incident_option
    @by_option
    @click.option("--reason", metavar="TEXT", help="Why, for the history.")
    @options.with_hub
    @wraps(make)
    def run(hub: Hub, incident: str | None, by: str, reason: str | None, **own: Any) -> None:
        event_id = make(Corrections(hub, hub.incident(incident).name, by, reason), **own)
        say("Recorded. To undo it, retract this id:")
        show_text(event_id)

    return run


@click.command()
@_correction
@click.argument("target", metavar="ID")
@click.argument("assignments", metavar="[FIELD=VALUE]...", nargs=-1)
@click.option("--clear", multiple=True, metavar="FIELD", help="Leave this field empty.")
@click.option(
    "--with",
    "repeats",
    multiple=True,
    metavar="EVENT_ID",
    help="Another report that is wrong in the same way.",
)
@click.option("--remove", is_flag=True, help="The event never happened, mended or not.")
@options.tz_option
def mend(
    corrections: Corrections,
    target: str,
    assignments: tuple[str, ...],
    clear: tuple[str, ...],
    repeats: tuple[str, ...],
    remove: bool,
    tz: str | None,
) -> str:
    """Put right, or clear, what is recorded of a patient.

    For a person's details, ID is the patient: `mend T-17 sex=female --clear given_name`. For a
    move, a triage or care, it is the event, as `tagtrail patient` shows it: `mend 3fa81c07d2e4
    category=red at=10:05`. Repeat a field to give a list. A time may be "20 minutes ago".
    """
    values = mending.values_in(assignments)
    if remove == bool(values or clear):
        raise click.UsageError("give FIELD=VALUE or --clear FIELD, or else --remove")
    if remove:
        return corrections.remove(target, repeats=repeats)
    return mending.mend(corrections, target, values, clear, repeats, tz)


@click.command()
@_correction
@click.argument("one", metavar="ID")
@click.argument("other", metavar="OTHER_ID")
@click.option(
    "--new", is_flag=True, help="OTHER_ID is a new tag, even if a record number has that value."
)
@_yes_option
def link(corrections: Corrections, one: str, other: str, new: bool, yes: bool) -> str:
    """Say that two identifiers are one person. This lifts an earlier unlink.

    It shows both records first, and at a terminal it asks. To attach a tag to a provisional
    number, give that number and then the tag.
    """
    corrections.linking(one, other, new=new)  # nobody is asked about what would be refused
    live = corrections.hub.follow(corrections.incident)
    unknown = agree_to_link(live, one, other, new=new, yes=yes)
    return corrections.link(one, other, new=unknown)


@click.command()
@_correction
@click.argument("one", metavar="ID")
@click.argument("other", metavar="OTHER_ID")
def unlink(corrections: Corrections, one: str, other: str) -> str:
    """Say that two identifiers are two people, even if an agency sends its link again."""
    return corrections.unlink(one, other)


@click.command()
@_correction
@click.argument("event_id")
@click.option("--restore", is_flag=True, help="Bring the event back instead, whatever hides it.")
def retract(corrections: Corrections, event_id: str, restore: bool) -> str:
    """Take back an event and its copies. `tagtrail patient ID` shows the ids."""
    return corrections.restore(event_id) if restore else corrections.retract(event_id)


@click.command()
@_correction
@click.argument("tag")
@click.option("--source", required=True, help="The source that means someone else by TAG.")
@click.option("--to", required=True, metavar="NEW_TAG", help="The tag for that person.")
@_yes_option
def reassign(corrections: Corrections, tag: str, source: str, to: str, yes: bool) -> str:
    """Move one source's events under TAG, past and future, to a new tag."""
    agree_to_new_tag(corrections.hub.follow(corrections.incident), to, yes=yes)
    return corrections.reassign(tag, source, to)
