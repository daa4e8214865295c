from playwright.sync_api import expect

from tests.screens.post import count, press, tags_at
from tests.support.browser import WALL, violations
from tests.support.events import arrived, care, departed, identity, incident, iso, triage

NO_TAG = "provisional|7K2M-QX41"


def open_alerts(page):
    return page.locator(".alerts > .scrolls li")


def test_an_alert_is_acknowledged_for_every_board_until_its_cause_changes(post):
    mine, other = post.open("board"), post.open("board")
    press(mine, "Acknowledge: Waiting, T-2")
    assert violations(mine) == []
    post.send(arrived("T-2", "10:40", "Tent 1"))
    expect(open_alerts(mine).last).to_contain_text("still at Tent 1")
    mine.locator("dialog [name=reason]").fill("<b>Trapped</b>")
    mine.locator("dialog [name=by]").fill("Kim")
    press(mine.get_by_role("dialog"), "Acknowledge")
    expect(mine.get_by_role("dialog")).to_contain_text("has changed since you opened it")
    press(mine, "Acknowledge this too")

    expect(open_alerts(other)).to_contain_text(["Overdue"])
    other.get_by_text("1 acknowledged").click()
    expect(other.locator(".acknowledged .why")).to_contain_text("Kim")
    expect(other.locator(".acknowledged .why")).to_contain_text("<b>Trapped</b>")
    expect(open_alerts(other)).to_have_count(1)
    assert violations(other) == []
    press(other, "Bring back: Waiting, T-2")
    expect(open_alerts(mine)).to_have_count(2)
    press(other, "Undo")
    expect(open_alerts(mine)).to_have_count(1)

    post.send(arrived("T-2", "10:50", "Bridge"))
    expect(open_alerts(mine)).to_have_count(2)

    mine.evaluate("() => { performance.now = () => 1e9; }")  # so the list has always just moved
    post.send(triage("T-0", "10:00", "red"), departed("T-0", "09:00", destination="St Anna"))
    press(mine, "Confirm arrival: T-0")
    expect(mine.locator("#toasts")).to_contain_text("The list has just moved")
    assert post.patients()["T-0"]["status"] == "in_transit"

    post.send(incident("11:00", closed=True))
    expect(mine.locator(".alerts")).to_contain_text("so it raises no alerts")


def test_the_untagged_the_unlocated_and_the_dead_are_shown_for_what_they_are(post):
    post.send(
        triage(NO_TAG, "10:10", "red"),
        care("T-1", "10:30", disposition="deceased"),
        care("T-5", "10:40", disposition="deceased"),
        arrived("T-2", "10:40", "Meadow"),
    )
    page = post.open("board")
    expect(tags_at(page, "Dead, on the way")).to_have_text(["T-1"])
    expect(count(page, "deceased", "transit")).to_have_text("1")
    anna = page.locator(".hospitals li", has_text="St Anna")
    expect(anna).to_contain_text("3 of 3 free")
    expect(anna).to_contain_text("1 dead on the way")
    expect(page.locator('[data-card="Riverside"] .heading').first).to_contain_text("0 + 1 dead")
    expect(open_alerts(page)).to_contain_text(["still at Meadow", "never located", "Needs a tag"])

    press(page, "Choose its kind: Meadow")
    press(page.get_by_role("dialog"), "Hospital")
    expect(open_alerts(page).locator(".tag")).to_have_text(["no tag 7K2M-QX41"] * 2)
    press(page, "Attach tag: no tag 7K2M-QX41")
    page.get_by_role("dialog").get_by_role("textbox").first.fill("K-770")
    page.keyboard.press("Enter")
    expect(open_alerts(page).locator(".tag")).to_have_text(["K-770"])

    post.send(arrived("T-3", "10:50", "St Ana"))
    page.locator(".merge-offer", has_text="St Ana").get_by_role("button").click()
    expect(tags_at(page, "St Anna")).to_have_text(["T-3"])


def test_the_board_searches_as_the_server_does_and_says_when_it_cannot(post):
    post.send(identity("T-3", "10:04", family_name="Mueller", birth_date="1980-03-21"))
    page = post.open("board", view="list")
    found, box = page.locator(".list .tag"), page.get_by_role("searchbox")
    box.fill("21.3.1980")
    expect(found).to_have_text(["T-3"])
    box.fill("Müller")
    expect(found).to_have_text(["T-1", "T-3"])
    post.send(identity("T-5", "10:31", family_name="MUELLER"))
    expect(found).to_have_text(["T-1", "T-3", "T-5"])

    page.route("**/patients?*", lambda route: route.abort())
    box.fill("Mueller")
    expect(page.locator(".search-alone")).to_contain_text("only what is spelled as typed")
    expect(found).to_have_text(["T-3", "T-5"])
    page.unroute("**/patients?*")
    expect(found).to_have_text(["T-1", "T-3", "T-5"])
    expect(page.locator(".search-alone")).to_have_count(0)

    post.open("replay", page, view="list", q="Mueller", at=iso("10:03:30"), clock="happened")
    expect(found).to_have_text(["T-3", "T-1"])
    page.get_by_role("button", name="As known then").click()
    expect(page.locator(".patients")).to_contain_text("No patient fits")


def test_the_wall_has_every_alert_gravest_first_and_tells_names_apart(post):
    names = [f"University Hospital of the Valley {side}" for side in ("North", "South")]
    post.send(*(triage(f"U-{n}", "09:00", "uninjured") for n in range(45)))
    post.send(*(departed(f"U-{n}", "09:01", destination=names[n % 2]) for n in range(45)))
    page = post.open("wall", post.device(WALL), map="diagram")
    expect(open_alerts(page)).to_have_count(47)
    assert open_alerts(page).locator(".tag").all_text_contents()[:2] == ["T-1", "T-2"]
    labels = page.locator(".marker .label", has_text="Univ").all_text_contents()
    assert sorted(label[-5:] for label in labels) == ["North", "South"]
