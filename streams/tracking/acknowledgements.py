"""The acknowledgements that stand, by the alert that each is about."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from streams.events.entry import Entry
from streams.events.names import identifier_key
from streams.tracking.causes import Cause
from streams.tracking.facts import in_order
from streams.tracking.row import Row
from streams.tracking.settings import Settings

# The name in an acknowledgement's `extra` of what its cause consisted of.
SEEN = "seen"


class Acknowledgements:
    def __init__(self, standing: Iterable[Entry], rows: Sequence[Row], settings: Settings) -> None:
        self._rows, self._settings, self._issuers = rows, settings, settings.issuer_keys()
        self._about: dict[tuple[str, str | None, str | None], list[Entry]] = {}
        for entry in in_order(standing):
            body = entry.body
            patient = self._name_of(body["patient"]) if "patient" in body else None
            key = self._key(body["alert"], patient, body.get("place"))
            self._about.setdefault(key, []).append(entry)

    def of(self, alert: str, patient: str | None, place: str | None, cause: Cause) -> Entry | None:
        """The latest that holds for this cause."""
        for entry in reversed(self._about.get(self._key(alert, patient, place), ())):
            if entry.body["cause"] == cause.digest(alert, self._settings):
                return entry
            seen = Cause.seen(entry.body.get("extra", {}).get(SEEN, ""))
            if seen and cause.within(seen, self._settings, self._name_of):
                return entry
        return None

    def _key(
        self, alert: str, patient: str | None, place: str | None
    ) -> tuple[str, str | None, str | None]:
        return alert, patient, None if patient else self._settings.place_key(place or "")

    def _name_of(self, identifier: str) -> str:
        return self._names.get(identifier_key(identifier, self._issuers), identifier)

    @cached_property
    def _names(self) -> dict[str, str]:
        return {
            identifier_key(identifier, self._issuers): row.patient
            for row in self._rows
            for identifier in row.identifiers
        }
