"""What the doors call: input goes to the journal, and state comes from folding it."""

from streams.hub.hub import Hub
from streams.hub.intake import Receipt
from streams.hub.live import LiveIncident, Update
from streams.hub.manifest import LoadOptions

__all__ = ["Hub", "LiveIncident", "LoadOptions", "Receipt", "Update"]
