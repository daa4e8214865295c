"""Changes to places and the closing of an incident, in the fold."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streams.events.names import place_key
from streams.tracking import Tracker
from streams.tracking.near_places import near_spellings, places_like
from tests.support.events import arrived, departed, entry, folded, incident, moment, retraction

TENT = incident(places=[{"name": "Tent", "kind": "treatment", "capacity": 4, "aliases": ["BHP"]}])


def change(at, place, **what):
    return incident(at, place_changes=[{"place": place, **what}])


def declare(at, name, **values):
    return incident(at, places=[{"name": name, **values}])


def where(tracker):
    return {name: row.place or row.destination for name, row in tracker.rows.items()}


def declared(tracker):
    return {
        p.name: p.model_dump(exclude_defaults=True, exclude={"name"})
        for p in tracker.settings.places
    }


@pytest.mark.parametrize("set_up", [[TENT], []], ids=["declared", "only reported"])
def test_reports_under_any_name_that_a_place_had_mean_it(set_up):
    reports = [arrived("A", "10:00", "Tent"), arrived("B", "13:00", "hall")]
    there, back = change("11:00", "Tent", rename="Hall"), change("12:00", "Hall", rename="Tent")
    assert where(folded(*set_up, *reports, there)) == {"A": "Hall", "B": "Hall"}
    assert where(folded(*set_up, *reports, there, back)) == {"A": "Tent", "B": "Tent"}
    undone = folded(*set_up, *reports, there, back, retraction(back, "14:00"))
    assert where(undone) == {"A": "Hall", "B": "Hall"}
    assert undone.settings.place("tent").name == "Hall"
    assert undone.settings.place_key("Hall") == place_key("Tent")


def test_a_declaration_under_an_earlier_name_changes_the_place_and_not_its_name():
    tracker = folded(
        TENT, change("10:00", "BHP", rename="Hall"), declare("11:00", "Tent", capacity=9)
    )
    assert declared(tracker) == {
        "Hall": {"kind": "treatment", "capacity": 9, "aliases": ("BHP", "Tent")}
    }


def test_another_places_alias_does_not_take_an_earlier_name_away():
    renamed = change("10:00", "Tent", rename="Hall")
    rival = declare("11:00", "Gym", aliases=["Tent"])
    assert where(folded(TENT, renamed, rival, arrived("A", "09:30", "Tent"))) == {"A": "Hall"}


def test_a_merge_keeps_the_targets_values_fills_its_gaps_and_ends_a_false_diversion():
    story = [
        declare("09:00", "St Anna", kind="hospital", capacity=3),
        declare("09:01", "St Ana", kind="other", capacity=9, lat=49.6, lon=10.2, aliases=["STA"]),
        departed("A", "10:00", "Tent", destination="STA"),
        arrived("A", "10:20", "St Anna"),
    ]
    merge = change("11:00", "St Ana", merge_into="St Anna")
    assert folded(*story).rows["A"].flags == ("diverted",)
    merged = folded(*story, merge)
    assert merged.rows["A"].flags == ()
    values = {"kind": "hospital", "capacity": 3, "lat": 49.6, "lon": 10.2}
    assert declared(merged) == {"St Anna": values | {"aliases": ("St Ana", "STA")}}
    undone = folded(*story, merge, retraction(merge, "12:00"))
    assert (undone.rows, undone.settings) == (folded(*story).rows, folded(*story).settings)


def test_two_sites_that_merge_in_opposite_directions_end_with_one_place():
    reports = arrived("A", "10:00", "North"), arrived("B", "10:00", "Nord")
    merges = (
        change("11:00", "North", merge_into="Nord"),
        change("11:01", "Nord", merge_into="North"),
    )
    assert where(folded(*reports, *merges)) == {"A": "Nord", "B": "Nord"}


def test_a_removed_place_loses_its_values_and_none_of_its_patients():
    story = [
        TENT,
        departed("A", "10:00", "Bus", destination="BHP"),
        arrived("A", "10:05", "Tent"),
        departed("B", "10:10", "Bus", destination="Tent"),
        change("10:30", "Tent", rename="Hall"),
        change("11:00", "Hall", remove=True),
    ]
    removed = folded(*story)
    assert (declared(removed), removed.settings.place("Hall")) == ({}, None)
    assert where(removed) == {"A": "Hall", "B": "Hall"}
    assert (removed.rows["A"].flags, removed.rows["A"].place_kind) == ((), None)

    again = folded(*story, declare("12:00", "Hall", kind="shelter"))
    assert declared(again) == {"Hall": {"kind": "shelter", "aliases": ("BHP", "Tent")}}
    other = folded(*story, declare("12:00", "Tent", kind="shelter"))
    assert declared(other) == {"Tent": {"kind": "shelter"}}


def test_values_are_cleared_and_can_be_given_again():
    story = [
        TENT,
        declare("09:10", "Tent", lat=1, lon=2),
        change("10:00", "Tent", clear=["kind", "capacity", "coordinates"], drop_aliases=["bhp"]),
    ]
    assert declared(folded(*story)) == {"Tent": {}}
    assert declared(folded(*story, declare("11:00", "Tent", capacity=0))) == {
        "Tent": {"capacity": 0}
    }


def test_dropping_an_alias_gives_back_the_place_that_it_had_swallowed():
    gym, slip = declare("09:10", "Gym", lat=1, lon=2), declare("09:20", "Tent", aliases=["Gym"])
    assert list(declared(folded(TENT, gym, slip))) == ["Tent"]
    mended = folded(TENT, gym, slip, change("10:00", "Tent", drop_aliases=["Gym"]))
    assert declared(mended) == declared(folded(TENT, gym))


def test_an_alias_that_two_places_have_serves_once_they_are_one():
    both = [
        declare("09:00", "Tent", aliases=["BHP", "Gym"]),
        declare("09:10", "Gym", aliases=["BHP"]),
    ]
    renamed = folded(*both, change("11:00", "BHP", rename="Hall"), arrived("A", "10:00", "Gym"))
    assert (where(renamed), list(declared(renamed))) == ({"A": "Hall"}, ["Hall"])


def test_a_dropped_first_name_is_free_for_another_place():
    tracker = folded(
        TENT,
        change("10:00", "Tent", rename="Hall"),
        change("10:01", "Hall", drop_aliases=["Tent"]),
        *(arrived(name, "10:05", name) for name in ("Tent", "Hall", "BHP")),
    )
    assert where(tracker) == {"Tent": "Tent", "Hall": "Hall", "BHP": "Hall"}


def test_settings_go_back_to_their_defaults():
    first = incident(name="A7", started_at=moment("09:00"), thresholds={"waiting_minutes": 5})
    cleared = incident("10:00", clear=["name", "started_at", "waiting_minutes"])
    assert folded(first, cleared).settings == folded().settings


def test_an_incident_is_closed_in_the_periods_between_closing_and_reopening():
    steps = [
        incident("10:00", closed=True, source="Ida"),
        incident("10:30", closed=True),
        incident("11:00", closed=False),
        incident("12:00", closed=True, source="Max"),
    ]
    now = folded(*steps).settings
    assert (now.closed_at, now.closed_by) == (moment("12:00"), "Max")
    times = "09:59", "10:00", "10:59", "11:00", "23:00"
    assert [now.closed(moment(time)) for time in times] == [False, True, True, False, True]
    assert folded(*steps[:3]).settings.closed_at is None
    assert folded(*steps, retraction(steps[2], "13:00")).settings.closed_at == moment("10:00")


@pytest.mark.parametrize(
    ("step", "moved"),
    [
        (change("11:00", "Tent", rename="Hall"), set()),
        (declare("11:00", "Tent", aliases=["Unheard of"]), set()),
        (change("11:00", "Tent", remove=True), set()),
        (change("11:00", "Tnet", merge_into="Tent"), {"C"}),
        (change("11:00", "Tent", drop_aliases=["BHP"]), {"B"}),
    ],
)
def test_only_those_who_use_a_name_that_moved_are_refolded(step, moved):
    places = {"A": "Tent", "B": "bhp", "C": "Tnet", "D": "Bus"}
    tracker = folded(TENT, *(arrived(name, "10:00", place) for name, place in places.items()))
    for event in step, retraction(step, "12:00"):
        before = tracker.patients.copy()
        tracker.apply([entry(event)])
        assert {name for name in places if tracker.patients[name] is not before[name]} == moved


_names = st.sampled_from("PQRS")
_times = st.integers(0, 30).map("10:{:02}".format)
_steps = st.one_of(
    st.builds(
        declare, _times, _names, aliases=st.lists(_names, max_size=2), capacity=st.integers(1, 2)
    ),
    st.builds(change, _times, _names, rename=_names),
    st.builds(change, _times, _names, merge_into=_names),
    st.builds(
        change, _times, _names, remove=st.just(True), drop_aliases=st.lists(_names, max_size=1)
    ),
    st.builds(change, _times, _names, drop_aliases=st.lists(_names, min_size=1, max_size=2)),
)
_REPORTS = [
    *(arrived(name, "10:00", name) for name in "PQRS"),
    departed("X", "10:00", "P", destination="Q"),
    arrived("X", "10:10", "R"),
]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(_steps, min_size=1, max_size=8), st.data())
def test_any_changes_in_any_order_give_one_picture_in_which_nobody_is_lost(steps, data):
    undone = data.draw(st.lists(st.sampled_from(steps), max_size=2))
    events = [*steps, *_REPORTS, *(retraction(step, "11:00") for step in undone)]
    whole, piecemeal = folded(*events), Tracker()
    for event in data.draw(st.permutations(events)):
        piecemeal.apply([entry(event)])
    assert (piecemeal.rows, piecemeal.settings) == (whole.rows, whole.settings)
    shown = [spot.name for spot in whole.places]
    assert sorted(shown) == sorted(set(where(whole).values()))
    for place in whole.settings.places:
        assert whole.settings.place(whole.settings.first_name(place.name)) is place
        assert where(whole)[place.name] == place.name


def _no_alias_twice(steps):
    """An alias that two places have begins to serve once they merge, or one is removed."""
    aliases = [a for step in steps for place in step.get("places", ()) for a in place["aliases"]]
    return len(aliases) == len(set(aliases))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(_steps, max_size=8).filter(_no_alias_twice), _names, _names)
def test_whatever_came_before_a_last_step_does_just_what_it_says(steps, name, other):
    before = where(folded(*steps, *_REPORTS))

    def after(**what):
        return where(folded(*steps, *_REPORTS, change("12:00", name, **what)))

    def with_place_as(shown):
        return {who: shown if at == before[name] else at for who, at in before.items()}

    assert after(rename="New") == with_place_as("New")
    assert after(merge_into=other) == with_place_as(before[other])
    assert after(remove=True) == before


def offered(*names):
    return near_spellings(folded(*(arrived(n, "10:00", n) for n in names)).places)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("St Ana", "St Anna"),
        ("StAna", "St Anna"),
        ("Saint Anna", "St. Anna"),
        ("Sankt Ana", "St Anna"),
        ("Klinikum Sued", "Klinikum Süd"),
        ("Klinikum Sud", "Klinikum Süd"),
        ("Klinikum Nrod", "Klinikum Nord"),
        ("Mercy Genral", "Mercy General"),
        ("General Mercy", "Mercy General"),
        ("St Anna Hospital", "St Anna"),
        ("Tnet 1", "Tent 1"),
        ("Tent 01", "Tent 1"),
        ("Zelt II", "Zelt 2"),
        ("Univeristaetsklinkum", "Universitätsklinikum"),
        ("Hopital Nord", "Hôpital Nord"),
        ("Городская больница", "Городская болница"),
    ],
)
def test_near_spellings_are_offered(one, other):
    assert offered(one, other, "Bridge") == {one: (other,), other: (one,)}
    assert places_like(one, folded(arrived("A", "10:00", other)).places) == [other]


@pytest.mark.parametrize(
    "names",
    [
        ("Tent", "Tent 1", "Tent 2", "Tent 11", "Tent 12", "Tent 21", "Tent 1a", "Tent 1b"),
        ("Ward", "Ward A", "Ward B", "WardC", "WardD", "Ward AB", "Ward AC"),
        ("Zelt I", "Zelt II", "Zelt III", "Zelt VII", "Zelt VIII", "Zelt XII", "Zelt XIII"),
        ("Klinikum Nord", "Klinikum Süd", "Klinikum Ost", "Klinikum West", "Klinikum"),
        (
            "Mercy East",
            "Mercy West",
            "Mercy Northeast",
            "Mercy Northwest",
            "Ostklinik",
            "Westklinik",
        ),
        ("Tent 1 Bay 2", "Tent 2 Bay 1"),
        ("ICU", "NICU", "PICU", "Hall", "Mall"),
        ("St Anna", "St Maria", "St Mary", "Red tent", "Green tent"),
        ("49.62000, 10.18000", "49.62001, 10.18000", "?", "!"),
    ],
)
def test_the_places_of_a_series_are_not_offered(names):
    assert offered(*names) == {}


def test_a_hospital_is_not_offered_as_the_scene_that_it_is_named_after():
    scene = declare("09:00", "Riverside", kind="scene")
    assert near_spellings(folded(scene, arrived("A", "10:00", "Riverside Hospital")).places) == {}
