"""Which hospital a message speaks of, and where in it."""

from typing import Any

from streams.events.hashed_names import hashed_place
from streams.events.names import is_placeholder
from streams.formats.hl7.message import Hl7Message
from streams.formats.hl7.person import clipped
from streams.tracking.settings import Settings


def sending_facility(message: Hl7Message) -> str:
    """The source of events, and the issuer of numbers that name none."""
    header = message.header
    names = _names(header.text(4), header.text(4, 2), header.text(3), header.text(3, 2))
    if not names:
        header.warn(4, "is missing, so this sender's numbers cannot be told from another such")
    return names[0] if names else "HL7"


class Whereabouts:
    """A place keeps the sender's name, which the fold matches through the incident's aliases.

    Of the names that a message offers, one that the incident knows goes first.
    """

    def __init__(self, message: Hl7Message, settings: Settings) -> None:
        self._visit = visit = message["PV1"]
        self._settings = settings
        event, header = message["EVN"], message.header
        offered = _names(
            *(visit.text(3, 4), visit.text(3, 4, 2)),
            *(event.text(7), event.text(7, 2)),
            *(header.text(4), header.text(4, 2)),
        ) or _names(header.text(3), header.text(3, 2))
        self._known = next(filter(settings.place, offered), None)
        self._name = self._known or next(iter(offered), None)

    def place(self) -> dict[str, Any]:
        if self._name is None:
            raise self._visit.error(
                3, "is missing its facility, and so is MSH-4; no place is named"
            )
        if self._settings.places and not self._known:
            advice = "if it is one of them, add it as an alias"
            self._visit.warn(3, f"{self._name!r} is none of the incident's places; {advice}")
        return {"place": self._name, "place_kind": "hospital"}

    def place_if_sure(self) -> dict[str, Any]:
        """For a departure. Under another name than the arrival's it would open a second stay."""
        return self.place() if self._known or (self._name and self._visit.raw(3).strip()) else {}

    def bed(self) -> dict[str, Any]:
        room, bed = (clipped(self._visit.text(3, part)) for part in (2, 3))
        extra = {name: value for name, value in (("room", room), ("bed", bed)) if value}
        return {"area": self._area(3), "extra": extra}

    def prior_area(self) -> str | None:
        """Another ward of this same hospital that the patient comes from."""
        before, facility = self._area(6), self._visit.text(6, 4)
        elsewhere = facility and hashed_place(facility) != hashed_place(self._visit.text(3, 4))
        return None if elsewhere or before == self._area(3) else before

    def destination(self) -> str | None:
        offered = _names(*(self._visit.text(37, 1, part) for part in (2, 1)))
        return next(filter(self._settings.place, offered), next(iter(offered), None))

    def sent_to_known_place(self) -> bool:
        destination = self.destination()
        return destination is not None and self._settings.place(destination) is not None

    def _area(self, number: int) -> str | None:
        return clipped(self._visit.text(number) or self._visit.text(number, 2)) or None


def _names(*texts: str) -> list[str]:
    return [clipped(text, 200) for text in texts if not is_placeholder(text)]
