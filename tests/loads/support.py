"""Files through the hub's own use cases, as the command and the route take them."""

import json
from datetime import UTC

from streams.formats.reading import ReadOptions
from streams.hub.contents import File, Input
from streams.hub.loading import Loader
from streams.hub.undoing import locate

USUAL = {"incident": "a7", "zone": UTC, "at": "2026-05-02"}


def lines(*events):
    return "\n".join(map(json.dumps, events))


def given(content, name=None, **options):
    """A slash with spaces around it ends a line."""
    data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
    options = ReadOptions(name or "standard input", **USUAL | options)
    return Input([File(None, data)], options, name)


def load(hub, content, name=None, replaces=None, **options):
    with Loader(hub, "Ana") as loader:
        earlier = replaces and locate(hub, replaces)
        return loader.load(given(content, name, **options), replaces=earlier)
