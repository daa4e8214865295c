"""True times, retried saves, mending and safe links on a patient's page."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from streams.events.provisional import provisional_number
from tests.screens.post import answer, press
from tests.support.browser import PHONE, violations
from tests.support.events import arrived, care, departed, identity, incident, triage

SIGNED = {"Why": "Checked at the bedside", "Your name": "Dr Novak"}


def standing(post, patient, **fields):
    events = post.get(f"/patients/{patient}")["events"]
    return [each for each in events if not each["retracted"] and fields.items() <= each.items()]


def lose_the_next_answer(page, route):
    def lose(request):
        request.fetch()
        request.abort()

    page.route(f"**/{route}", lose, times=1)


def undo(page, said):
    press(page.locator(".toast", has_text=said), "Undo")


def pencil(scope, what):
    scope.get_by_role("button", name=f"Mend or clear: {what}").first.click()


def test_a_save_whose_answer_is_lost_is_stored_once(post):
    page = post.open("patient", id="T-3")
    dialog, head = page.get_by_role("dialog"), page.locator(".patient-head")
    press(page, "Send to…")
    dialog.get_by_label("Minutes to get there").fill("30")
    dialog.get_by_label("Minutes ago", exact=True).check()
    dialog.get_by_label("How many minutes ago").fill("20")
    lose_the_next_answer(page, "events")
    dialog.get_by_role("button", name="St Anna").click()
    expect(dialog.get_by_role("alert")).to_contain_text("may or may not be saved")
    dialog.get_by_role("button", name="St Anna").click()
    expect(dialog).to_have_count(0)
    [left] = standing(post, "T-3", movement="departed")
    at, eta, known = (datetime.fromisoformat(left[name]) for name in ("at", "eta", "reported_at"))
    assert (eta - at, round((known - at) / timedelta(minutes=1))) == (timedelta(minutes=30), 20)
    undo(page, "on the way")
    expect(head).to_contain_text("Tent 1")

    # With other values, the first try is taken back. The same values later are a new entry.
    press(page, "Triage")
    lose_the_next_answer(page, "events")
    dialog.get_by_role("button", name="Black").click()
    expect(dialog.get_by_role("alert")).to_be_visible()
    dialog.get_by_role("button", name="Red immediate").click()
    expect(dialog).to_have_count(0)
    press(page, "Triage")
    dialog.get_by_role("button", name="Red immediate").click()
    expect(page.locator(".triages .category")).to_have_text(["Yellow", "Red", "Red"])

    # A dialog that is closed leaves its doubt on the page.
    press(page, "Vitals or outcome")
    lose_the_next_answer(page, "events")
    answer(page, "Save", {"Pulse": "96"})
    expect(dialog.get_by_role("alert")).to_be_visible()
    page.keyboard.press("Escape")
    press(page.locator(".toast.failure"), "Try again")
    expect(page.locator(".toast.failure")).to_have_count(0)
    assert len(standing(post, "T-3", kind="care")) == 1

    # A step, with a changed value and then with the same.
    press(page, "Link another number")
    for other in "T-4", "T-5":
        dialog.get_by_label("The other number").fill(other)
        expect(dialog.locator("thead")).to_contain_text(other)
        lose_the_next_answer(page, "link")
        answer(page, "Link", SIGNED)
        expect(dialog.get_by_role("alert")).to_contain_text("may or may not")
    press(dialog, "Link")
    expect(dialog).to_have_count(0)
    assert post.patients()["T-3"]["identifiers"] == ["T-3", "T-5"]
    undo(page, "one patient now")
    expect(page.locator(".person")).not_to_contain_text("T-5")

    # A slow save is refused after its dialog was closed.
    held = []
    page.route("**/events", lambda request: held.append(request), times=1)
    press(page, "Triage")
    with page.expect_request("**/events"):
        dialog.get_by_role("button", name="Green").click()
    expect(dialog).to_contain_text("Saving…")
    page.keyboard.press("Escape")
    held[0].fulfill(status=403, json={"detail": "the token was revoked"})
    expect(page.locator(".toast.failure")).to_contain_text("Not saved (Triage of T-3)")


def test_a_clock_time_is_in_the_incidents_zone_and_never_in_the_future(post):
    post.send(incident("09:10", timezone="Pacific/Auckland"))
    page = post.open("patient", post.device(timezone_id="America/Lima"), id="T-3")
    press(page, "Record arrival")
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("At a time").check()
    then = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(hours=3)
    dialog.get_by_label("Time", exact=True).fill(
        f"{then.astimezone(ZoneInfo('Pacific/Auckland')):%H:%M}"
    )
    answer(page, "Record", {"Another place": "Gym"})
    expect(dialog.get_by_role("alert")).to_be_visible()
    dialog.locator("[name=place_kind]").select_option("shelter")
    assert violations(page) == []
    press(dialog, "Record")
    expect(dialog).to_have_count(0)
    row = post.patients()["T-3"]
    assert (datetime.fromisoformat(row["since"]), row["place_kind"]) == (then, "shelter")
    undo(page, "arrived at Gym")
    expect(page.locator(".patient-head")).to_contain_text("Tent 1")
    assert "Gym" not in str(post.get())

    meant = page.evaluate(
        """async (cases) => {
          const base = document.querySelector("script[type=module]").src;
          const time = await import(new URL("core/time.js", base));
          const { chosenTime } = await import(new URL("parts/when.js", base));
          time.setZone("Europe/Berlin");
          return cases.map(([now, whenTime, whenDay]) => {
            time.setServerTime(now);
            try { return chosenTime({ when: "clock", whenTime, whenDay }).at.slice(0, 16); }
            catch { return null; }
          });
        }""",
        [
            ["2026-05-03T00:10+02:00", "23:50"],
            ["2026-05-03T10:31+02:00", "10:45"],
            ["2026-05-03T10:31+02:00", "10:45", "2026-05-01"],
            ["2026-05-03T10:31+02:00", "09:00", "2026-05-04"],
            ["2026-10-25T02:10+01:00", "02:50"],
            ["2026-03-29T04:00+02:00", "02:30"],
        ],
    )
    assert meant == ["2026-05-02T21:50", None, "2026-05-01T08:45", None, "2026-10-25T00:50", None]


def test_an_arrival_is_confirmed_with_one_tap_and_then_given_its_time(post):
    page = post.open("board")
    page.get_by_role("button", name="Confirm arrival").click()
    press(page.locator(".toast"), "It was earlier")
    answer(page, "Record", {"How many minutes ago": "45"})
    expect(page.get_by_role("dialog")).to_have_count(0)
    [arrival] = standing(post, "T-1", place="St Anna")
    ago = datetime.now(UTC) - datetime.fromisoformat(arrival["at"])
    assert timedelta(minutes=44) < ago < timedelta(minutes=55)


def test_each_value_is_mended_where_it_stands(post):
    drug = {"name": "Ketamine", "dose": "25 mg", "code": "ATC|N01AX03"}
    post.send(
        identity("T-1", "10:08", sex="male", allergies=["nuts"], source="police"),
        care("T-1", "10:16", medications=[drug]),
        *(care("T-1", at, disposition="deceased") for at in ("10:30", "10:32")),
    )
    page = post.open("patient", post.device(PHONE), id="T-1")
    dialog, head = page.get_by_role("dialog"), page.locator(".patient-head")
    history = page.locator(".history")

    press(page, "Record where the body is")
    expect(dialog).to_contain_text("Where is the body of T-1?")
    page.keyboard.press("Escape")
    pencil(head, "Death")
    assert violations(page) == []
    dialog.get_by_label("Outcome").select_option("")
    press(dialog, "Save")
    expect(head.locator(".category")).to_have_text("Red")

    press(page, "“female” is right")
    answer(page, "Save", SIGNED)
    expect(page.locator(".doubt")).to_have_count(0)
    mend = history.locator("li", has_text="Sex: female / male → female")
    expect(mend).to_contain_text("Checked at the bedside")
    expect(mend).to_contain_text("Dr Novak")

    pencil(page.locator(".person"), "Name")
    answer(page, "Save", {"Given name": ""})
    expect(history).to_contain_text("Given name cleared, was Zoë")
    pencil(page.locator(".person"), "Allergies")
    answer(page, "Save", {"Allergies": "latex\niodine"})
    expect(page.locator(".person")).to_contain_text("latex, iodine")

    pencil(page.locator(".trail"), "On the way to St Anna")
    answer(page, "Save", {"Destination": "Riverside", "Vehicle": "", "When": "2026-05-02T10:18"})
    expect(head.locator(".where")).to_have_text("On the way to Riverside")
    expect(history).to_contain_text("When: 10:20 → 10:18")
    expect(history.locator(".retracted", has_text="RTW 1")).to_contain_text("replaced by")

    # Once the destination has changed on the way, the shown one is the one to mend.
    post.send(departed("T-1", "10:24", destination="St Anna"))
    pencil(page.locator(".trail"), "On the way to St Anna")
    expect(dialog.get_by_label("Destination")).to_have_value("St Anna")
    page.keyboard.press("Escape")

    pencil(page, "Pulse 128")
    expect(dialog.get_by_label("Pulse")).to_be_focused()
    answer(page, "Save", {"Pulse": "82"})
    expect(page.locator(".condition tbody td")).to_have_text(["", "110", "82"])
    assert standing(post, "T-1", complaint="Chest injury")[0]["vitals"] == {"pulse": 82}

    press(history.locator("li", has_text="Ketamine"), "Mend")
    assert violations(page) == []
    answer(page, "Save", {"Dose": "50 mg"})
    expect(dialog).to_have_count(0)
    assert standing(post, "T-1", medications=[drug | {"dose": "50 mg"}])

    # Someone else is quicker.
    pencil(head, "Category")
    [red] = standing(post, "T-1", category="red")
    theirs = {"event": red["id"], "values": {"category": "blue"}, "by": "Dr Roth"}
    post.client.post(f"{post.api}/mend", json=theirs).raise_for_status()
    dialog.get_by_label("Category").select_option("yellow")
    press(dialog, "Save")
    expect(dialog.get_by_role("alert")).to_contain_text(
        "Dr Roth has already mended this entry (Category: Blue)"
    )
    page.keyboard.press("Escape")
    expect(head.locator(".category")).to_have_text("Blue")
    pencil(head, "Category")
    press(dialog, "Remove the whole entry")
    expect(head.locator(".category")).to_have_text("Green")
    assert violations(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]


def test_both_records_are_shown_before_a_link(post):
    walk_in = provisional_number("walk-in")
    post.send(triage(walk_in, "10:40", "green"), arrived("STA|77", "10:40", "St Anna"))
    page = post.open("patient", id="T-2")
    dialog = page.get_by_role("dialog")
    press(page, "Link another number")
    answer(page, "Link", SIGNED | {"The other number": "T-11"})
    expect(dialog.get_by_role("alert")).to_contain_text("Nobody has reported T-11")
    dialog.locator(".near").get_by_role("button", name="T-1").click()
    expect(dialog.locator("mark")).to_contain_text(["Bridge", "St Anna", "male", "female"])
    assert violations(page) == []
    answer(page, "Link", {"The other number": "T-6"})
    expect(dialog.get_by_role("alert")).to_contain_text("T-2 counts as dead too")
    assert post.patients()["T-2"]["identifiers"] == ["T-2"]
    answer(page, "Link", {"The other number": "X-900"})
    press(dialog, "Yes, T-2 is X-900")
    expect(page.locator(".person")).to_contain_text("X-900")

    post.open("patient", page, id="x-900")
    press(page, "Triage")
    dialog.get_by_role("button", name="Yellow").click()
    expect(page.locator(".patient-head .category")).to_have_text("Yellow")
    press(page, "Unlink: X-900")
    expect(dialog.locator("li")).to_contain_text(["Yellow"])
    answer(page, "Unlink", SIGNED)
    expect(dialog).to_have_count(0)
    assert [post.patients()[name]["triage"] for name in ("T-2", "X-900")] == ["red", "yellow"]

    post.open("patient", page, id=walk_in)
    press(page, "Attach a tag")
    answer(page, "Attach a tag", {"The new tag": "T-1"})
    expect(dialog.get_by_role("alert")).to_contain_text("Someone has T-1 already")
    expect(dialog).to_contain_text("Müller")
    answer(page, "Attach a tag", {"The new tag": f"{post.origin}/#token=tt_{'x' * 20}"})
    expect(dialog.get_by_role("alert")).to_contain_text("a sign-in link")
    answer(page, "Attach a tag", {"The new tag": "77"})
    press(dialog, "Yes, 77 is a new tag")
    expect(page.locator("h1")).to_have_text("77")
    assert post.patients()["77"]["identifiers"] == ["77", walk_in]
    undo(page, "now has the tag")
    press(page, "Attach a tag")
    answer(page, "Attach a tag", {"The new tag": "T-7"})
    expect(page.locator("h1")).to_have_text("T-7")


def test_emptying_a_capacity_clears_it(post):
    page = post.open("hospital", place="St Anna")
    page.get_by_role("button", name="capacity").first.click()
    answer(page, "Save", {"Capacity": ""})
    expect(page.locator(".toast")).to_contain_text("no capacity")
    places = {place["name"]: place for place in post.get()["places"]}
    assert places["St Anna"]["capacity"] is None
