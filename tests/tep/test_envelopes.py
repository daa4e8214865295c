from base64 import b64encode
from itertools import permutations
from xml.sax.saxutils import escape

import pytest

from streams.formats import tep
from tests.support import shared
from tests.support.events import incident, moment
from tests.tep.messages import (
    OASIS,
    attempt,
    de1,
    de2,
    message,
    patient,
    photo,
    record,
    rows,
    sample,
    tag,
    take,
    transfer,
)

FIRST = message(record("10:00", "Yellow"))
SECOND = message(record("10:00", "Yellow"), record("10:10"), transfer("H", "10:20"), number="m2")


@pytest.mark.parametrize("wrap", [de1, de2])
def test_several_payloads_with_sender_and_time(hub, wrap):
    other = '<alert xmlns="urn:example:cap"/>'
    bad = message(ids=["EMS|3"], at="2026-02-30T10:00:00Z")
    receipt = attempt(hub, wrap(message(), other, bad, message(ids=["EMS|2"]), sent="10:07"))
    assert list(rows(hub)) == ["EMS|1", "EMS|2"]
    assert "<alert> (urn:example:cap) is not TEP" in receipt.warnings[0]
    assert [reject.field for reject in receipt.rejects] == ["encounterDateTime"]
    assert {(e["source"], e["reported_at"]) for e in patient(hub)["events"]} == {
        ("ems", moment("10:07"))
    }


def _first_edition_of_de2(payload):
    status = tag("StatusKindDefault", tag("ValueListURI", "urn:a") + tag("Value", "Exercise"))
    content = tag("ContentObject", tag("ContentXML", tag("EmbeddedXMLContent", payload)))
    return (
        f'<EDXLDistribution xmlns="{OASIS}EDXL:DE:2.0"><DistributionID>1</DistributionID>'
        f"<SenderID>ems</SenderID>{tag('DistributionStatus', status)}{tag('Content', content)}"
        "</EDXLDistribution>"
    )


@pytest.mark.parametrize(
    "text",
    [
        _first_edition_of_de2(message()),
        de1(tag("any", escape(message())), status="Exercise"),
        de1(photo(message().encode()).replace("image/jpeg", "text/xml"), status="Exercise"),
        tag("Envelope", tag("Body", de2(message(), status="Test"))),
    ],
    ids=["DE 2.0 CS01", "escaped", "as a file", "in SOAP"],
)
def test_other_ways_to_wrap_a_message(hub, text):
    take(hub, text)
    assert (rows(hub)["EMS|1"].triage, hub.settings("a7").mode) == ("red", "exercise")


@pytest.mark.parametrize(
    ("second", "cancel"),
    [
        (
            de1(SECOND, number="d2"),
            de1(number="c", kind="Cancel", of=["d2,ems,2026-05-02T12:00:00Z"]),
        ),
        (de2(SECOND, number="d2"), de2(SECOND, number="c", kind="Cancel")),
        (de2(SECOND, number="d2"), de2(number="d2", kind="Cancel")),
        (SECOND, de2(SECOND, number="c", kind="Cancel")),
    ],
    ids=["by reference", "by payload", "by its own ID", "of a bare message"],
)
def test_cancel_takes_back_what_that_message_alone_said_in_any_order(new_hub, second, cancel):
    for order in permutations([de1(FIRST), second, cancel]):
        take(hub := new_hub(), *order, incident="a7")
        row = rows(hub)["EMS|1"]
        assert (row.triage, row.place) == ("yellow", "Scene")


def test_cancelling_an_early_snapshot_leaves_what_a_later_one_repeats(hub):
    take(hub, de1(FIRST), de1(SECOND, number="d2"), de1(number="c", kind="Cancel", of=["d1"]))
    assert [each["category"] for each in patient(hub)["triages"]] == ["yellow", "red"]


def test_a_cancel_of_one_payload_spares_the_others(hub):
    other = message(ids=["EMS|2"], number="m2")
    take(hub, de2(FIRST, other), de2(other, number="c", kind="Cancel"))
    assert list(rows(hub)) == ["EMS|1"]


def test_only_its_sender_cancels_a_message(hub):
    take(hub, de1(FIRST), de1(sender="fire", kind="Cancel", of=["d1"]))
    receipt = attempt(hub, de1(sender="fire", kind="Cancel", of=["d1,ems,2026-05-02T12:00:00Z"]))
    assert "only its own sender" in receipt.rejects[0].reason
    assert list(rows(hub)) == ["EMS|1"]


