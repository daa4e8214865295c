"""Random events from small pools, so that they collide in every way the rules speak of."""

from hypothesis import strategies as st

from tests.support import events as make

TIMES = ["10:00", "10:01", "10:02", "10:05", "10:20", "10:40", "11:00"]

_times = st.sampled_from(TIMES)
_tags = st.sampled_from(
    ["A", "a", "B", "C", "PLS|A", "H|1", "K|1", "MRN|1", "medic MRN|1", "unknown"]
)
_places = st.sampled_from(["Tent", "tent", "St Anna", "STA", "Scene"])
_sources = st.sampled_from(["medic", "clinic"])


def _some(**fields):
    return st.fixed_dictionaries({}, optional=fields)


def _kind(build, *arguments, **optional):
    common = {
        "source": _sources,
        "ref": st.sampled_from(["r1", "r2"]),
        "batch": st.sampled_from(["r2", "r3"]),
        "stated_at": _times,
        "reported_at": _times,
        "time_estimated": st.sampled_from([False, False, True]),
    }
    return st.builds(
        lambda given, more: build(*given, **more),
        st.tuples(*arguments),
        _some(**common, **optional),
    )


def reports():
    """Any event but a retraction."""
    kinds = st.sampled_from(["scene", "treatment", "hospital"])
    colours = st.sampled_from(["red", "yellow", "green", "black"])
    endings = st.sampled_from(["discharged", "admitted", "deceased"])
    tags = st.lists(_tags, min_size=1, max_size=2)
    place = st.fixed_dictionaries(
        {"name": _places},
        optional={"aliases": st.lists(_places, max_size=1), "kind": kinds, "capacity": st.just(1)},
    )
    return st.one_of(
        _kind(make.arrived, _tags, _times, _places, place_kind=kinds, area=st.sampled_from("12")),
        _kind(make.departed, _tags, _times, st.none() | _places, destination=_places, eta=_times),
        _kind(make.fix, _tags, _times, st.sampled_from([1, 2]), st.just(3)),
        _kind(make.triage, _tags, _times, colours, reference=st.booleans()),
        _kind(make.care, _tags, _times, disposition=endings, note=st.just("seen")),
        _kind(make.identity, _tags, _times, also=tags, sex=st.sampled_from(["female", "male"])),
        _kind(
            make.identity,
            _tags,
            _times,
            apart=tags,
            reassign=st.fixed_dictionaries({"source": _sources, "to": _tags}),
            family_name=st.just("Muster"),
            birth_date=st.just("1980-03-21"),
        ),
        _kind(
            make.incident, _times, places=st.lists(place, max_size=2), tag_issuers=st.just("pls")
        ),
    )


def plain_reports():
    """Events about one linked patient and a namesake, which mostly need no refold."""
    tags, colours = st.sampled_from(["A", "A", "H|1", "B"]), st.sampled_from(["red", "green"])
    person = _some(
        sex=st.sampled_from(["female", "male", "unknown"]),
        family_name=st.sampled_from(["Muster", "Probe"]),
        birth_date=st.sampled_from(["1980", "1980-03-21", "1981-03-21"]),
    )
    care = _some(
        disposition=st.sampled_from(["discharged", "deceased"]), contaminated=st.booleans()
    )
    return st.one_of(
        st.builds(make.arrived, tags, _times, _places),
        st.builds(make.departed, tags, _times, _places, destination=_places),
        st.builds(make.triage, tags, _times, colours, time_estimated=st.sampled_from([0, 0, 0, 1])),
        st.builds(lambda tag, at, more: make.care(tag, at, **more), tags, _times, care),
        st.builds(lambda tag, at, more: make.identity(tag, at, **more), tags, _times, person),
        st.just(make.identity("A", "10:00", also=["H|1"])),
    )


@st.composite
def histories(draw):
    events = draw(st.lists(reports(), min_size=4, max_size=18))
    for _ in range(draw(st.integers(0, 3))):
        copied = draw(st.sampled_from(events))
        events.append(
            copied | {"reported_at": make.iso(draw(_times))} | draw(_some(source=_sources))
        )
    for _ in range(draw(st.integers(0, 4))):
        target = draw(st.sampled_from([*events, "r1", "r2"]))
        events.append(draw(_kind(make.retraction, st.just(target), _times)))
    return draw(st.permutations(events))
