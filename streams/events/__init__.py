"""The facts that agencies report: their checks, ids and Avro form."""

from streams.events.entry import Entry
from streams.events.models import (
    Acknowledgement,
    Care,
    Event,
    Identity,
    Incident,
    Load,
    Location,
    Retraction,
    Triage,
)
from streams.events.parsing import parse_event

__all__ = [
    "Acknowledgement",
    "Care",
    "Entry",
    "Event",
    "Identity",
    "Incident",
    "Load",
    "Location",
    "Retraction",
    "Triage",
    "parse_event",
]
