"""Who the patient is: identifiers, links, names, contacts, attachments and death."""

import base64
import re
from collections.abc import Iterator
from hashlib import sha256
from typing import get_args

import orjson
from pydantic import TypeAdapter, ValidationError

from streams import limits
from streams.events.blob import Blob
from streams.events.fields import BirthDate, Sex
from streams.events.names import is_placeholder, names_nobody
from streams.events.provisional import provisional_number
from streams.formats.fhir import codes
from streams.formats.fhir.identifiers import bare_value, flaw, from_fhir, is_dummy, type_of
from streams.formats.fhir.package import Node, base_of, content_of, logical_id, named_identifier
from streams.formats.fhir.reader.account import Account
from streams.formats.fhir.shapes import Json
from streams.formats.fhir.values import (
    address_line,
    codes_at,
    every,
    extension,
    extensions,
    first,
    full_name,
    wording,
)
from streams.formats.record_numbers import OF_A_GROUP, OF_A_VISIT

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_BIRTH_DATE = TypeAdapter[str](BirthDate)
_NAME_USES = {"official": -2, "usual": -1, "nickname": 1, "maiden": 2, "old": 2}


def identifiers_of(account: Account) -> list[str]:
    """Never empty. The first is the one that events are filed under."""
    case = account.case
    if case.patient is None:
        return [_named_only(account)]
    own = _usable(account, case.patient, every(case.patient.content, "identifier"))
    record = case.patient.content.get("id", "")
    if not own:
        own = [_stand_in(account, case.patient)]
        if not account.nines:
            account.warn(case.patient, f"has no usable identifier, so it is filed as {own[0]}")
    elif _UUID.fullmatch(record) and not (case.nodes or account.package.is_document):
        # A bulk export has its encounters in another file, where this is all that they name.
        own.append(f"Patient|{record}")
    others = linked(account, case.patient, every(case.patient.content, "link.other"))
    return list(dict.fromkeys([*own, *others]))


def _usable(account: Account, node: Node, given: list[Json]) -> list[str]:
    """A visit's number serves only where there is no other."""
    usable, of_a_visit = list[str](), list[str]()
    for each in given:
        if not (identifier := from_fhir(each, account.source)):
            continue
        if names_nobody(identifier) and not names_nobody(identifier, account.tag_issuers):
            account.nines[identifier] = None
        elif is_placeholder(identifier) or is_dummy(each):
            account.warn(node, f"{identifier[:200]} is a placeholder, and identifies nobody")
        elif type_of(each) in OF_A_GROUP or _is_mission_number(account, each):
            account.warn(node, f"{identifier[:200]} can be several people's, so it joins nobody")
        elif len(identifier) > limits.IDENTIFIER_LENGTH:
            account.warn(node, f"an identifier is over {limits.IDENTIFIER_LENGTH} characters long")
        else:
            _check(account, node, each)
            (of_a_visit if type_of(each) in OF_A_VISIT else usable).append(identifier)
    return usable or of_a_visit[:1]


def _is_mission_number(account: Account, identifier: Json) -> bool:
    """A number that only happens to equal the mission's is under another system."""
    same = (identifier.get("system"), identifier.get("value")) == account.mission_identifier
    return same or codes.MISSION_NUMBER in codes_at(identifier, "type")


def _check(account: Account, node: Node, identifier: Json) -> None:
    if found := flaw(identifier.get("system"), value := bare_value(identifier)):
        account.warn(node, f"{value[:60]}: {found[1]}; it was kept")


def _named_only(account: Account) -> str:
    case = account.case
    node, given = case.nodes[0], named_identifier(case.reference)
    if usable := _usable(account, node, [given] if given else []):
        return usable[0]
    target = first(case.reference, "reference") or ""
    if not (named := logical_id(target)) or is_placeholder(named[1]):
        return next(iter(account.nines), None) or _provisional(account)
    # Each server has a Patient/17. A UUID must stay as it is, to meet its Patient in another file.
    base = None if _UUID.fullmatch(named[1]) or named[0] != "Patient" else base_of(node.url)
    identifier = "|".join(named) if base is None else f"{base}/{'|'.join(named)}"
    account.warn(node, f"{target} is not among these resources, so it is filed as {identifier}")
    return identifier


