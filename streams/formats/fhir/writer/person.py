"""The Patient resource."""

from streams.events.names import identifier_key
from streams.formats.fhir import codes
from streams.formats.fhir.identifiers import TAG_TYPE, from_fhir, to_fhir
from streams.formats.fhir.reader.account import Account
from streams.formats.fhir.reader.person import chosen_name
from streams.formats.fhir.shapes import Json
from streams.formats.fhir.values import codes_at, coding, every, first
from streams.formats.fhir.writer.story import Story, Time
from streams.tracking.stand_ins import is_stand_in_name

_WHO = "name", "gender", "birthDate"


def patient_resource(story: Story) -> Json:
    details = story.details
    contacts = details.get("contacts", ())
    own = [each for each in contacts if each.get("relation") == "self"]
    return {
        "identifier": [to_fhir(each, story.settings) for each in story.patient.identifiers],
        "name": [_name(details)],
        "telecom": [telecom for each in own for telecom in _telecoms(each)],
        "gender": details.get("sex"),
        "birthDate": details.get("birth_date"),
        **story.dated("deceasedDateTime", _death(story)),
        "address": [{"text": each.get("address")} for each in own],
        "contact": [
            _contact(each)
            for each in contacts
            if each not in own and len(each) > ("relation" in each)
        ],
        "communication": [{"language": {"text": each}} for each in details.get("languages", ())],
    }


def update_patient(patient: Json, story: Story, account: Account) -> bool:
    """Bring a Patient that came in up to date, and leave the rest of it as it was.

    True if its name, sex or birth date has changed.
    """
    details = story.details
    patient["identifier"] = _identifiers(every(patient, "identifier"), story, account)
    name, now = chosen_name(patient), _name(details)
    was = first(name, "family") or first(name, "text"), " ".join(every(name, "given")).split()
    before = [patient.get(element) for element in _WHO]
    if (now["family"], now["given"]) != was:
        # With no name now, theirs was cleared or is a stand-in. R4 calls the latter `temp`.
        is_stand_in = not any(now.values()) and is_stand_in_name(was[0], " ".join(was[1]))
        patient["name"] = [(name or {}) | {"use": "temp"} if is_stand_in else now]
    told = next((event for event, _ in account.events if event.kind == "identity"), None)
    for element, detail in ("gender", "sex"), ("birthDate", "birth_date"):
        known = detail in details or getattr(told, detail, None)
        if known and details.get(detail) != patient.get(element):
            patient[element] = details.get(detail)
            patient.pop("_" + element, None)
    if changed := before != [patient.get(element) for element in _WHO]:
        patient.pop("text", None)  # the narrative would still tell of the old values
    said_dead = bool(patient.get("deceasedBoolean") or patient.get("deceasedDateTime"))
    if said_dead != bool(death := _death(story)):
        for element in "deceasedBoolean", "deceasedDateTime", "_deceasedDateTime":
            patient.pop(element, None)
        patient |= story.dated("deceasedDateTime", death)
    return changed


def _identifiers(given: list[Json], story: Story, account: Account) -> list[Json]:
    """Those that came in and have not been unlinked, then those learnt elsewhere."""
    issuers = story.settings.issuer_keys()
    waiting = {identifier_key(each, issuers): each for each in story.patient.identifiers}
    known, kept = set(waiting), []
    joined = {identifier_key(each, issuers) for each in account.identifiers}
    for each in given:
        key = identifier_key(from_fhir(each, account.source) or "", issuers)
        if key not in known | joined:
            kept.append(each)
        elif key in known:
            waiting.pop(key, None)
            kept.append(each)
            if "|" not in key and TAG_TYPE not in codes_at(each, "type"):
                each.setdefault("type", {}).setdefault("coding", []).append(coding(TAG_TYPE))
    return kept + [to_fhir(each, story.settings) for each in waiting.values()]


def _name(details: Json) -> Json:
    return {"family": details.get("family_name"), "given": details.get("given_name", "").split()}


def _death(story: Story) -> Time | None:
    if (at := story.patient.course.deceased_at) is None:
        return None
    deaths = (fact for fact in story.facts if fact.body.get("disposition") == "deceased")
    return Time(at, any(fact.exact and fact.time == at for fact in deaths))


def _telecoms(contact: Json) -> list[Json]:
    return [{"system": way, "value": contact[way]} for way in ("phone", "email") if way in contact]


def _contact(contact: Json) -> Json:
    return {
        "relationship": [{"text": contact.get("relation")}],
        "name": {"text": contact.get("name")},
        "telecom": _telecoms(contact),
        "address": {"text": contact.get("address")},
    }


def absent(reason: str = "unknown") -> Json:
    """Stands where a profile demands an element whose value nobody knows."""
    return {"extension": [{"url": codes.CORE + "data-absent-reason", "valueCode": reason}]}
