"""Comparing a fold with what the simulator knows to be true."""

from streams.events.times import millis_or_none


def differences(simulation, tracker):
    found = []
    if (names := sorted(tracker.rows)) != sorted(each.name for each in simulation.truth):
        return [("patients", names)]
    if tracker.settings.closed_at:
        found.append(("closed", tracker.settings.closed_at))
    for casualty in simulation.truth:
        patient, row = tracker.find(casualty.name), tracker.rows[casualty.name]
        # Two hospitals' number 1001 rightly stays a question for someone to answer.
        shares_a_number = any(" MRN|" in each for each in row.identifiers)
        pairs = {
            "stays": (
                [(s.place, s.arrived_at, s.left_at) for s in patient.stays],
                [
                    (v.station.name, millis_or_none(v.arrived_at), millis_or_none(v.left_at))
                    for v in casualty.visits
                ],
            ),
            "transports": (
                [(t.destination.name, t.vehicle) for t in patient.transports],
                [(r.destination.name, r.vehicle) for r in casualty.rides],
            ),
            "triage": (row.triage, casualty.category),
            "in transit": (row.status == "in_transit", casualty.lost),
            "sex": (row.sex, casualty.sex),
            "name": (row.family_name, casualty.family_name if _was_named(casualty) else None),
            "flags": (
                set(row.flags) - ({"possible_duplicate"} if shares_a_number else set()),
                {"diverted"} if casualty.diverted and not casualty.lost else set(),
            ),
        }
        found += [(casualty.name, what, *two) for what, two in pairs.items() if two[0] != two[1]]
    return found


def _was_named(casualty):
    """Nobody asks at the scene, and only a hospital asks a red."""
    kinds = {visit.station.kind for visit in casualty.visits} - {"scene"}
    return "hospital" in kinds if casualty.reference == "red" else bool(kinds)
