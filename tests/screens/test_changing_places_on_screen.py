"""The set-up page: places are changed, values cleared, and the incident closed."""

from playwright.sync_api import expect

from streams.events.names import place_key
from tests.screens.post import answer, press
from tests.support.browser import PHONE, violations
from tests.support.events import arrived, departed, incident


def places(post):
    return {place["name"]: place for place in post.get("/places")}


def undo(page, done):
    press(page.locator(".toast", has_text=done), "Undo")


def test_places_are_merged_renamed_cleared_and_removed(post):
    post.send(departed("T-3", "10:30", destination="St Ana"), arrived("T-3", "10:50", "St Anna"))
    page = post.open("setup")
    names, dialog = page.locator(".places li strong"), page.get_by_role("dialog")
    press(page, "Merge into St Anna")
    expect(names).to_have_text(["Bridge", "Tent 1", "Riverside", "St Anna"])
    assert post.patients()["T-3"]["flags"] == []

    press(page, "Rename: Bridge")
    answer(page, "Rename", {"New name": "tent 1"})
    expect(dialog).to_contain_text("“Tent 1” is another place")
    assert violations(page) == []
    answer(page, "Rename", {"New name": "Bridge, north end"})
    expect(names.first).to_have_text("Bridge, north end")
    undo(page, "renamed")
    expect(names.first).to_have_text("Bridge")

    press(page, "Add a place")
    answer(page, "Save", {"Name": "tent 1"})
    expect(dialog).to_contain_text("“tent 1” exists already: Tent 1 (Treatment")
    answer(page, "Save", {"Name": "Gym", "Other names": "Riverside"})
    expect(dialog).to_contain_text("“Riverside” is a place of its own (Hospital, 1 here)")
    press(dialog, "Cancel")
    assert (places(post)["Tent 1"]["kind"], len(places(post))) == ("treatment", 4)

    press(page, "Edit: St Anna")
    answer(page, "Save", dict.fromkeys(["Capacity", "Latitude", "Longitude", "Other names"], ""))
    expect(names).to_contain_text(["St Anna", "St Ana"])
    emptied = places(post)["St Anna"]
    assert [emptied[name] for name in ("capacity", "lat", "lon")] == [None] * 3

    press(page, "Merge: St Ana")
    expect(dialog.get_by_role("combobox")).to_have_value("St Anna")
    press(dialog, "Merge")
    press(page, "Remove: Riverside")
    expect(dialog).to_contain_text("1 here, 0 on the way")
    press(dialog, "Remove")
    riverside = page.locator(".places li", has_text="Riverside")
    expect(riverside).to_contain_text("only in reports")
    assert post.patients()["T-5"]["place"] == "Riverside"

    page.reload()
    press(page.locator(".changes li", has_text="Riverside removed"), "Take back")
    press(dialog, "Take back")
    expect(riverside).to_contain_text("Capacity 10")
    expect(page.locator(".changes del")).to_have_count(2)
    assert violations(page) == []


def test_settings_are_cleared_and_the_incident_is_closed(post):
    post.client.post(f"{post.api}/settings", json={"thresholds": {"overdue_minutes": 5}})
    page = post.open("setup", post.device(PHONE))
    for label in "Past the ETA", "Began", "Time zone":
        page.get_by_label(label).fill("")
    press(page, "Save")
    expect(page.locator(".toast")).to_contain_text("can be changed, but not left empty")
    press(page.locator(".toast"), "Close")
    page.get_by_label("Time zone").fill("UTC")
    press(page, "Save")
    expect(page.get_by_label("Past the ETA")).to_have_value("30")
    assert (post.get()["overdue_minutes"], post.get()["started_at"]) == (30, None)

    press(page, "Close the incident")
    expect(page.get_by_role("dialog")).to_contain_text("Still on the site: 2. In transit: 1.")
    answer(page, "Close the incident", {"Reason": "Exercise over"})
    banner = page.locator("#banners .closed")
    expect(page.locator(".changes li").first).to_contain_text("Exercise over")
    for screen in "field", "family", "board":
        post.open(screen, page)
        expect(banner).to_contain_text("No alerts are raised")
    assert violations(page) == []
    banner.get_by_role("link").click()
    press(page, "Reopen")
    expect(banner).to_be_hidden()
    undo(page, "reopened")
    expect(banner).to_be_visible()


def test_screens_and_server_agree_on_which_names_are_one(post):
    names = ["St. Anna", "ST-ANNA’S", "Straße 1.2", "Tent-1", "1, 2, -3", "(…)", "...", "Su\u0308d"]
    script = """names => import("/static/any/parts/place-names.js").then(m => [
        names.map(m.placeKey),
        ["St Ana", "Saint Anna", "St Anna 2", "St Maria"].map(n => m.spelledAlike(n, "St Anna")),
    ])"""
    keys, alike = post.open("tags").evaluate(script, names)
    assert (keys, alike) == (list(map(place_key, names)), [True, True, False, False])


def test_beginning_from_a_stale_list_overwrites_nothing(post):
    page = post.open("incidents")
    page.get_by_label("Name").fill("Stale drill")
    page.get_by_label("Real or exercise").select_option("actual")
    post.client.post("/api/incidents/stale-drill/events", json=incident(mode="exercise"))
    press(page, "Begin")
    expect(page.locator(".general code")).to_have_text("stale-drill-2")
    assert post.client.get("/api/incidents/stale-drill").json()["mode"] == "exercise"