@pytest.mark.parametrize(
    ("mode", "status"),
    [("actual", "Exercise"), ("actual", "Test"), ("exercise", "Actual"), ("actual", "System")],
)
@pytest.mark.parametrize("kind", ["Report", "Cancel"])
def test_a_message_never_enters_an_incident_of_the_other_mode(hub, mode, status, kind):
    take(hub, incident(mode=mode))
    receipt = attempt(hub, de2(message(), status=status, kind=kind))
    assert (receipt.accepted, receipt.rejected) == (0, 1)


def test_the_first_envelope_decides_an_open_mode(hub):
    receipt = take(hub, incident(), de2(message(), status="Exercise"))
    assert "now an exercise" in receipt.warnings[0]
    assert "marked actual" in attempt(hub, de2(message(ids=["EMS|2"]))).rejects[0].reason


def test_a_payload_is_not_read_without_its_broken_envelope(hub):
    receipt = attempt(hub, de2('\n<?xml version="1.0"?>\n' + message(), status="Exercise"))
    assert (receipt.accepted, receipt.rejected) == (0, 1)


def test_an_error_that_quotes_a_message_reports_nothing(hub):
    receipt = take(hub, de2(message(), kind="Error"))
    assert (receipt.accepted, receipt.warned) == (0, 1)


def pictures(hub, identifier):
    kept = patient(hub, identifier).get("attachments", ())
    return [hub.journal.blob("a7", each["digest"]).data for each in kept]


def test_attachments_go_to_their_patients(hub):
    take(hub, de1(message(), photo(b"alone")))
    take(hub, de1(message(), message(ids=["EMS|2"]), photo(b"by value", "2"), number="d2"))
    take(hub, de1(photo(b"later", "EMS|2"), number="d3"))
    assert pictures(hub, "EMS|1") == [b"alone"]
    assert pictures(hub, "EMS|2") == [b"by value", b"later"]


@pytest.mark.parametrize("other", ["10:00", "2026-02-30T10:00:00Z"], ids=["read", "refused"])
def test_an_attachment_is_never_given_to_a_patient_on_a_guess(hub, other):
    receipt = attempt(hub, de1(message(), message(ids=["EMS|2"], at=other), photo(b"whose")))
    assert "names no patient" in receipt.rejects[-1].reason
    assert b64encode(b"whose") in receipt.rejects[-1].raw
    assert pictures(hub, "EMS|1") == []


def test_a_linked_file_is_noted_and_not_fetched(hub, tmp_path):
    link = tag("mimeType", "image/png") + tag("uri", (tmp_path / "absent.png").as_uri())
    take(hub, de1(message(), tag("contentObject", tag("nonXMLContent", link))))
    assert {"image/png": (tmp_path / "absent.png").as_uri()} in [
        e.get("extra") for e in patient(hub)["events"]
    ]


# The patients, a word of the warnings, a word of the rejects, and whether it is valid.
SAMPLES = {
    "de-1.0/connect-admin-distribution.xml": (0, "", "contentData: is not base64", False),
    "de-1.0/nsw-rfs-bushfire.xml": (0, "<alert>", "", True),
    "de-1.0/nsw-rfs-bushfire-invalid.xml": (0, "<alert>", "", True),
    "de-2.0/hubsante-client-samuB_to_samuA.xml": (0, "<message>", "", True),
    "de-2.0/hubsante-client-sdisZ_to_samuA.xml": (0, "<message>", "", True),
    "de-2.0/hubsante-edxl-de.xml": (0, "<message>", "", True),
    "de-2.0/hubsante-rc-eda.xml": (0, "<message>", "", False),
    "de-2.0/hubsante-rs-eda.xml": (0, "<message>", "", False),
    "written/de10-tep11.lower.xml": (1, "", "", True),
    "written/de20-tep11.lower.xml": (1, "", "", True),
    "written/tep11-full.lower.xml": (1, "", "", True),
    "written/tep11-full.upper.xml": (1, "", "", True),
    "written/tep11-minimal.lower.xml": (1, "", "", True),
    "written/tep11-minimal.upper.xml": (1, "", "", True),
}


def test_no_sample_is_left_out():
    folder = shared("edxl", "samples")
    names = {path.relative_to(folder).as_posix() for path in folder.rglob("*.xml")}
    # Hospitals' capacities (EDXL-HAVE) are another standard.
    assert {name for name in names if name in SAMPLES or "have" not in name} == set(SAMPLES)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gives_its_result_or_names_the_cause(hub, name):
    count, warning, cause, valid = SAMPLES[name]
    receipt = attempt(hub, sample(name))
    for word, said in (warning, receipt.warnings), (cause, receipt.rejects):
        assert bool(said) == bool(word)
        assert all(word in str(each) for each in said)
    found = rows(hub, "EX-2026-014").values() if receipt.accepted else []
    assert [(row.triage, row.status) for row in found] == [("red", "at_place")] * count
    assert all(each.severity != "error" for each in tep.validate(sample(name))) == valid
