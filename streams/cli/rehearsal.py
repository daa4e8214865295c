"""`ingest --dry-run`: what a file would bring, and a mapping file for each list in it."""

import glob
import re
from collections.abc import Iterator
from dataclasses import asdict
from itertools import count
from pathlib import Path

from streams.cli.changes import leftovers_in_words, named
from streams.cli.output import show_text, table
from streams.cli.terminal import counted, harmless, say
from streams.formats.reading import ReadOptions
from streams.formats.sheets.explain import explain_columns, with_answers
from streams.formats.sheets.lists import List
from streams.formats.sheets.mapfile import mapping_text
from streams.hub import Hub, Receipt
from streams.hub.contents import Input
from streams.hub.differences import described
from streams.hub.loading import warn_of_editions, warn_of_times
from streams.hub.newcomers import Newcomer
from streams.hub.preview import Preview, Previewer
from streams.hub.undoing import Located

DRY_COLUMNS = ("file", "format", "incidents", "patients", "events", "from", "to", "rejected")

_NEW_LISTED = 50
_WHY = {"same": "looks like", "slip": "is one slip from"}


class Rehearsal:
    def __init__(self, hub: Hub, save_to: Path, style: str) -> None:
        self._previewer, self._save_to, self._style = Previewer(hub), save_to, style

    def read(self, given: Input, replaces: Located | None) -> tuple[Receipt, dict[str, object]]:
        preview = self._previewer.preview(given, replaces)
        receipt, lists, options = preview.receipt, preview.lists, preview.given.options
        warn_of_times(receipt, preview.doubts, options.origin)
        if not replaces:
            warn_of_editions(receipt, preview.editions, options.origin)
        explained = [self._explain(each, options, several=len(lists) > 1) for each in lists]
        if self._style == "table" and (lines := list(_news(preview))):
            show_text("\n".join(map(harmless, lines)) + "\n")
        return receipt, {
            "file": options.origin,
            "format": ", ".join(dict.fromkeys(each.form for each in lists)) or preview.format,
            "incidents": sorted(receipt.incidents),
            "patients": preview.patients,
            "events": receipt.accepted,
            "from": min(preview.tally.span, default=None),
            "to": max(preview.tally.span, default=None),
            "rejected": receipt.rejected,
            "warnings": receipt.warned,
            "kinds": dict(preview.tally.kinds),
            "lists": explained,
            "new": list(map(asdict, preview.new)),
            "editions": [
                {"load": each.load, "name": each.name, "differences": each.differences}
                | asdict(each.left)
                for each in preview.editions
            ],
        }

    def _explain(self, found: List, options: ReadOptions, *, several: bool) -> dict[str, object]:
        sheet = found.table.sheet.name
        columns = [column._asdict() for column in explain_columns(found)]
        if self._style == "table":
            name = options.origin + (f", sheet {sheet}" if sheet else "")
            title = harmless(f"{name}: {found.form}, {counted(len(found.table.rows), 'row')}")
            show_text(f"{title}\n\n{table(columns, ('column', 'example', 'read_as'))}\n")
        saved = options.mapping or self._save(found, options, sheet if several else None)
        return {"sheet": sheet, "form": found.form, "columns": columns, "mapping": saved}

    def _save(self, found: List, options: ReadOptions, sheet: str | None) -> Path | None:
        mapping = with_answers(found.mapping, options)
        name = options.path.name if options.path else "list"
        if sheet:
            mapping.settings["sheet"] = sheet
        if options.path:
            mapping.settings["files"] = glob.escape(name)
        ignored = [each.column for each in explain_columns(found) if each.read_as == "ignored"]
        remarks = [f"How Tagtrail reads {name}. Edit it, then: tagtrail ingest FILE --map THIS"]
        remarks += [f"Not read: {', '.join(ignored)}"] if ignored else []
        stem = "-".join([Path(name).stem, *re.findall(r"\w+", sheet or "")])
        wanted = self._save_to / f"{stem}.mapping.toml" if self._save_to.is_dir() else self._save_to
        try:
            path = _write_beside(wanted, mapping_text(mapping, remarks).encode("utf-8", "replace"))
        except OSError as error:
            say(f"Warning: {wanted}: {error.strerror}; name another place with --save-map")
            return None
        say(f"Wrote the mapping to {path}. Edit it, and give it with --map.")
        return path


def _news(preview: Preview) -> Iterator[str]:
    origin, new = preview.given.options.origin, preview.new
    for name in preview.other_incidents:
        yield f"{origin} names the incident {name!r}, and would go to another."
    if preview.patients:
        yield f"{origin}: {len(new):,} of {counted(preview.patients, 'patient')} would be new"
    listed = max(_NEW_LISTED, sum(bool(each.similar) for each in new))
    yield from (f"  {_newcomer(each)}" for each in new[:listed])
    if len(new) > listed:
        yield f"  and {len(new) - listed:,} more"
    for edition in preview.editions:
        earlier = named(edition.load, edition.name)
        yield f"It differs from {earlier}:" if edition.differences else f"It repeats {earlier}."
        yield from (f"  {line}" for line in edition.lines())
        left = edition.left
        yield from leftovers_in_words(left.corrections, left.numbers, edition.zone, done=False)


def _newcomer(new: Newcomer) -> str:
    doubts = [f"{_WHY[each.why]} {each.patient}" for each in new.similar]
    doubts += ["gets a provisional number"] if new.provisional else []
    return ": ".join(filter(None, (described(new.patient, new.known_by), ", ".join(doubts))))


def _write_beside(wanted: Path, content: bytes) -> Path:
    """Never over a file that somebody may have edited."""
    for number in count(1):
        path = wanted.with_stem(f"{wanted.stem}-{number}") if number > 1 else wanted
        if not path.exists():
            path.write_bytes(content)
        if path.is_file() and path.read_bytes() == content:
            break
    return path
