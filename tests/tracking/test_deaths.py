import pytest

from streams.events.times import to_millis
from tests.support.events import arrived, care, departed, folded, incident, moment, retraction

PLACES = incident(places=[{"name": "H1", "kind": "hospital"}, {"name": "Chapel", "kind": "morgue"}])
LEAVES = departed("D", "10:10", "Tent", destination="H1", vehicle="RTW 1")


def dies(at):
    return care("D", at, disposition="deceased")


def test_who_dies_on_the_way_stays_in_transit_until_the_body_has_a_place():
    events = PLACES, LEAVES, dies("10:20")
    patient = folded(*events).find("D")
    assert (patient.row().status, patient.row().deceased) == ("in_transit", True)
    assert patient.transports[0].died_at == to_millis(moment("10:20"))

    patient = folded(*events, arrived("D", "11:00", "Chapel")).find("D")
    assert (patient.row().place, patient.row().flags) == ("Chapel", ())
    assert patient.transports[0].died_at == to_millis(moment("10:20"))


@pytest.mark.parametrize(
    "events",
    [
        [dies("10:05"), LEAVES],
        [dies("10:10"), departed("D", "10:10", "Tent", destination="Chapel")],
        [LEAVES, arrived("D", "10:30", "H1"), dies("10:30")],
        [LEAVES, arrived("D", "10:30", "H1"), dies("12:00")],
        [LEAVES, dies("10:20"), retraction(dies("10:20"), "10:25")],
    ],
)
def test_other_deaths_are_not_on_the_way(events):
    assert folded(PLACES, *events).find("D").transports[0].died_at is None


@pytest.mark.parametrize(
    ("events", "flags"),
    [
        ([dies("10:20"), arrived("D", "10:30", "H2")], ()),
        ([arrived("D", "10:30", "Chapel"), dies("10:40")], ()),
        ([arrived("D", "10:30", "Chapel")], ("diverted",)),
        ([arrived("D", "10:30", "H2"), dies("10:40")], ("diverted",)),
    ],
)
def test_a_death_explains_another_place(events, flags):
    assert folded(PLACES, LEAVES, *events).rows["D"].flags == flags
