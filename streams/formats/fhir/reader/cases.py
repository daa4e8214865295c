"""Sorting a package's resources by the patient that they are about."""

from collections import Counter
from dataclasses import dataclass, field

import orjson

from streams.events.names import is_placeholder
from streams.formats.fhir.identifiers import bare_value, is_dummy
from streams.formats.fhir.package import Node, Package, content_of, logical_id, named_identifier
from streams.formats.fhir.shapes import Json
from streams.formats.fhir.values import every, first

_SUBJECTS = "subject", "patient", "beneficiary"
_ABOUT_A_PATIENT = frozenset(
    "Encounter Observation Procedure MedicationAdministration Condition AllergyIntolerance "
    "DocumentReference Coverage ServiceRequest CareTeam Communication Composition".split()
)


@dataclass(eq=False)
class Case:
    """What one package says of one patient."""

    package: Package
    patient: Node | None
    reference: Json | None = None
    """How the resources name a patient who is not in the package."""
    nodes: list[Node] = field(default_factory=list)
    is_subject: bool = False
    """True for the patient that a document is about."""
    earlier_twins: int = 0
    """How many cases before it say just the same, with no id or URL to show that they are one."""

    def of_type(self, name: str) -> list[Node]:
        return [node for node in self.nodes if node.type == name]

    @property
    def composition(self) -> Node | None:
        return self.package.composition if self.is_subject else None

    @property
    def label(self) -> str:
        return self.patient.label if self.patient else self.nodes[0].label


def sort_into_cases(package: Package) -> tuple[list[Case], list[str]]:
    """The cases, and remarks on what belongs to none."""
    sorter = _Sorter(package)
    remarks = []
    for node in package.nodes:
        if node.type in _ABOUT_A_PATIENT:
            if case := sorter.case_of(node):
                case.nodes.append(node)
            elif node.type != "DocumentReference":
                remarks.append(f"{node.label} names no patient; it was left out")
    cases = list(sorter.cases.values())
    _count_twins(cases)
    if sorter.subject:
        # A document may mention relatives and earlier records. They are not patients here.
        others = [c for c in cases if not c.is_subject and not _has_own_story(c)]
        remarks += [
            f"{case.label} is not the document's subject; it was left out"
            for case in others
            if not _linked(case, sorter.subject)
        ]
        cases = [case for case in cases if case.is_subject or _has_own_story(case)]
    return cases, remarks


def _is_blank(identifier: Json) -> bool:
    return is_placeholder(bare_value(identifier)) or is_dummy(identifier)


def _count_twins(cases: list[Case]) -> None:
    seen = Counter[bytes]()
    for case in cases:
        node = case.patient or next(iter(case.nodes), None)
        if node and not (node.url or "id" in node.content):
            told = [content_of(case.patient), *(each.content for each in case.nodes)]
            key = orjson.dumps(told, option=orjson.OPT_SORT_KEYS)
            case.earlier_twins = seen[key]
            seen[key] += 1


def _has_own_story(case: Case) -> bool:
    links = every(content_of(case.patient), "link")
    return bool(links or case.of_type("Encounter"))


def _linked(case: Case, subject: Case) -> bool:
    return (own := subject.patient) is not None and any(
        case.package.resolve(other, own, "Patient") is case.patient
        for other in every(own.content, "link.other")
    )


class _Sorter:
    def __init__(self, package: Package) -> None:
        self._package = package
        self.cases: dict[object, Case] = {n: Case(package, n) for n in package.of_type("Patient")}
        self.subject: Case | None = None
        if composition := package.composition:
            unnamed = "subject" not in composition.content and len(self.cases) == 1
            self.subject = next(iter(self.cases.values())) if unnamed else self._named(composition)
        if self.subject:
            self.subject.is_subject = True

    def case_of(self, node: Node) -> Case | None:
        if any(name in node.content for name in _SUBJECTS):
            return self._named(node)
        reference = node.content.get("encounter") or node.content.get("context")
        encounter = self._package.resolve(reference, node, "Encounter")
        return (encounter and self._named(encounter)) or self.subject

    def _named(self, node: Node) -> Case | None:
        reference = next((r for name in _SUBJECTS for r in every(node.content, name)), None)
        if patient := self._package.resolve(reference, node, "Patient"):
            return self.cases.setdefault(patient, Case(self._package, patient))
        target = first(reference, "reference") or ""
        identifier = named_identifier(reference)
        if self._is_of_nobody(reference, identifier):
            return self._unnumbered(node, reference)
        if identifier and not _is_blank(identifier):
            key: object = identifier.get("system"), identifier["value"]
        elif "Patient/" in target or target.startswith("urn:uuid:"):
            if self._package.resolve(reference, node):
                return None  # a group, a device or a place
            key = target
        else:
            return None
        return self.cases.setdefault(key, Case(self._package, None, reference))

    def _is_of_nobody(self, reference: Json | None, identifier: Json | None) -> bool:
        """For a subject who is a person, but has only a placeholder or a description."""
        if not reference or reference.get("type", "Patient") != "Patient":
            return False
        if named := logical_id(reference.get("reference", "")):
            nobody = named[0] == "Patient" and is_placeholder(named[1])
            return nobody and (not identifier or _is_blank(identifier))
        if identifier:
            return _is_blank(identifier)
        return "reference" not in reference and not self._package.of_type("Patient")

    def _unnumbered(self, node: Node, reference: Json | None) -> Case:
        """Only a document or an encounter says that two such resources are about one person."""
        package, holder = self._package, node
        if package.is_document and package.composition:
            holder = package.composition
        else:
            for name in "encounter", "context", "partOf":
                holder = package.resolve(first(holder.content, name), holder, "Encounter") or holder
            if holder is not node and (case := self._named_by_encounter(holder)):
                return case
        return self.cases.setdefault(holder, Case(package, None, reference))

    def _named_by_encounter(self, encounter: Node) -> Case | None:
        subject = first(encounter.content, "subject")
        unnumbered = self._is_of_nobody(subject, named_identifier(subject))
        return None if unnumbered else self._named(encounter)
