"""One TEP message, with what is needed to read its parts."""

from collections.abc import Iterable
from datetime import datetime, tzinfo
from typing import Any

from streams import limits
from streams.errors import UnreadableInput
from streams.events.names import is_placeholder, names_nobody
from streams.events.times import parse_time
from streams.formats.reading import Notice
from streams.formats.tep.extensions import Extensions
from streams.formats.tep.node import Node
from streams.formats.tep.vocabulary import TAG_LIST, is_unknown

Fields = dict[str, Any]


class Snapshot:
    def __init__(self, message: Node, zone: tzinfo | None = None) -> None:
        self.message, self.zone = message, zone
        self.patient = message.part("patient")
        self.provider = self.patient.part("healthCareProvider")
        self.encounter = self.patient.part("patientEncounter")
        self.records = self.encounter.all("patientCare")
        self.transfers = self.encounter.all("patientTransfer")
        self.extensions = Extensions(message)
        self.notices: list[Notice] = []

    def notice(self, node: Node, text: str) -> None:
        self.notices.append(Notice(f"line {node.line}", f"{node.name}: {text}"))

    def time(self, parent: Node, *paths: str) -> datetime | None:
        """The first time at any of the paths."""
        found = (node for path in paths for node in parent.all(path))
        return next((time_of(node, self.zone) for node in found if not is_unknown(node.text)), None)

    def sender(self) -> str | None:
        """Who speaks, where no envelope says."""
        own = self.provider.value("providerDomainName", "providerName")
        return self.message.value("systemID") or own

    def ref(self, source: str | None) -> str | None:
        """Two devices behind one sender may number their messages alike."""
        number, system = self.message.value("messageID"), self.message.value("systemID")
        return clipped(f"{system}/{number}" if number and system not in (None, source) else number)

    def identifiers(self) -> list[str]:
        """In the sender's order. One who has only placeholders is known by their encounter."""
        if real := [each for each in self.given_identifiers() if not names_nobody(each)]:
            return list(dict.fromkeys(real))
        number = self.encounter.value("encounterID")
        if number and not is_placeholder(number):
            agency = self.provider.value("providerName") or self.sender() or "TEP"
            return [f"{agency.replace('|', '/')} encounter|{number}"]
        return []

    def given_identifiers(self) -> list[str]:
        return [found for node in self.patient.all("patientID") if (found := identifier_of(node))]


def identifier_of(patient_id: Node) -> str | None:
    if not (value := patient_id.value("ID") or patient_id.text):
        return None
    source = patient_id.part("source")
    uri = source.value("ValueListURI")
    issuer = None if uri == TAG_LIST else next(iter(source.codes()), uri)
    return f"{issuer.replace('|', '/')}|{value}" if issuer else value


def time_of(node: Node, zone: tzinfo | None) -> datetime:
    try:
        return parse_time(node.text, zone)
    except UnreadableInput as error:
        raise UnreadableInput(error.reason, field=node.name, where=f"line {node.line}") from None


def clipped(text: str | None, length: int = limits.NAME_LENGTH) -> str | None:
    """What a field can hold. The kept message has the rest."""
    return text[:length].strip() if text else None


def joined(texts: Iterable[str | None], length: int = limits.TEXT_LENGTH) -> str | None:
    return clipped("; ".join(filter(None, texts)), length)


def present(fields: Fields) -> Fields:
    return {name: value for name, value in fields.items() if value not in (None, "", [], {})}
