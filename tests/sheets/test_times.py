from datetime import UTC

import pytest


def triaged(desk, *times, title="", **options):
    rows = "".join(f'{tag},red,"{time}"\n' for tag, time in enumerate(times, 1))
    return [
        row.triage_since
        for row in desk.take(f"{title}\nTag,Triage,Time\n{rows}", **options).values()
    ]


@pytest.mark.parametrize(
    "text",
    "2026-05-14 22:05|2026-05-14T22:05:00.000|2026/5/14 22:05|14.05.2026 22:05|14.5.26, 22.05 Uhr|"
    "14. 5. 2026 22:05|5/14/2026 10:05 PM|05/14/26 2205|14/05/2026 22h05|14-05-2026 22:05:00|"
    "14-May-26 22:05|May 14, 2026 10:05 p.m.|Thursday, May 14th 2026 at 10:05pm|"
    "14 mai 2026 à 22h05|"
    "Do., 14. Mai 2026 22:05|14. května 2026 22:05|22:05 14.05.2026|20260514 2205|202605142205|"
    "20260514T220500|2026-05-14T20:05Z|2026-05-14 15:05 -0500|14.05.2026 22:05 MESZ|46156.9201389|"
    "46156,9201389|1778789100|1778789100000".split("|"),
)
def test_spellings_of_one_moment(desk, text):
    assert [desk.local(each) for each in triaged(desk, text)] == ["2026-05-14 22:05"]


@pytest.mark.parametrize(
    ("title", "at", "times", "expected"),
    [
        ("List 14.05.2026", None, "23:50 00:10", "14T23:50 15T00:10"),
        ("List 14.05.2026", None, "00:10 23:50", "15T00:10 14T23:50"),
        ("List 14.05.2026", None, "06:00 07:00 21:00", "14T06:00 14T07:00 14T21:00"),
        ("List 14.05.2026", None, "10:30 10:10", "14T10:30 14T10:10"),
        (
            "List 14.05.2026",
            None,
            "08:00 15:00 23:00 04:00 09:00",
            "14T08:00 14T15:00 14T23:00 15T04:00 15T09:00",
        ),
        ("List 14.05.2026", None, "2350 15 24:00", "14T23:50 15T00:15 15T00:00"),
        ("List 14.05.2026", None, "10.1 0.4375 9h", "14T10:10 14T10:30 14T09:00"),
        ("List 14.05.2026 18:30", None, "10:12", "14T10:12"),
        ("14.05.2026 22:00-06:00", None, "05:00", "15T05:00"),
        ("Stand: 15.05.2026 00:30", None, "23:50", "14T23:50"),
        ("List 14.05.2026\nPrinted 20.05.2026", None, "10:00", "14T10:00"),
        ("", "2026-05-14", "23:00", "14T23:00"),
        ("", "2026-05-14T23:00", "10:12", "14T10:12"),
        ("", "2026-05-15T01:00", "23:50 00:10", "14T23:50 15T00:10"),
        ("", None, "2026-05-14T23:50 00:10", "14T23:50 15T00:10"),
    ],
)
def test_the_day_of_a_bare_time(desk, title, at, times, expected):
    found = triaged(desk, *times.split(), title=title, at=at)
    assert " ".join(desk.local(each)[8:].replace(" ", "T") for each in found) == expected


def test_a_date_column_dates_the_first_time_of_its_row(desk):
    rows = desk.take("Tag,Date,Triage,Time,Departure\n1,14.05.2026,red,23:50,00:10\n2,,red,00:20,")
    assert desk.local(rows["1"].since) == "2026-05-15 00:10"
    assert desk.local(rows["2"].triage_since) == "2026-05-15 00:20"


@pytest.mark.parametrize(
    ("time", "options", "option"),
    [
        ("03/04/2026 10:00", {}, "--date-order"),
        ("10:00", {}, "--at"),
        ("14.05. 10:00", {}, "--at"),
        ("2026-05-14 10:00", {"tz": None}, "--tz"),
    ],
)
def test_what_leaves_the_list_undated_asks_once_and_stores_nothing(desk, time, options, option):
    receipt = desk.load(f"Tag,Triage,Time\n1,red,{time}\n2,red,{time}", **options)
    assert (receipt.accepted, receipt.rejected) == (0, 1)
    assert option in receipt.rejects[0].reason


@pytest.mark.parametrize(
    ("other", "options", "day"),
    [
        ("03/04/2026 11:00", {"date_order": "dmy"}, "2026-04-03"),
        ("03/04/2026 11:00", {"date_order": "mdy"}, "2026-03-04"),
        ("03/04/2026 11:00", {"at": "2026-04-03T12:00"}, "2026-04-03"),
        ("03/14/2026 11:00", {}, "2026-03-04"),
        ("14/03/2026 11:00", {}, "2026-04-03"),
    ],
)
def test_what_settles_day_and_month(desk, other, options, day):
    assert desk.local(triaged(desk, "03/04/2026 10:00", other, **options)[0])[:10] == day


def test_a_list_with_both_orders_settles_nothing(desk):
    text = "Tag,Triage,Time\n1,red,03/14/2026 9:00\n2,red,14/03/2026 9:00\n3,red,03/04/2026 9:00"
    assert "--date-order" in desk.complaints(text)[0]


def test_an_open_birth_date_costs_only_itself(desk):
    (complaint,) = desk.complaints("Tag,DOB,Triage,Time\n1,03/04/1980,red,2026-05-14 10:00")
    assert "DOB" in complaint and "--date-order" in complaint
    assert (desk.rows()["1"].triage, desk.rows()["1"].birth_date) == ("red", None)


def in_utc(moments):
    return [f"{each.astimezone(UTC):%H:%M}" for each in moments]


def test_the_order_of_rows_settles_the_repeated_hour(desk):
    found = triaged(desk, "01:50", "02:20", "02:50", "02:10", "02:40", "03:05", title="25.10.2026")
    assert in_utc(found) == ["23:50", "00:20", "00:50", "01:10", "01:40", "02:05"]


def test_the_order_within_a_row_settles_it(desk):
    row = desk.take("25.10.2026\nTag,Triage,Time,Departure\n1,red,02:50,02:10")["1"]
    assert in_utc([row.triage_since, row.since]) == ["00:50", "01:10"]


@pytest.mark.parametrize(("answer", "utc"), [("first", "00:30"), ("second", "01:30")])
def test_otherwise_the_repeated_hour_is_asked_for(desk, answer, utc):
    (complaint,) = desk.complaints("25.10.2026\nTag,Triage,Time\n1,red,01:00\n2,red,02:30")
    assert "line 4" in complaint and "--repeated-hour" in complaint
    assert [row.triage for row in desk.rows().values()] == ["red", None]
    assert (
        in_utc(triaged(desk, "01:00", "02:30", title="25.10.2026", repeated_hour=answer))[1] == utc
    )


def test_the_skipped_hour_is_a_bad_cell(desk):
    (complaint,) = desk.complaints("29.03.2026\nTag,Triage,Time\n1,red,01:50\n2,red,02:30")
    assert "does not exist" in complaint
    assert desk.rows()["2"].triage == "red"
