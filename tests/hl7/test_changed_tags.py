"""A tag that a hospital changes: a slip put right, or a second tag."""

from itertools import permutations

import pytest

from streams.tracking import Tracker
from tests.hl7.messages import MRN, Read, adt, segment
from tests.support.events import entry, identity, incident, triage

SET_UP = incident(tag_issuers=["MANV"])
OLD, NEW = triage("T-24", "10:00", "green"), triage("T-42", "10:01", "red")


def tagged(trigger, time, *tags):
    return adt(
        trigger, time, pid={"f3": "~".join(["4711^^^STA^MR", *(f"{t}^^^MANV" for t in tags)])}
    )


def people(messages, others):
    """Their identifiers, which must be the same whichever part arrives first."""
    parts = [Read(each, given=[SET_UP]).entries for each in messages]
    results = []
    for order in permutations([*parts, *([entry(each)] for each in others)]):
        tracker = Tracker()
        for part in [entry(SET_UP)], *order:
            tracker.apply(part)
        results.append(tracker.sorted_rows())
    assert all(each == results[0] for each in results)
    return {row.identifiers: row.place for row in results[0]}


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ([OLD, NEW], {("T-24",): None, ("T-42", MRN): "STANNA"}),
        ([NEW], {("T-42", MRN): "STANNA"}),
        ([], {("T-42", MRN): "STANNA"}),
        ([OLD], {("T-24", "T-42", MRN): "STANNA"}),
        ([OLD, NEW, identity("T-24", "13:00", also="T-42")], {("T-24", "T-42", MRN): "STANNA"}),
    ],
)
def test_an_update_with_another_tag(others, expected):
    messages = tagged("A04", "11:00", "T-24"), tagged("A08", "12:00", "T-42")
    assert people(messages, others) == expected


@pytest.mark.parametrize("tags", [(), ("T-24", "T-42")])
def test_an_update_with_no_tag_or_with_both_ends_no_link(tags):
    messages = tagged("A04", "11:00", "T-24"), tagged("A08", "12:00", *tags)
    assert people(messages, [OLD, NEW])[(*(tags or ["T-24"]), MRN)] == "STANNA"


def test_the_true_bearer_of_a_wrong_tag_may_come_later():
    messages = (
        adt("A04", pid={"f3": "T-24^^^MANV"}),
        adt("A47", "12:00", segment("MRG", f1="T-24^^^MANV"), pid={"f3": "T-42^^^MANV"}),
        adt("A04", "13:00", pid={"f3": "T-24^^^MANV", "f5": "Abel^Al"}, pv1={"f19": "V2"}),
    )
    assert people(messages, [OLD]) == {("T-24",): "STANNA", ("T-42",): "STANNA"}
