"""The elements that say who the patient is."""

from collections.abc import Iterator
from datetime import date

from streams.events.names import identifier_key, split_identifier
from streams.events.times import from_millis
from streams.formats.tep.draft import Draft
from streams.formats.tep.extensions import parameter
from streams.formats.tep.node import Node, coded, group, leaf
from streams.formats.tep.read_person import (
    CODED_EXTRAS,
    CONTACTS,
    EXTRAS,
    LISTS,
    PLAIN_EXTRAS,
    TEXTS,
    age_of,
    contact_of,
    extras_of,
    name_of,
    papers_of,
    said_in,
)
from streams.formats.tep.render import fits
from streams.formats.tep.snapshot import Fields, clipped, identifier_of
from streams.formats.tep.vocabulary import OURS, TAG_LIST, UNITS_PER_YEAR, UNKNOWN

_OWN_CONTACT, _RELATIVE = CONTACTS


def person_nodes(draft: Draft) -> Iterator[Node | None]:
    details = draft.patient.person.details
    extra: Fields = {}
    for fact in draft.facts:
        if fact.entry.kind == "identity":
            extra |= fact.body.get("extra", {})
    # Many systems go by the first ID, so those that came in TEP keep their order.
    order = {node: index for index, node in enumerate(draft.received("patientID"))}
    numbers = (_patient_id(draft, identifier) for identifier in draft.patient.identifiers)
    yield from sorted(numbers, key=lambda node: order.get(node, len(order)))
    yield _gender(draft, details.get("sex"), extra)
    yield _age(draft, details)
    yield _birth_date(draft, details.get("birth_date"))
    yield _personal_id(draft, details, extra.get("personalID"))
    yield from (leaf(name, details.get(field)) for name, field in TEXTS.items())
    yield from _lists(draft, details)
    yield from _contacts(draft, details.get("contacts", []))
    for name in EXTRAS:
        yield from _extra(draft, name, extra.get(name))
    _keep_layers(draft, extra)


def _patient_id(draft: Draft, identifier: str) -> Node:
    settings = draft.tracker.settings
    issuers = settings.issuer_keys()
    key = identifier_key(identifier, issuers)
    if original := draft.reused(
        "patientID", "PatientID", lambda n: identifier_key(identifier_of(n) or "", issuers) == key
    ):
        return original
    issuer, value = split_identifier(identifier)
    if issuer:
        source = coded("source", f"{OURS}:issuer", issuer)
    else:
        source = coded("source", TAG_LIST, next(iter(settings.tag_issuers), "TriageTag"))
    return group("patientID", leaf("ID", value), source)


def _gender(draft: Draft, sex: str | None, extra: Fields) -> Node | None:
    if sex != "other":
        return leaf("gender", (sex or UNKNOWN).title())
    word = extra.get("gender", "Other")
    return draft.additions.extend("./patient/gender", word, draft.substitutes.get(("gender", word)))


def _age(draft: Draft, details: Fields) -> Node:
    years, estimated = details.get("age"), details.get("age_estimated", False)
    for original in draft.originals if years is not None else ():
        node, said = original.patient.part("patientAge"), age_of(original)
        same = (said.get("age"), bool(said.get("age_estimated"))) == (years, estimated)
        if same and node.value("units") in UNITS_PER_YEAR and fits(node, "Age"):
            return node
    if years is None and (born := details.get("birth_date")):
        years, estimated = _years_since(born, draft), len(born) < len("2000-01-01")
    if years is None:
        # The schema has no unknown age. The extension says that this number means nothing.
        number, estimated = 0, True
        units: Node | None = draft.additions.extend("./patient/patientAge/units", UNKNOWN)
    else:
        unit = "Years" if years >= 2 or years % 1 == 0 else "Months" if years >= 1 / 12 else "Days"
        number, units = (
            int(years * UNITS_PER_YEAR[unit] + 0.02 * (unit != "Years")),
            leaf("units", unit),
        )
    return group("patientAge", leaf("age", number), leaf("estimated", estimated), units)


