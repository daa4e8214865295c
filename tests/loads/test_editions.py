"""When a file is taken for a new edition of an earlier load, and when it is not."""

from zoneinfo import ZoneInfo

import pytest

from streams.formats.reading import ReadOptions
from streams.hub.loads import Loads
from streams.hub.preview import Previewer
from tests.hl7.messages import adt
from tests.loads.support import USUAL, given, lines, load
from tests.sheets.support import cells_of, xlsx
from tests.support.events import arrived, care, identity, incident, iso, triage

HEAD = "Tag,Name,Triage,Time,Destination,Departed"
A1, A2, A3 = "A1,Meier,red,10:05,,", "A2,Roth,yellow,10:06,H1,10:25", "A3,Lang,green,10:07,,"


def sheet(*rows):
    return "\n".join((HEAD, *rows))


LIST = sheet(A1, A2, A3)
EVENTS = [triage("A1", "10:05", "red"), triage("A2", "10:06", "green"), arrived("A1", "10:09", "H")]


def warnings(loaded):
    return [each for each in loaded.receipt.warnings if "--replace" in each]


CORRECTED = {
    "a colour": (LIST, LIST.replace("red", "green"), "category was red, now green"),
    "a time": (LIST, LIST.replace("10:05", "10:15"), "time was 10:05, now 10:15"),
    "a time that could not be read": (LIST.replace("10:07", "10:O7"), LIST, "empty, now 10:07"),
    "a row with no number": (
        sheet(A1, "no tag,,red,10:08,,"),
        sheet(A1, "A5,,red,10:08,,"),
        "A5 (red) is new",
    ),
    "a name": (LIST, LIST.replace("Meier", "Maier"), "family name was Meier, now Maier"),
    "a tag": (LIST, LIST.replace("A3", "A8"), "A3 (Lang, green) is no longer in it"),
    "a row taken out": (LIST, sheet(A1, A2), "A3 (Lang, green) is no longer in it"),
    "the only departure": (LIST, LIST.replace("H1,10:25", ","), "A2, departure: no longer in it"),
    "the time of the only row": (sheet(A1), sheet(A1).replace(":05", ":15"), "now 10:15"),
    "as a workbook": (LIST, xlsx(cells_of(LIST.replace("H1", "H2"))), "was H1, now H2"),
    "grown as well": (sheet(A1), sheet(A1.replace("red", "green"), A2, A3), "now green"),
    "the day": (
        "Tag,Triage,Time / A1,red,2026-05-03 10:05 / A2,red,2026-05-03 10:06",
        "Tag,Triage,Time / A1,red,2026-05-02 10:05 / A2,red,2026-05-02 10:06",
        "was 2026-05-03 10:05, now 2026-05-02 10:05",
    ),
    "events": (lines(*EVENTS), lines(triage("A1", "10:05", "yellow"), *EVENTS[1:]), "now yellow"),
    "an event's time": (lines(*EVENTS), lines(*EVENTS[:2], arrived("A1", "10:19", "H")), "10:19"),
}


@pytest.mark.parametrize(("before", "after", "said"), CORRECTED.values(), ids=CORRECTED)
def test_a_correction_is_noticed_whatever_the_name(hub, before, after, said):
    first = load(hub, before, "one").receipt.load
    (warning,) = warnings(load(hub, after, "two"))
    assert said in warning and f"--replace {first}" in warning


HARMLESS = {
    "the same": (LIST, LIST),
    "sorted": (LIST, sheet(A3, A1, A2)),
    "a row more": (sheet(A1, A2), LIST),
    "an earlier row more": (sheet(A2, A3), LIST),
    "cells filled in": (sheet("A1,,red,10:05,,", "A2,Roth,yellow,10:06,H1,", A3), LIST),
    "a time filled in": (LIST.replace("10:07", ""), LIST),
    "rows with no number": (
        sheet(A1, ",Kurz,red,10:08,,"),
        sheet(A1, ",Kurz,red,10:08,H1,10:30", "no tag,,red,10:09,,"),
    ),
    "a second triage": (LIST, sheet(A1, A2, A3, "A1,Meier,green,11:00,,")),
    "a longer note": ("Tag,Time,Note / A1,10:05,cold", "Tag,Time,Note / A1,10:05,cold; wet"),
    "a colour in other words": (LIST, LIST.replace("red", "rot")),
    "other patients at the same times": (LIST, LIST.replace("\nA", "\nB")),
    "the next page": (LIST, sheet(A3, "A4,Kurz,red,10:09,,")),
    "the hospital's list": (LIST, "Tag,Triage,Arrived,Place / A1,yellow,10:50,H / A2,red,10:55,H"),
    "the same form, later": (
        LIST,
        sheet("A1,,yellow,10:45,,", "A2,,red,10:46,,", "A3,,red,10:47,,"),
    ),
    "the same colours, later": (sheet(A1, A3), sheet(A1, A3).replace("10:0", "11:0")),
    "fewer columns": (LIST, "Tag,Triage,Time / A1,red,10:05 / A2,yellow,10:06"),
    "other headings": (LIST, "Nummer;SK;Uhrzeit / A1;2;10:05 / A2;1;10:06 / A3;3;10:07"),
    "later events": (
        lines(*EVENTS),
        lines(triage("A1", "10:30", "green"), arrived("A2", "10:31", "H")),
    ),
    "more at one moment": (
        lines(care("A1", "10:05", note="cold"), identity("A1", "10:05", sex="male")),
        lines(care("A1", "10:05", vitals={"pulse": 80})),
    ),
}


