"""Plain R4: one Encounter whose locations are the patient's whole path."""

from collections.abc import Iterator

from streams.events.names import identifier_key
from streams.formats.fhir import codes
from streams.formats.fhir.shapes import Json
from streams.formats.fhir.values import concept, without_blanks
from streams.formats.fhir.writer.clinical import Clinical, about
from streams.formats.fhir.writer.draft import Draft
from streams.formats.fhir.writer.person import patient_resource
from streams.formats.fhir.writer.places import add_area, add_place, add_vehicle
from streams.formats.fhir.writer.story import Story, Time, arrival, departure
from streams.tracking import Patient
from streams.tracking.path import Stay, Transport

EMERGENCY = {"system": codes.ACT_CODE, "code": "EMER", "display": "emergency"}

_DISCHARGES = {"discharged": "home", "refused_care": "aadvice", "deceased": "exp"}


def plain_bundle(story: Story) -> Json:
    draft, key = Draft(story.writing.incident), identifier_key(story.patient.name)
    patient = draft.add("Patient", key, patient_resource(story))
    encounter = draft.add("Encounter", key, encounter_resource(story, draft, patient))
    clinical = Clinical(story)
    for piece in *clinical.of_person(story.details), *clinical.of_facts(story.facts):
        draft.add(piece.type, f"{key}\n{piece.key}", about(piece, patient, encounter))
    bundle: Json = without_blanks(draft.bundle("collection", key, story.stamp(story.writing.now)))
    return bundle


def status_of(patient: Patient) -> str:
    return "finished" if patient.course.path.status == "released" else "in-progress"


def encounter_identifiers(story: Story) -> list[Json]:
    missions = ({"system": system, "value": number} for number, system in story.missions.items())
    return [{"system": codes.OWN_INCIDENT, "value": story.writing.incident}, *missions]


def encounter_resource(story: Story, draft: Draft, patient: Json) -> Json:
    row, path = story.patient.row(), story.patient.course.path
    ended = path.since if row.status == "released" else None
    discharge = _DISCHARGES.get("deceased" if row.deceased else row.disposition or "")
    discharge = discharge if ended or row.deceased else None
    colour = (codes.SCT, codes.COLOURS[row.triage]) if row.triage in codes.COLOURS else None
    return {
        "identifier": encounter_identifiers(story),
        "status": status_of(story.patient),
        "class": EMERGENCY,
        "priority": row.triage
        and concept(colour, (codes.OWN_CATEGORY, row.triage), text=row.triage),
        "subject": patient,
        "period": story.period(story.began(), Time(ended) if ended else None),
        "hospitalization": discharge
        and {"dischargeDisposition": concept((codes.HL7 + "discharge-disposition", discharge))},
        "location": list(_history(story, draft)),
    }


def _history(story: Story, draft: Draft) -> Iterator[Json]:
    """Each stay, the way on from it, and the destination if that was not reached."""
    leaving: dict[int, list[Transport]] = {}
    for transport in story.patient.transports:
        leaving.setdefault(id(transport.origin), []).append(transport)
    for stay in None, *story.patient.stays:
        if stay:
            yield _stay(story, draft, stay)
        for transport in leaving.get(id(stay), ()):
            yield from _transport(story, draft, transport)


def _stay(story: Story, draft: Draft, stay: Stay) -> Json:
    place = add_place(draft, stay.spot, story.reported.get(stay.spot))
    return {
        "location": add_area(draft, stay.spot, place, stay.area) if stay.area else place,
        "status": "active" if stay.open else "completed",
        "period": story.period(arrival(stay), departure(stay)),
    }


def _transport(story: Story, draft: Draft, transport: Transport) -> Iterator[Json]:
    vehicle = transport.vehicle
    yield {
        "location": add_vehicle(draft, vehicle) if vehicle else {"display": "In transit"},
        "status": "active" if transport is story.patient.course.path.transport else "completed",
        "physicalType": concept(codes.VEHICLE if vehicle else codes.OWN_TRANSIT),
        "period": story.period(departure(transport), arrival(transport.reached)),
    }
    if (bound := transport.destination) and (
        transport.reached is None or transport.ended_elsewhere
    ):
        yield {
            "location": add_place(draft, bound, story.reported.get(bound)),
            "status": "planned",
            "period": story.period(None if transport.eta is None else Time(transport.eta), None),
        }
