"""What the Swiss and the Czech document share.

A report that came in is the starting point. What was retracted leaves it, and what others have
reported since is added. Its mission is written anew only if it no longer tells the truth.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from streams.events.names import identifier_key
from streams.formats.fhir import codes
from streams.formats.fhir.dialects import Dialect
from streams.formats.fhir.package import Node
from streams.formats.fhir.reader.clinical import time_name
from streams.formats.fhir.reader.mission import is_field
from streams.formats.fhir.reader.places import is_vehicle, vehicle_name
from streams.formats.fhir.rules import errors_in
from streams.formats.fhir.shapes import Json
from streams.formats.fhir.values import codes_at, concept, every, references, without_blanks
from streams.formats.fhir.writer.clinical import Clinical, Piece, about, mission_time_in
from streams.formats.fhir.writer.draft import Draft, Section, resource_id
from streams.formats.fhir.writer.kept import Kept, claim
from streams.formats.fhir.writer.person import patient_resource, update_patient
from streams.formats.fhir.writer.places import add_place, add_vehicle
from streams.formats.fhir.writer.plain import EMERGENCY
from streams.formats.fhir.writer.story import Leg, Story, Time, time_of
from streams.tracking.facts import Fact
from streams.tracking.places import Spot

FURTHER = (Section("Further reports", (codes.OWN_FACT, "further-reports")),)

_ENTRY = re.compile(r"Bundle\.entry\[(\d+)\]\.resource")
_TOO_LONG = "a report holds one scene and one destination; --as fhir has the whole path"


class Report(ABC):
    dialect: ClassVar[Dialect]
    title: ClassVar[str]
    profiles: ClassVar[dict[str, str]]
    """By type of resource."""
    sections: ClassVar[dict[str, tuple[Section, ...]]]
    """By the topic of a piece."""
    single: ClassVar[frozenset[str]] = frozenset()
    """Topics whose section takes one entry, the latest."""
    remedies: ClassVar[dict[str, str]]
    """What to tell the user, by the element that breaks a rule."""

    def __init__(self, story: Story, kept: Kept | None) -> None:
        self.story, self.kept = story, kept
        sender = story.writing.choices.get("sender")
        self.extra = story.settings.extra | ({"service_name": sender} if sender else {})
        self.draft, self.key = Draft(story.writing.incident), identifier_key(story.patient.name)
        self.clinical = Clinical(story, czech=self.dialect == "cz-ems")
        self.leg = self._leg()
        self.intact = self._mission_still_holds()
        self.number = self._mission_number()
        self._dropped = kept.withdrawn() | self._superseded(kept) if kept else set()
        self.facts = list(self._untold())
        self.patient: Json = {}
        self.encounter: Json | None = None

    def bundle(self) -> Json:
        kept, draft = self.kept, self.draft
        if kept:
            kept.restore(draft, self._dropped)
        self._add_patient()
        self._add_mission()
        self._add_pieces()
        composition = self._add_composition()
        if kept and not self.intact:
            self._drop_places_left_behind(kept)
        self.finish(composition, draft.narrate())
        stamp = self.story.stamp(self.story.writing.now)
        bundle: Json = without_blanks(
            draft.bundle("document", f"{self.dialect}\n{self.key}", stamp)
        )
        self._claim(bundle)
        return bundle

    @abstractmethod
    def adapt_patient(self, patient: Json) -> None:
        """Bring a newly made Patient within the guide's rules."""

    @abstractmethod
    def number_mission(self, encounter: Json) -> None:
        """Give the Encounter its mission number, in the guide's way."""

    @abstractmethod
    def write_mission(self, encounter: Json) -> None:
        """Fill the Encounter from `leg`, and add what goes with it."""

    def complete(self, encounter: Json) -> None:  # noqa: B027
        """Add what a lone Encounter, or a new one, lacks to stand in a document."""

    @abstractmethod
    def service(self) -> Json:
        """The Organization that issues the report."""

    @abstractmethod
    def finish(self, composition: Json, lines: list[str]) -> None:
        """`lines` is the report as text."""

    def place(self, spot: Spot) -> Json:
        """The resource that came in for this place, or a new one."""
        if kept := self.kept:
            book = self.story.writing.tracker.places
            for node in kept.places():
                name = node.content.get("name") if node.type == "Location" else None
                if name and book.spot(name) is spot and (reference := kept.reference(node)):
                    return reference
        postal = self.dialect == "ch-ems"
        return add_place(self.draft, spot, self.story.reported.get(spot), postal=postal)

    def add(self, piece: Piece, path: tuple[Section, ...]) -> Json:
        content = about(piece, self.patient, self.encounter)
        reference = self.draft.add(piece.type, f"{self.key}\n{piece.key}", content)
        self.draft.file(path, reference, piece.line)
        return reference

    def take_time(self, name: str) -> Time | None:
        """A mission time that has an element of its own, and so needs no Observation."""
        fact = next((fact for fact in self.facts if mission_time_in(fact) == name), None)
        self.facts = [each for each in self.facts if each is not fact]
        return time_of(fact) if fact else None

    def take_urgency(self, scale: str) -> str | None:
        scored = [f for f in self.facts if f.body.get("scale") == scale and "level" in f.body]
        self.facts = [each for each in self.facts if each not in scored[-1:]]
        return scored[-1].body["level"] if scored else None

    def new_vehicle(self, name: str) -> Json | None:
        """None if the report that came in has it."""
        locations = (r for r in self.draft.entries.values() if r["resourceType"] == "Location")
        if any(is_vehicle(each) and vehicle_name(each) == name for each in locations):
            return None
        return add_vehicle(self.draft, name)

    def _leg(self) -> Leg:
        kept = self.kept
        left = [each.body["at"] for each in kept.moves("departed") if each.stands] if kept else []
        leg = self.story.leg(left[0] if left else None)
        book = self.story.writing.tracker.places
        # The crew's own times come first: others may have seen the patient there earlier.
        for said in kept.moves("arrived") if kept else ():
            if said.stands and book.spot(said.body["place"]) is leg.scene:
                leg.on_scene = Time(said.body["at"], "time_estimated" not in said.body)
        visited = {stay.spot for stay in self.story.patient.stays}
        if visited - {leg.scene, leg.destination}:
            self.story.remark(_TOO_LONG)
        return leg

    def _mission_still_holds(self) -> bool:
        if not (kept := self.kept) or not kept.main:
            return False
        mission = [s for s in kept.said if s.body["kind"] == "location" or s.node is None]
        if not all(each.stands for each in mission if each.body["kind"] != "identity"):
            return False
        known = sum(map(bool, (self.leg.on_scene, self.leg.left_scene, self.leg.at_destination)))
        return known <= sum(each.body["kind"] == "location" for each in mission)

    def _mission_number(self) -> str:
        if self.kept and self.kept.account.mission_number:
            return self.kept.account.mission_number
        number = next(reversed(self.story.missions), None) or self.extra.get("mission_number")
        return number or self.story.writing.incident

    def _untold(self) -> Iterator[Fact]:
        """The facts that the report which came in does not have already."""
        said = self.kept.said if self.kept else []
        told = {claim(each.body) for each in said if each.node and each.node not in self._dropped}
        implied = {claim(each.body) for each in said if self.intact and not each.node}
        facts = [fact for fact in self.story.facts if claim(fact.body) not in told]
        # A reader infers no disposition from a report that states one, so state all or none.
        states = any("disposition" in f.body and claim(f.body) not in implied for f in facts)
        for fact in facts:
            other = (
                mission_time_in(fact)
                and fact.body["extra"].get("mission", self.number) != self.number
            )
            needed = claim(fact.body) not in implied or (states and "disposition" in fact.body)
            if needed and not other and fact.body["kind"] != "location":
                yield fact

    def _superseded(self, kept: Kept) -> set[Node]:
        if self.intact:
            return set()
        case = kept.account.case
        nodes = {n for n in case.of_type("Observation") if time_name(n) in codes.MOVING_TIMES}
        names = [vehicle_name(node.content) for node in kept.vehicles]
        if self.leg.left_scene and names[:1] != [self.leg.vehicle]:
            nodes |= set(kept.vehicles)
        if self.dialect == "cz-ems":
            nodes |= {n for n in case.of_type("Encounter") if n is not kept.main and is_field(n)}
            nodes |= set(case.of_type("ServiceRequest"))
        return nodes

    def _add_patient(self) -> None:
        kept = self.kept
        reference = kept and kept.reference(kept.account.case.patient)
        stands = kept and all(s.stands for s in kept.said if s.body["kind"] == "identity")
        self.patient = reference or self.draft.add("Patient", self.key, {})
        patient = self.draft.target(self.patient)
        if kept and reference and stands:
            if update_patient(patient, self.story, kept.account):
                filled = without_blanks(patient)
                patient.clear()
                patient |= filled
                self.adapt_patient(patient)
            return
        for name in patient.keys() - {"resourceType", "id"}:
            del patient[name]
        patient |= without_blanks(patient_resource(self.story))
        self.adapt_patient(patient)

    def _add_mission(self) -> None:
        kept, incident = self.kept, self.story.writing.incident
        self.encounter = kept.reference(kept.main) if kept else None
        if (
            not self.encounter
            and kept
            and kept.account.case.is_subject
            and not self.story.patient.stays
        ):
            return  # a report with no mission, such as a bare PDF, is returned as such
        self.encounter = self.encounter or self.draft.add(
            "Encounter", self.key, {"class": EMERGENCY}
        )
        encounter = self.draft.target(self.encounter)
        others = [
            i for i in every(encounter, "identifier") if i.get("system") != codes.OWN_INCIDENT
        ]
        encounter["identifier"] = others
        self.number_mission(encounter)
        if self.number != incident:
            use = "secondary" if self.dialect == "cz-ems" else None
            others.append({"use": use, "system": codes.OWN_INCIDENT, "value": incident})
        if self.intact:
            self.complete(encounter)
            return
        over = self.leg.at_destination or self.story.patient.course.path.status == "released"
        encounter |= {"status": "finished" if over else "in-progress", "subject": self.patient}
        self.write_mission(encounter)
        self.complete(encounter)

    def mission_system(self) -> str:
        usual = self.extra.get("mission_system", codes.OWN_MISSION)
        return self.story.missions.get(self.number, usual)

    def _add_pieces(self) -> None:
        details = dict(self.story.details)
        for said in self.kept.said if self.kept else ():
            if said.body["kind"] == "identity":
                details = _beyond(details, said.body)
        pieces = [*self.clinical.of_person(details), *self.clinical.of_facts(self.facts)]
        latest = {piece.topic: piece for piece in pieces}
        for piece in pieces:
            path = self.sections.get(piece.topic, FURTHER)
            if piece.topic in self.single and (
                piece is not latest[piece.topic] or self._has(path, piece)
            ):
                path = FURTHER
            self.add(piece, path)

    def _has(self, path: tuple[Section, ...], piece: Piece) -> bool:
        """Whether the report that came in has such an Observation in that section."""
        if not self.kept or not (composition := self.kept.account.case.composition):
            return False
        entries = every(self.draft.section(path), "entry")
        found = (self.kept.account.package.resolve(entry, composition) for entry in entries)
        code = codes_at(piece.content, "code")[0]
        return any(code in codes_at(node.content, "code") for node in found if node)

    def _add_composition(self) -> Json:
        kept, story = self.kept, self.story
        reference = kept and kept.reference(kept.account.case.composition)
        if reference:
            composition = self.draft.target(reference)
        else:
            service = self.draft.add("Organization", "service", self.service())
            name = resource_id(story.writing.incident, "Composition", self.key)
            content = {
                "identifier": {"system": "urn:ietf:rfc:3986", "value": f"urn:uuid:{name}"},
                "status": "final" if self.leg.at_destination or self.intact else "preliminary",
                "type": concept(codes.EMS_REPORT),
                "date": story.stamp(story.writing.now),
                "author": [service],
                "title": self.title,
                "custodian": service,
            }
            composition = self.draft.target(self.draft.add("Composition", self.key, content))
            self._list_the_rest()
        composition.setdefault("subject", self.patient)
        composition.setdefault("encounter", self.encounter)
        composition["section"] = self.draft.sections
        if (
            reference
            and kept
            and (self.draft.changed or kept.withdrawn() or not self._same_person(kept))
        ):
            # The author's attestation does not cover what Tagtrail changed.
            composition |= {"status": "amended", "date": story.stamp(story.writing.now)}
            composition |= {"attester": None, "text": None}
        return composition

    def _drop_places_left_behind(self, kept: Kept) -> None:
        """A document has nothing that its Composition does not lead to."""
        used = {each["reference"] for each in references(list(self.draft.entries.values()))}
        for node in kept.places():
            reference = kept.reference(node)
            if reference and used.isdisjoint((reference["reference"], node.label)):
                del self.draft.entries[reference["reference"]]

    def _same_person(self, kept: Kept) -> bool:
        patient = kept.account.case.patient
        now = without_blanks(self.draft.target(self.patient))
        return patient is not None and all(
            now.get(name) == patient.content.get(name) for name in ("name", "gender", "birthDate")
        )

    def _list_the_rest(self) -> None:
        """Resources that came with no document need a section to be part of this one."""
        for node in self.kept.nodes if self.kept else ():
            if (
                self.kept
                and node is not self.kept.main
                and (reference := self.kept.reference(node))
            ):
                self.draft.file(FURTHER, reference, node.label)

    def _claim(self, bundle: Json) -> None:
        resources = [bundle, *every(bundle, "entry.resource")]
        errors = errors_in(bundle, self.dialect)
        for error in errors:
            element = _ENTRY.sub(
                lambda m: resources[int(m[1]) + 1]["resourceType"], error.element or ""
            )
            element = re.sub(r"\[\d+\]", "", element)
            remedy = self.remedies.get(element) or f"{element} breaks the rule {error.rule}"
            self.story.remark(f"does not claim {self.dialect}: {remedy}")
        for resource in resources:
            if errors:
                resource.get("meta", {}).pop("profile", None)
                if not resource.get("meta"):
                    resource.pop("meta", None)
            elif profile := self.profile_of(resource):
                resource.setdefault("meta", {}).setdefault("profile", [profile])

    def profile_of(self, resource: Json) -> str | None:
        return self.profiles.get(resource["resourceType"])


def _beyond(details: Json, told: Json) -> Json:
    """The personal details that an identity event does not have."""
    left = {name: value for name, value in details.items() if value != told.get(name)}
    for name in left.keys() & {"needs", "allergies", "attachments"}:
        left[name] = [item for item in left[name] if item not in told.get(name, ())]
    return left