def _years_since(born: str, draft: Draft) -> float | None:
    today = from_millis(draft.began).astimezone(draft.zone or from_millis(0).tzinfo).date()
    birthday = date.fromisoformat(born + "-07-01"[len(born) - len("2000") :])
    if today.isoformat().startswith(born):  # the middle of this year may be yet to come
        birthday = min(birthday, today)
    years = today.year - birthday.year - (today.timetuple()[1:3] < birthday.timetuple()[1:3])
    if years < 0:
        return None
    return years or (today - birthday).days / UNITS_PER_YEAR["Days"]


def _birth_date(draft: Draft, born: str | None) -> Node | None:
    if born and len(born) < len("2000-01-01"):
        draft.additions.add("values", parameter(f"{OURS}:dateOfBirth", [born], "./patient"))
        return None
    return leaf("dateOfBirth", born)


def _personal_id(draft: Draft, details: Fields, papers: str | None) -> Node | None:
    name = {field: details.get(field) for field in ("given_name", "family_name")}
    if not papers and not any(name.values()):
        return None
    named = draft.reused("personalID", "Person", lambda node: name_of(node) == name)
    names = (
        named.all("PersonName")
        if named
        else [
            group(
                "PersonName",
                leaf("NameElement", name["given_name"], ElementType="FirstName"),
                leaf("NameElement", name["family_name"], ElementType="LastName"),
            )
        ]
    )
    holder = next((n for n in draft.received("personalID") if papers_of(n) == papers), None)
    return (holder or group("personalID")).with_children(*names)


def _lists(draft: Draft, details: Fields) -> Iterator[Node | None]:
    """Three elements feed `needs`. Each need goes back to the one that it came in."""
    homes: dict[tuple[str, str | None], str] = {}
    for name, field in LISTS.items():
        homes.setdefault((field, None), name)
        homes |= {(field, clipped(code)): name for n in draft.received(name) for code in n.codes()}
    for name, field in LISTS.items():
        items = [
            i for i in details.get(field, ()) if homes.get((field, i), homes[field, None]) == name
        ]
        original = draft.reused(name, "ValueList")
        yield coded(name, (original and original.value("ValueListURI")) or f"{OURS}:{name}", *items)


def _contacts(draft: Draft, contacts: list[Fields]) -> Iterator[Node]:
    own = [contact for contact in contacts if contact.get("relation") == "self"]
    relatives = [contact for contact in contacts if contact.get("relation") != "self"]
    yield from (_contact(draft, _OWN_CONTACT, contact) for contact in own[-1:])
    yield from (_contact(draft, _RELATIVE, contact) for contact in relatives)


def _contact(draft: Draft, name: str, contact: Fields) -> Node:
    lines = group("FreeTextAddress", leaf("AddressLine", contact.get("address")))
    phone = group("ContactNumber", leaf("ContactNumberElement", contact.get("phone")))
    email = leaf("ElectronicAddressIdentifier", contact.get("email"), Type="EMAIL")
    return draft.reused(
        name, "Person", lambda node: contact_of(node, CONTACTS[name]) == contact
    ) or group(
        name,
        group("PersonName", leaf("NameElement", contact.get("name"))),
        group("Addresses", group("Address", lines)) if lines.children else None,
        group("ContactNumbers", phone) if phone.children else None,
        group("ElectronicAddressIdentifiers", email),
    )


def _extra(draft: Draft, name: str, said: str | None) -> list[Node | None]:
    if said is None:
        return []
    for original in draft.originals:
        if said_in(original.patient, name) == said:
            return list(original.patient.all(name))
    items = said.split("; ")
    if name in CODED_EXTRAS:
        return [coded(name, f"{OURS}:{name}", *items)]
    if name in PLAIN_EXTRAS:
        return [leaf(name, item) for item in items]
    return [group(name, coded("name", f"{OURS}:medication", item)) for item in items]


def _keep_layers(draft: Draft, extra: Fields) -> None:
    """Other communities' extensions, each from the newest message that has its standing value."""
    kept: set[str] = set()
    for original in draft.originals:
        said = extras_of(original)
        standing = {name for name in said.keys() - kept if said[name] == extra.get(name)}
        for layer in original.extensions.layers():
            if clipped(layer.name) in standing:
                draft.additions.keep(layer)
        kept |= standing
