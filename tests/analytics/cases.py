"""Incidents whose figures once claimed more than the reports say. T0 is 10:00."""

from tests.support.events import arrived, care, departed, incident, iso, triage

_KINDS = {"Bus": "scene", "Tent": "treatment", "Road": "transfer", "Morgue": "morgue"}
SET_UP = incident(
    started_at=iso("10:00"),
    places=[
        *({"name": name, "kind": kind} for name, kind in _KINDS.items()),
        *({"name": name, "kind": "hospital", "capacity": 3} for name in ("H1", "H2")),
    ],
)


def to_the_tent(patient, category="red"):
    return [
        arrived(patient, "10:00", "Bus"),
        triage(patient, "10:02", category),
        departed(patient, "10:10", "Bus", destination="Tent"),
        arrived(patient, "10:10", "Tent"),
    ]


def to_hospital(patient, left, arrives=None, hospital="H1"):
    leaving = departed(patient, left, "Tent", destination=hospital, vehicle="RTW 1")
    return [leaving, arrived(patient, arrives, hospital)] if arrives else [leaving]


LEFT_BEHIND = [
    SET_UP,
    *to_the_tent("R1"),
    *to_the_tent("R2"),
    *to_hospital("R1", "11:10", "11:30"),
    triage("R3", "10:05", "red"),
]

DIED_ON_THE_WAY = [
    SET_UP,
    *to_the_tent("A"),
    *to_hospital("A", "10:15", "10:35"),
    *to_the_tent("D"),
    *to_hospital("D", "10:20"),
    care("D", "10:30", disposition="deceased"),
]