@pytest.mark.parametrize(("before", "after"), HARMLESS.values(), ids=HARMLESS)
def test_no_warning(hub, before, after):
    load(hub, before, "one")
    loaded = load(hub, after, "two")
    assert loaded.receipt.load and warnings(loaded) == []


def test_another_source_and_a_sender_s_messages_raise_no_warning(hub):
    load(hub, LIST, "list.csv", choices={"source": "Red Cross"})
    assert not warnings(load(hub, LIST.replace("red", "green"), "list.csv"))
    for event in "A01", "A02", "A03":
        loaded = load(hub, adt(event), "feed.hl7")
        assert loaded.receipt.load and not warnings(loaded)


def test_a_later_census_is_news_and_no_contradiction(hub):
    load(
        hub,
        "Tag,Name,Ward / A1,Roth,3 / A2,Lang,3",
        "census",
        at="2026-05-02T10:00",
        choices={"place": "H"},
    )
    later = load(
        hub, "Tag,Name,Ward / A1,Roth,5", "census", at="2026-05-02T11:00", choices={"place": "H"}
    )
    assert later.receipt.load and not warnings(later)


def test_the_same_file_in_another_zone_is_noticed(hub):
    load(hub, LIST)
    assert (
        "time was 12:05, now 10:05" in warnings(load(hub, LIST, zone=ZoneInfo("Europe/Berlin")))[0]
    )


def test_only_standing_loads_count_and_a_repeat_warns_no_more(hub):
    first, corrected = load(hub, LIST).receipt.load, LIST.replace("red", "green")
    second, third = load(hub, corrected), load(hub, corrected)
    assert warnings(second) and not warnings(third)
    for each in first, second.receipt.load, third.receipt.load:
        Loads(hub, "a7", "Ana").undo(each)
    assert not warnings(load(hub, LIST.replace("red", "yellow")))


def test_an_older_edition_that_says_the_same_is_named_before_and_after_replacing(hub):
    short, grown = (load(hub, each, "list.csv").receipt.load for each in (sheet(A1, A2), LIST))
    corrected = LIST.replace("red", "green")
    (edition,) = Previewer(hub).preview(given(corrected, "list.csv")).editions
    assert (edition.load, edition.others) == (grown, (short,))
    (result,) = load(hub, corrected, "list.csv", replaces=grown).replaced
    assert [(each.load, each.events) for each in result.holders] == [(short, 1)]


def test_a_load_that_a_program_made_is_compared_too(hub):
    first = hub.ingest(LIST.encode(), ReadOptions(**USUAL)).load
    assert first in warnings(load(hub, LIST.replace("red", "green")))[0]


def test_files_that_cannot_be_editions_fold_nothing(hub):
    for number in range(3):
        load(hub, lines(triage("A1", f"10:0{number}", "red")), f"{number}.json")
        load(hub, sheet(A1.replace("A1", f"B{number}")), f"{number}.csv")
    assert hub.follow("a7").position == 0


def test_a_preview_points_out_slips_but_no_runs_of_tags(hub):
    load(hub, lines(*(triage(f"T-{n:03}", "10:00", "red") for n in range(10, 21))))
    rows = "T-012", "T-021", "T-022", "T017", "T-081", "no tag"
    preview = Previewer(hub).preview(
        given("\n".join(["Tag,Triage,Time", *(f"{r},red,10:05" for r in rows)]))
    )
    found = {
        each.patient: {like.patient: like.why for like in each.similar} for each in preview.new
    }
    assert found.pop("T017") == {"T-017": "same"}
    assert found.pop("T-081")["T-018"] == "slip"
    assert (found.pop("T-021"), found.pop("T-022")) == ({}, {})
    assert [each.patient for each in preview.new if each.provisional] == list(found) != []
    assert len(hub.incident().rows()) == 11


@pytest.mark.parametrize("started", [False, True])
@pytest.mark.parametrize(
    ("content", "needed"),
    [
        (LIST, True),
        (f"Triage on 2026-05-02\n{LIST}", False),
        ("Tag,Triage,Time / A1,red,2026-05-02 10:05", False),
        (lines(*EVENTS), False),
    ],
    ids=["bare", "title", "cells", "events"],
)
def test_a_preview_asks_for_the_day_of_bare_times(hub, started, content, needed):
    if started:
        load(hub, lines(incident(started_at=iso("10:00"))))
    assert Previewer(hub).preview(given(content, at=None)).needs_day is needed


def test_a_preview_shows_the_incident_that_a_file_names(hub):
    load(hub, lines(incident(name="Bus crash", aliases=["E-17"])))
    for title, other in ("Harbour", ["Harbour"]), ("bus crash", []), ("E-17", []):
        preview = Previewer(hub).preview(given(f"Incident:,{title}\n{LIST}"))
        assert preview.other_incidents == other
