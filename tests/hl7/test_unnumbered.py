"""Messages about a patient with no number."""

import pytest

from streams.events.provisional import is_provisional
from tests.hl7.messages import Read, adt, dtm


def unnumbered(trigger="A04", time="11:00", name="Doe^John", control="1", number="", began=None):
    visit = {"f19": "", "f44": dtm(began)}
    return adt(trigger, time, pid={"f3": number, "f5": name}, pv1=visit, msh={"f10": control})


@pytest.mark.parametrize("number", ["", "unknown", "?^^^MANV", "999999^^^STA^MR"])
def test_two_nameless_patients_are_two_however_often_they_are_sent(number):
    both = unnumbered(number=number), unnumbered(number=number, control="2")
    read = Read(*both, *both)
    assert (read.problems, list(map(is_provisional, read.tracker.rows))) == ([], [True, True])
    assert all(any(name in text for text in read.warnings) for name in read.tracker.rows)


def test_a_named_patient_sent_under_a_new_control_id_is_one():
    read = Read(unnumbered(name="Brandt^Ida"), unnumbered(name="Brandt^Ida", control="2"))
    assert read.row.family_name == "Brandt"


def test_a_name_and_the_visit_s_start_hold_messages_together():
    visit = {"name": "Brandt^Ida", "began": "11:00"}
    stay = unnumbered(**visit), unnumbered("A03", "13:00", control="2", **visit)
    assert Read(*stay).row.status == "released"
    assert Read(*stay, unnumbered("A13", "13:05", control="3", **visit)).row.status == "at_place"