def _provisional(account: Account) -> str:
    """For resources whose subject is nobody in particular. A visit's number keeps its editions."""
    case = account.case
    node = next(iter(case.of_type("Encounter")), case.nodes[0])
    given = (each for each in every(node.content, "identifier") if type_of(each) in OF_A_VISIT)
    visit = next(filter(None, (from_fhir(each, account.source) for each in given)), None)
    if visit and not names_nobody(visit):
        number = provisional_number("FHIR", account.source, visit)
    else:
        told = orjson.dumps([each.content for each in case.nodes], option=orjson.OPT_SORT_KEYS)
        number = provisional_number("FHIR", node.url, told.decode(), case.earlier_twins)
    account.warn(node, f"its subject identifies nobody, so it is filed as {number}")
    return number


def _stand_in(account: Account, patient: Node) -> str:
    """Senders reuse ids such as `1`, and a mission may have two patients. Neither may join."""
    url, record = patient.url or "", patient.content.get("id", "")
    if unique := _UUID.fullmatch(url.removeprefix("urn:uuid:")) or _UUID.fullmatch(record):
        return f"Patient|{unique[0]}"
    composition = account.package.composition
    report = first(content_of(composition), "identifier.value")
    if account.mission_identifier and report == account.mission_identifier[1]:
        report = None  # the mission's other patients have it too
    told = report or [node.content for node in account.case.nodes]
    named = [told, url, record or patient.content] if report else [told, url, patient.content]
    named += [account.case.earlier_twins] if account.case.earlier_twins else []
    return "Patient|" + sha256(orjson.dumps(named, option=orjson.OPT_SORT_KEYS)).hexdigest()[:16]


def linked(account: Account, patient: Node, others: list[Json]) -> Iterator[str]:
    """Each type of link says that the other record is of the same person."""
    for reference in others:
        other = account.package.resolve(reference, patient, "Patient", "RelatedPerson")
        target = reference.get("reference", "")
        if other and other.type == "Patient":
            yield from _usable(account, other, every(other.content, "identifier"))
        elif other or "RelatedPerson" in (reference.get("type"), *target.split("/")):
            continue
        elif identifier := named_identifier(reference):
            yield from _usable(account, patient, [identifier])
        else:
            account.warn(patient, f"the linked {target[:200]} is not here, so nothing was joined")


def read_person(account: Account) -> None:
    node = account.case.patient
    patient = node.content if node else {}
    fields = _demographics(account, patient) if not _superseded(account, node) else {}
    fields |= account.details
    allergies = account.case.of_type("AllergyIntolerance")
    fields["allergies"] = [wording(n.content.get("code")) for n in allergies if _holds(n.content)]
    fields["attachments"] = list(_attachments(account))
    fields["extra"] = dict(_extras(account, patient))
    also, most = account.identifiers[1:], limits.IDENTIFIERS_PER_EVENT
    told = len(account.events)
    account.emit("identity", account.written, None, also=also[:most], **fields)
    # The links must not be lost with a detail that cannot be taken.
    for start in range(most if len(account.events) > told else 0, max(len(also), 1), most):
        account.emit("identity", account.written, None, also=also[start : start + most])
    # Apart, so that the other events keep the ids under which they may be stored.
    nines = [each for each in account.nines if each not in account.identifiers]
    if nines and not account.is_retracted():
        account.emit("identity", account.written, None, also=nines[:most])
    _read_death(account, node)


def _superseded(account: Account, node: Node | None) -> bool:
    """Whether the record that replaces this one is at hand, and says who the patient is."""
    return node is not None and any(
        account.package.resolve(link.get("other"), node, "Patient")
        for link in every(node.content, "link")
        if link.get("type") == "replaced-by"
    )


def _holds(allergy: Json) -> bool:
    return not {"refuted", "entered-in-error"} & set(
        every(allergy, "verificationStatus.coding.code")
    )


def chosen_name(patient: Json) -> Json | None:
    names = [
        name for name in every(patient, "name") if name.get("use") not in ("anonymous", "temp")
    ]
    return min(names, key=lambda name: _NAME_USES.get(name.get("use"), 0), default=None)


