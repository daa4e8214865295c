"""What a load says that it holds: events' ids, each with the stamp that the load gave it."""

from collections.abc import Iterable, Iterator
from itertools import islice

from streams.events.entry import Body, Entry, event_id

Claim = tuple[str, int | None]

# So many fit into one event, with their stamps.
_PER_EVENT = 4000


def is_load(entry: Entry) -> bool:
    """True for the event that is a load, false for those that list its claims."""
    return entry.kind == "load" and "part_of" not in entry.body


def bears_on_settings(body: Body) -> bool:
    """Whether an incident's settings can depend on this event. Journals index those apart."""
    if body["kind"] == "load":
        return "part_of" not in body or "settings" in body
    return body["kind"] in ("incident", "retraction") or "replaces" in body


def claims_in(part: Entry) -> Iterator[Claim]:
    for claim in part.body["claims"].split(" "):
        claimed, _, stamp = claim.partition("@")
        yield claimed, int(stamp) if stamp else None


def claiming(load: Entry, entries: Iterable[Entry]) -> Iterator[Entry]:
    """The events by which `load` claims `entries`.

    Claims on settings go apart, so that reading an incident's settings need not read the rest.
    """
    claims: dict[bool, dict[str, None]] = {True: {}, False: {}}
    for entry in entries:
        text = entry.id if entry.reported_at is None else f"{entry.id}@{entry.reported_at}"
        claims[bears_on_settings(entry.body)][text] = None
    for settings, texts in claims.items():
        waiting = iter(texts)
        while some := " ".join(islice(waiting, _PER_EVENT)):
            body = {"kind": "load", "at": load.at, "part_of": load.id, "claims": some}
            if settings:
                body["settings"] = True
            yield Entry(event_id(body), body, load.reported_at, direct=True)
