"""Public test messages of other projects."""

import pytest

from tests.hl7.messages import Read
from tests.support import shared

EVERYMAN = "test1|PATID1234 test2|PATID567 test|1234567", "EVERYMAN"
AT_HOMERTON = [(*EVERYMAN, "HOMERTON UNIVER")]
# Identifiers, family name and place of each patient.
EXPECTED = {
    "ipf-A01-v22-utf8": [("HZL|79471", "Nächname", "HZL")],
    "ipf-A04-v231": [("HZLN|13278 MPI|305090 XREF2005|02777", "Hiccock", "ICW")],
    "ipf-A08-v231": [
        (
            "1.2.3.4.5.1000|PIX10515W4 domain2|PIX10515W5 HIMSS2005|PIX10515W3",
            "WASHINGTON-UPDATE",
            None,
        )
    ],
    "ipf-A08-v25": [("HZL|79471", "Nachname", None)],
    "ipf-A40-v231-A39": [("HIMSS2005|PDQ113XX03 HIMSS2005|PDQ113XX35", "MOHR", None)],
    "ipf-A40-v231-latin1": [
        (
            "BBB|7200117317 BBB|7200117359 CCC|7200117355 ENTERPRISE|305010 MPI-NS-P|305014",
            "STILLER",
            None,
        )
    ],
    "lfh-A01-v26-unix": [("A|PID1234", None, "050")],
    "lfh-A01-v26-win": [("A|PID1234", None, "050")],
    "ms-ADT-A01-01": AT_HOMERTON,
    "ms-ADT-A02-01": AT_HOMERTON,
    "ms-ADT-A03-01": [(*EVERYMAN, None)],
    "ms-ADT-A04-02": AT_HOMERTON,
    "ms-ADT-A08-01": [(*EVERYMAN, None)],
    "ms-ADT-A11-01": [],
    "ms-ADT-A14-02": [],
    "ms-ADT-A40-02": [("BCBS|12345 BCBS|56789", "Test", None), ("BCBS|145 BCBS|569", "Test", None)],
    "ms-ADT01-23": [("1|10006579", "DUCK", "1")],
}


def sample(name):
    return shared("hl7v2", f"{name}.hl7").read_bytes()


def test_every_sample_is_listed():
    assert {path.stem for path in shared("hl7v2").glob("*.hl7")} == set(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_gives_its_patients(name):
    read = Read(sample(name))
    rows = read.tracker.sorted_rows()
    assert [(" ".join(r.identifiers), r.family_name, r.place) for r in rows] == EXPECTED[name]
    if name == "ms-ADT-A14-02":
        assert "ADT^A14 (pending admit) is not read" in read.problem
    else:
        assert not read.problems


def test_a_cancel_finds_its_admission_among_messages_with_one_control_id():
    cancel, admission = sample("ms-ADT-A11-01"), sample("ms-ADT-A01-01")
    assert not Read(cancel, b"\n", admission).tracker.rows
    assert Read(cancel, b"\n", admission, b"\n", sample("ms-ADT-A02-01")).row.area == "HUH AE OMU"


def test_both_line_ends_give_the_same_events():
    assert Read(sample("lfh-A01-v26-unix")).events == Read(sample("lfh-A01-v26-win")).events


def test_the_whole_folder_loads(embedded):
    files = sorted(shared("hl7v2").glob("*.hl7"))
    result = embedded.run("ingest", *files, "--incident", "x", "--tz", "UTC", exit_code=1)
    assert result.stderr.count("Rejected") == 1
    assert len(embedded.patients()) == 10
