"""One TEP message per patient, bare or in an envelope."""

from collections.abc import Iterator
from dataclasses import replace
from hashlib import sha256

from lxml import etree

from streams.errors import TagtrailError
from streams.events.entry import Entry
from streams.events.times import millis_or_none, to_millis, zone_named
from streams.formats.tep.draft import Draft
from streams.formats.tep.native import add_native, add_seal
from streams.formats.tep.node import Node, group, leaf
from streams.formats.tep.originals import Originals
from streams.formats.tep.places import Gazetteer
from streams.formats.tep.render import Renderer, as_bytes
from streams.formats.tep.wrapping import File, Heading, wrap
from streams.formats.tep.write_care import care_nodes
from streams.formats.tep.write_moves import encounter_node
from streams.formats.tep.write_person import person_nodes
from streams.formats.tep.write_situation import (
    add_earlier,
    provider_node,
    settings_for_hub,
    situation_node,
)
from streams.formats.writing import Document, Writing
from streams.tracking import Patient, Tracker
from streams.tracking.facts import Fact, facts_of, holds_at
from streams.tracking.history import with_retractions
from streams.tracking.ledger import Ledger
from streams.tracking.loads import loads_behind
from streams.tracking.undo import series_of

DEFAULT_SENDER = "tagtrail"
ENVELOPES = "none", "de1", "de2"
SPELLINGS = "upper", "lower"


def write(writing: Writing) -> Iterator[Document]:
    writer = Writer(writing)
    for patient in writing.patients():
        message, files = writer.message(patient), writer.files(patient)
        if writer.envelope != "none":
            message = wrap(writer.heading(message), message, files)
        elif files:
            writing.warn(f"{patient.name}: attachments need an envelope; give --envelope de2")
        yield Document(patient.name, ".xml", as_bytes(message))


def history(patient: Patient, tracker: Tracker, until: int | None = None) -> list[Fact]:
    """The patient's facts with the retractions aimed at them. Of a GPS trail, only its end."""
    fixes: list[Entry] = []
    for trail in patient.dossier.trails:
        for fix in (each for each in reversed(trail.fixes) if until is None or each.time <= until):
            fixes.append(fix)
            if not tracker.ledger.retracted(fix):
                break
    facts = [
        fact
        for fact in facts_of([*patient.dossier.entries, *fixes], tracker.ledger)
        if holds_at(fact.entry, until)
    ]
    return with_retractions(facts, tracker.ledger)


class Writer:
    """Valid while the tracker holds still."""

    def __init__(self, writing: Writing, *, with_loads: bool = False) -> None:
        """`with_loads` is for a partner that is kept up to date, and so must follow an undo."""
        self._writing, self._with_loads = writing, with_loads
        self.envelope = _choice(writing, "envelope", ENVELOPES)
        self._lower = _choice(writing, "spelling", SPELLINGS) == "lower"
        self._sender = writing.choices.get("sender", "").strip()
        settings = writing.tracker.settings
        self._zone = zone_named(settings.timezone) if settings.timezone else None
        self._gazetteer = Gazetteer(settings)
        self._originals = Originals(writing, self._zone)

    def message(self, patient: Patient) -> etree._Element:
        """The same events give the same message, and the same messageID."""
        writing = self._writing
        facts = history(patient, writing.tracker, millis_or_none(writing.at))
        counting = [fact for fact in facts if fact.counts and fact.entry.kind != "retraction"]
        began = min((fact.time for fact in counting or facts), default=to_millis(writing.now))
        draft = Draft(
            writing.incident,
            writing.tracker,
            self._gazetteer,
            self._zone,
            patient,
            counting,
            began,
            self._originals.of(counting),
        )
        provider, encounter = provider_node(draft), encounter_node(draft, care_nodes(draft))
        person = group("patient", *person_nodes(draft), situation_node(draft), provider, encounter)
        add_earlier(draft, provider, encounter)
        ledger = writing.tracker.ledger
        carried = list(_carried(facts, ledger))
        if self._with_loads:
            copies = (copy for fact in facts for copy in fact.copies)
            carried += (each.fields() for each in loads_behind(copies, ledger))
        add_native(draft.additions, carried, settings_for_hub(draft))
        # Rendering leaves out what is invalid, and the seal is of what a reader will see.
        add_seal(draft.additions, Node.of(Renderer().root(person, "tep", "Patient")))
        system = next((each.message.value("systemID") for each in draft.originals), None)
        message = group(
            "TEPMessage",
            leaf("systemID", self._sender or system or DEFAULT_SENDER),
            person,
            *draft.additions.nodes(),
        )
        message.children.append(Node("messageID", _digest(*message.words())))
        return Renderer(lower=self._lower).root(message, "tep", "TEPMessage")

    def files(self, patient: Patient, after: int = 0) -> list[File]:
        """The attachments of events stored after a position."""
        files: dict[str, File] = {}
        for fact in history(patient, self._writing.tracker, millis_or_none(self._writing.at)):
            due = fact.counts and (not after or fact.entry.position > after)
            for attachment in fact.body.get("attachments", ()) if due else ():
                if (blob := self._writing.blob(attachment["digest"])) is None:
                    self._writing.warn(f"{patient.name}: an attachment's bytes are not stored here")
                    continue
                blob = replace(blob, media_type=attachment.get("media_type", blob.media_type))
                files[blob.digest] = File(blob, attachment.get("name"), patient.name)
        return list(files.values())

    def heading(self, message: etree._Element, *salt: object) -> Heading:
        """`salt` tells apart envelopes that carry the same message."""
        writing, sender = self._writing, self._sender or DEFAULT_SENDER
        number = _digest(message[0].text, sender, writing.now.isoformat(), *salt)
        mode = writing.tracker.settings.mode
        return Heading(self.envelope, number, sender, writing.now, writing.incident, mode)


def _carried(facts: list[Fact], ledger: Ledger) -> Iterator[dict[str, object]]:
    """One copy from each source. Of what was retracted only the retraction leaves the house."""
    # An undo finds its target among its series, and would hit another if that one were missing.
    undone = any("undo" in fact.body for fact in facts)
    for fact in facts:
        sources: set[str | None] = set()
        # An export has no loads, so at the receiver nothing would hide what an undone one said.
        for copy in (each for each in fact.copies if not ledger.undone_loads(each)):
            needed = copy.kind == "retraction" or (undone and any(map(series_of, copy.refs)))
            if needed or not (fact.retracted or copy.source in sources):
                sources.add(copy.source)
                yield copy.fields()


def _digest(*parts: object) -> str:
    return "tt-" + sha256("\n".join(map(str, parts)).encode()).hexdigest()[:24]


def _choice(writing: Writing, name: str, allowed: tuple[str, ...]) -> str:
    if (chosen := writing.choices.get(name) or allowed[0]) not in allowed:
        raise TagtrailError(f"the {name} {chosen!r} is not one of {', '.join(allowed)}")
    return chosen
