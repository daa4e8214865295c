"""From FHIR resources to events."""

from collections.abc import Iterator

from streams.errors import UnreadableInput
from streams.formats.fhir.exercise import is_labelled
from streams.formats.fhir.package import Package, packages
from streams.formats.fhir.reader.account import Account
from streams.formats.fhir.reader.cases import Case, sort_into_cases
from streams.formats.fhir.reader.clinical import read_clinical
from streams.formats.fhir.reader.mission import Mission, mission_numbers
from streams.formats.fhir.reader.person import identifiers_of, read_person
from streams.formats.fhir.reader.visit import read_visits
from streams.formats.fhir.syntax import NDJSON, Parsed, parse
from streams.formats.fhir.values import exact_time
from streams.formats.reading import Item, Message, Notice, Problem, Reading

_NOBODY = "nothing here is about a patient: there is no Patient, and no resource names one"
_VOID = "is entered-in-error, so it is not read; if an earlier edition came, retract its events"


def read(data: bytes, reading: Reading) -> Iterator[Item]:
    """Each bundle is a message. Loose resources refer to each other, so together they are one."""
    loose: list[Parsed] = []
    for item in parse(data, reading.options.choices.get("encoding")):
        if not isinstance(item, Parsed):
            yield item
            continue
        for fault in item.faults:
            if fault.lost:
                yield Notice(item.where, f"{fault.path} {fault.text}; it was left out")
        if item.resource["resourceType"] == "Bundle":
            yield from _read_message([item], reading)
        else:
            loose.append(item)
    if loose:
        yield from _read_message(loose, reading)


def packages_in(parts: list[Parsed]) -> Iterator[Package]:
    return packages((part.resource, part.where or part.resource["resourceType"]) for part in parts)


def read_case(case: Case, reading: Reading) -> Account:
    if case.composition and case.composition.content.get("status") == "entered-in-error":
        raise UnreadableInput(_VOID, field="status", where=case.composition.label)
    account = Account(case, reading)
    if mission := Mission.of(account):
        account.mission_identifier = mission.identifier
    # An earlier record of the patient, say, belongs to the incident of the report that has it.
    others = mission_numbers(case.package) if case.package.is_ems_report and not mission else []
    account.choose_incident(others)
    account.open(identifiers_of(account))
    if mission:
        mission.read()
    read_visits(account, [n for n in case.of_type("Encounter") if not mission or n not in mission])
    read_clinical(account)
    read_person(account)
    account.spare_what_stands()
    return account


def _read_message(parts: list[Parsed], reading: Reading) -> Iterator[Item]:
    where = parts[0].where if len(parts) == 1 else None
    raw = b"\n".join(part.raw for part in parts)
    media_type = parts[0].media_type
    if len(parts) > 1 and media_type.endswith("json"):
        media_type = NDJSON
    accounts: list[Account] = []
    failures: dict[str, UnreadableInput] = {}
    is_exercise = False
    for package in packages_in(parts):
        is_exercise |= is_labelled(package)
        cases, remarks = sort_into_cases(package)
        yield from (Notice(where, remark) for remark in remarks)
        for case in cases:
            try:
                accounts.append(read_case(case, reading))
            except UnreadableInput as error:
                failures.setdefault(str(error), error)
    if not accounts and not failures:
        failures[_NOBODY] = UnreadableInput(_NOBODY)
    if failures:
        failure, *more = failures.values()
        reason = failure.reason + (f" (and {len(more)} more like it)" if more else "")
        reason += "; the other patients in it are stored" if accounts else ""
        yield Problem(
            ", ".join(filter(None, (where, failure.where))) or None, reason, raw, failure.field
        )
    for account in accounts:
        yield from (Notice(where, warning) for warning in account.warnings)
    if accounts:
        yield Message(
            where,
            raw,
            media_type,
            [event for account in accounts for event, _ in account.events],
            sent_at=exact_time(parts[0].resource.get("timestamp")),
            mode="exercise" if is_exercise else None,
            attachments=[blob for account in accounts for blob in account.blobs],
        )