def _demographics(account: Account, patient: Json) -> Json:
    name = chosen_name(patient)
    given = " ".join(every(name, "given")) or None
    sex = patient.get("gender", "").strip().lower() or None
    if sex and sex not in get_args(Sex):
        account.warn(None, f"gender: {sex[:60]!r} is not one of {', '.join(get_args(Sex))}")
        sex = None
    return {
        "family_name": first(name, "family") or (None if given else first(name, "text")),
        "given_name": given,
        "sex": sex,
        "birth_date": _birth_date(account, patient.get("birthDate")),
        "languages": [wording(each) for each in every(patient, "communication.language")],
        "contacts": list(_contacts(patient)),
    }


def _birth_date(account: Account, text: str | None) -> str | None:
    try:
        return _BIRTH_DATE.validate_python(text.partition("T")[0]) if text else None
    except ValidationError:
        account.warn(None, f"birthDate: {str(text)[:60]!r} is not a date such as 1980-03-21")
        return None


def _contacts(patient: Json) -> Iterator[Json]:
    if own := _reachable(patient):
        yield own | {"relation": "self"}
    for contact in every(patient, "contact"):
        role = extension(contact, codes.CH + "ext-personrole").get("valueCodeableConcept")
        name, reachable = full_name(contact.get("name")), _reachable(contact)
        if name or reachable:
            relation = wording(role or first(contact, "relationship"))
            yield reachable | {"name": name, "relation": relation}


def _reachable(holder: Json) -> Json:
    found = {"address": address_line(first(holder, "address"))}
    for telecom in reversed(every(holder, "telecom")):
        if telecom.get("system") in ("phone", "email"):
            found[telecom["system"]] = telecom.get("value")
    return {name: value for name, value in found.items() if value}


def _extras(account: Account, patient: Json) -> Iterator[tuple[str, str | None]]:
    identification = extension(patient, codes.CH + "ext-identification")
    for part in "medium", "source":
        said = (
            wording(each.get("valueCodeableConcept")) for each in extensions(identification, part)
        )
        yield f"identification_{part}", ", ".join(filter(None, said))
    origins = extensions(patient, codes.CH_CORE + "ch-core-patient-ech-11-placeoforigin")
    yield "place_of_origin", ", ".join(c for o in origins for c in every(o, "valueAddress.city"))
    # A policy can cover a family, so its numbers join nobody.
    for coverage in account.case.of_type("Coverage"):
        for identifier in every(coverage.content, "identifier"):
            if identifier.get("system") == codes.INSURANCE_CARD and "value" in identifier:
                _check(account, coverage, identifier)
                yield "insurance_card", bare_value(identifier)


def _attachments(account: Account) -> Iterator[Json]:
    case = account.case
    forms = extensions(content_of(case.composition), codes.PRESENTED_FORM)
    found = [each for form in forms for each in every(form, "valueAttachment")]
    found += every(content_of(case.patient), "photo")
    for node in case.of_type("DocumentReference"):
        is_logo = codes.CZ_CORE + "cz-logo" in every(node.content, "meta.profile")
        if not is_logo and node.content.get("status") != "entered-in-error":
            found += every(node.content, "content.attachment")
    for attachment in found:
        if "data" not in attachment or attachment.get("title") == codes.OWN_FORM_TITLE:
            continue
        try:
            data = base64.b64decode("".join(attachment["data"].split()), validate=True)
        except ValueError:
            account.warn(None, "an attachment is not in base64; it was left out")
            continue
        media_type = attachment.get("contentType", "application/octet-stream")
        account.blobs.append(blob := Blob(data, media_type[: limits.NAME_LENGTH]))
        yield {"digest": blob.digest, "media_type": media_type, "name": attachment.get("title")}


def _read_death(account: Account, node: Node | None) -> None:
    """Of the several ways in which a report tells of one death, the most exact gives the time."""
    moments = [account.death] if account.death else []
    if node and (node.content.get("deceasedBoolean") or "deceasedDateTime" in node.content):
        moments.insert(0, account.time(node, node.content, "deceasedDateTime") or account.handover)
    told = any(getattr(event, "disposition", None) == "deceased" for event, _ in account.events)
    if moments and not told:
        moment = min(moments, key=lambda each: each.estimated)
        account.emit("care", moment, None, disposition="deceased")
