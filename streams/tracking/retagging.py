"""A source that changes the tag on one of its records: a correction, or a second tag.

Its messages only list the numbers as they stand. Which of the two it was shows in whether anybody
else has seen a patient with the new tag.
"""

from collections.abc import Iterable, Set

from streams.events.entry import Entry
from streams.events.names import identifier_key, names_nobody
from streams.tracking.facts import order_key
from streams.tracking.undo import merged_in, series_of

Record = tuple[str, str]
"""A source, and the key of one of its record numbers."""


def tags_on_record(entry: Entry, tag_issuers: Set[str]) -> tuple[Record, frozenset[str]] | None:
    """For a link that a reader took from a snapshot, which is why its time is borrowed."""
    body = entry.body
    if not ("also" in body and "time_estimated" in body and entry.source):
        return None
    record = identifier_key(body["patient"], tag_issuers)
    real = (each for each in body["also"] if not names_nobody(each, tag_issuers))
    tags = frozenset(key for each in real if "|" not in (key := identifier_key(each, tag_issuers)))
    if not tags or "|" not in record or names_nobody(record):
        return None
    return (entry.source, record), tags


def wrong_tags(
    links: list[Entry], standing: Iterable[Entry], tag_issuers: Set[str]
) -> dict[Entry, frozenset[str]]:
    """For each of the ordered `links`, the keys of the tags that its source has since put right."""
    records: dict[Record, dict[Entry, frozenset[str]]] = {}
    for link in links:
        if found := tags_on_record(link, tag_issuers):
            records.setdefault(found[0], {})[link] = found[1]
    changed = {record: said for record, said in records.items() if len(set(said.values())) > 1}
    if not changed:
        return {}
    reporting: dict[str, set[str | None]] = {}
    for entry in standing:
        key = identifier_key(entry.body["patient"], tag_issuers)
        reporting.setdefault(key, set()).add(entry.source)
    wrong: dict[Entry, frozenset[str]] = {}
    for (source, _), said in changed.items():
        last = order_key(next(reversed(said)))[:-1]
        current = {tag for link in said if order_key(link)[:-1] == last for tag in said[link]}
        seen = {t for tags in said.values() for t in tags if reporting.get(t, set()) - {source}}
        # A tag that others know gives way only to another such. One that is new was put on later.
        kept = current if current & seen else current | seen
        wrong |= {link: tags - kept for link, tags in said.items()}
    return wrong


def corrects_own_tag(reassignment: Entry) -> bool:
    """Whether a source moves only what it has said so far. The tag's true bearer may yet come."""
    own = reassignment.source == reassignment.body["reassign"]["source"]
    return own and any(series_of(ref) and merged_in(ref) for ref in reassignment.refs)
