import json
import re

import segno
from playwright.sync_api import expect

from tests.screens.post import STORY, answer, count, press
from tests.support.browser import violations
from tests.support.events import triage


def test_a_newcomer_is_led_from_nothing_to_a_board(fresh):
    page = fresh.device(timezone_id="Europe/Prague")
    page.goto("/")
    expect(page.get_by_text("tagtrail demo")).to_be_visible()
    assert violations(page) == []
    page.get_by_label("Name").fill("Zugunglück Süd")
    page.get_by_label("Real or exercise").select_option("actual")
    press(page, "Begin")
    press(page, "Add a place")
    page.get_by_label("Kind").select_option("hospital")
    answer(page, "Save", {"Name": "St Anna", "Capacity": "12"})
    expect(page.locator(".places li")).to_contain_text(["Capacity 12"])

    page.goto("/")
    expect(page.locator(".hospitals")).to_contain_text("12 of 12 free")
    expect(page.get_by_role("link", name="Enter a patient")).to_be_visible()
    (made,) = fresh.client.get("/api/incidents").json()
    assert (made["incident"], made["timezone"]) == ("zugungluck-sud", "Europe/Prague")


def test_the_front_page_opens_the_first_incident_and_lists_several(fresh):
    page = fresh.device()
    page.goto("/")
    expect(page.get_by_text("There is no incident yet")).to_be_visible()
    fresh.send(*STORY)
    expect(count(page)).to_have_text("6")

    fresh.client.post("/api/incidents/flood/events", json=triage("A", "10:00", "red"))
    page.goto("/replay")
    page.get_by_role("link", name="flood").click()
    expect(page.get_by_role("slider")).to_be_visible()


def test_settings_are_changed_in_the_incidents_zone(post):
    page = post.open("setup", post.device(timezone_id="Asia/Tokyo"))
    expect(page.get_by_label("Began")).to_have_value("2026-05-02T10:00")
    page.get_by_label("Began").fill("2026-05-02T09:45")
    page.get_by_label("Red at the scene").fill("10")
    press(page, "Save")
    expect(page.get_by_text("Saved")).to_be_visible()
    settings = post.get()
    assert settings["started_at"] == "2026-05-02T09:45:00+00:00"
    assert (settings["waiting_minutes"], settings["overdue_minutes"]) == (10, 30)


def test_a_file_is_loaded_and_its_faults_are_named(post):
    lines = [triage("D-1", "10:40", "red"), triage("D-2", "10:40", "purple")]
    content = "\n".join(map(json.dumps, lines)).encode()
    page = post.open("files")
    page.locator("#chooser").set_input_files(
        {"name": "tent.jsonl", "mimeType": "text/plain", "buffer": content}
    )
    expect(page.locator(".preview .unread")).to_contain_text("line 2")
    page.get_by_label("It belongs here as it is").check()  # it names another incident
    press(page, "Add")
    expect(page.locator(".uploads")).to_contain_text("1 event stored · 1 not read")
    expect(page.locator(".uploads")).to_contain_text("line 2")
    expect(page.locator(".rejects")).to_contain_text("tent.jsonl")
    page.locator("#chooser").set_input_files(
        {"name": "tent.jsonl", "mimeType": "text/plain", "buffer": content}
    )
    page.get_by_label("It belongs here as it is").check()
    press(page, "Add")
    expect(page.locator(".uploads")).to_contain_text("0 events stored · 1 already known")


def test_a_dropped_sheet_is_read(post):
    page = post.open("files")
    sheet = "Tag,Triage,Time\nD-1,red,2026-05-02 10:40\n"
    dropped = page.evaluate_handle(
        "s => { const d = new DataTransfer(); d.items.add(new File([s], 'a.csv')); return d }",
        sheet,
    )
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": dropped})
    press(page, "Add")
    expect(page.locator(".uploads")).to_contain_text("stored")
    assert post.patients()["D-1"]["triage"] == "red"


def test_tags_print_twelve_to_a_page_and_warn_of_numbers_in_use(post):
    page = post.open("tags")
    expect(page.locator(".sheet strong").first).to_have_text("T-007")
    expect(page.get_by_label("First number")).to_have_value("7")
    for label, value in ("First number", "6"), ("How many", "24"), ("Digits", "1"):
        page.get_by_label(label).fill(value)
    page.keyboard.press("Tab")
    expect(page.locator(".sheet strong")).to_have_text([f"T-{n}" for n in range(6, 30)])
    expect(page.get_by_role("alert")).to_contain_text("A patient already has T-6.")
    for paper in "A4", "Letter":
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 2

    drawn = page.locator(".sheet path").first.evaluate("""path => {
        const cells = [...Array(path.ownerSVGElement.viewBox.baseVal.width).keys()];
        return cells.map(y => cells.map(x => +path.isPointInFill(new DOMPoint(x + .5, y + .5))));
    }""")
    code = segno.make_qr("T-6", error="q", encoding="utf-8")
    assert drawn == [list(row) for row in code.matrix_iter()]
