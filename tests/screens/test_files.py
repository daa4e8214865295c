"""The files page: a preview, then adding, replacing and undoing."""

from playwright.sync_api import expect

from tests.behaviour.test_files import CORRECTED, FIRST
from tests.screens.post import answer, press
from tests.support.browser import violations

NARROW = {"viewport": {"width": 360, "height": 740}}


def files(**texts):
    return [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in texts.items()
    ]


def test_a_list_is_previewed_added_replaced_undone_and_restored(post):
    page = post.open("files")
    preview = page.locator(".preview")
    page.locator("#chooser").set_input_files(files(list=FIRST + "B4,,red,10:08,,,stray\n"))
    expect(preview).to_contain_text("On which day does it begin?")
    expect(preview.get_by_role("button", name="Add", exact=True)).to_be_disabled()
    press(page, "The incident's first day, May 2, 2026")
    expect(preview.locator(".in-force")).to_contain_text("Day: 2026-05-02")
    expect(preview.locator(".unread")).to_contain_text("line 5")
    expect(preview).not_to_contain_text("--")
    assert "A1" not in post.patients()
    press(page, "Add")
    expect(page.locator(".uploads .alarm")).to_contain_text("1 not read")
    expect(page.locator(".rejects")).to_contain_text("more cells")

    page.locator("#chooser").set_input_files(files(final=CORRECTED + "T1,,red,10:08,,\n"))
    preview.get_by_label("Day", exact=True).fill("2026-05-02")
    edition = preview.locator(".edition")
    expect(edition).to_contain_text("It contradicts list.csv")
    expect(edition).to_contain_text("A2 Departure: Destination was H1, now H2; Time was 10:25, now")
    expect(preview.locator(".newcomers")).to_contain_text("looks like T-1")
    assert violations(page) == []
    press(page, "Replace the earlier file")
    expect(page.locator(".uploads .gone")).to_contain_text("Ida Brandt")
    expect(page.locator(".rejects")).to_have_count(0)
    assert "A9" not in post.patients() and post.patients()["A1"]["triage"] == "green"

    press(page, "Undo: final.csv")
    answer(page, "Undo", {"Reason": "wrong file"})
    expect(page.locator(".loads")).to_contain_text("list.csv stands again")
    expect(page.locator(".rejects")).to_contain_text("more cells")
    assert post.patients()["A1"]["triage"] == "red"
    press(page, "Restore: final.csv")
    expect(page.locator(".loads")).to_contain_text("Replaced by final.csv")

    with page.expect_file_chooser() as chooser:
        press(page, "Replace…: final.csv")
    chooser.value.set_files(files(other="Tag,Triage,Time\nB7,red,2026-05-02 10:30"))
    expect(edition).to_contain_text("no longer in it")
    press(page, "Cancel")
    expect(preview).to_have_count(0)
    assert "B7" not in post.patients()


def test_several_files_with_questions_on_a_phone_and_a_lost_answer(post):
    page = post.open("files", post.device(NARROW, locale="de", color_scheme="dark"))
    page.locator("#chooser").set_input_files(
        files(
            unknown="Kod,Szin,Ido\nU1,red,2026-05-02 10:40",
            harbour="Incident:,Harbour\nTag,Triage,Time\nH1,red,2025-03-01 10:00",
            plain="Tag,Triage,Time,Shoe\nP1,red,2026-05-02 10:40,41",
        )
    )
    unknown, harbour = (page.get_by_role("region", name=name) for name in ("unknown", "harbour"))
    expect(harbour.locator(".doubts")).to_contain_text("„Harbour“. Dies ist „Bridge collapse“")
    expect(harbour.locator(".doubts")).to_contain_text("vor dem Einsatzbeginn")
    expect(page.get_by_role("button", name="1 Datei hinzufügen")).to_be_enabled()
    assert violations(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    for column, meaning in ("Kod", "tag"), ("Szin", "triage"), ("Ido", "time"):
        unknown.get_by_label(column).select_option(meaning)
    expect(unknown.locator(".newcomers")).to_contain_text("U1 Rot")
    press(page, "2 Dateien hinzufügen")
    expect(page.locator(".uploads .caution.counted")).to_contain_text("1 Warnung")

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route(lambda url: "key=" in url, lose_the_answer, times=1)
    harbour.get_by_label("Sie gehört so hierher").check()
    press(harbour, "Hinzufügen")
    press(harbour, "Erneut senden")
    expect(page.locator(".preview")).to_have_count(0)
    names = [row["name"] for row in post.get("/loads")]
    assert names[1:] == ["unknown.csv", "plain.csv", "harbour.csv"]


def test_corrections_and_links_that_do_not_carry_over_are_shown_before_and_after(post):
    head = "Tag,Sex,Triage,Time,Location\nB7,f,green,2026-05-02 10:07,Tent\n"
    text = head + "no tag,m,red,2026-05-02 10:09,Tent\n"
    page = post.open("files", post.device(NARROW))
    page.locator("#chooser").set_input_files(files(list=text))
    press(page, "Add")
    expect(page.locator(".loads")).to_contain_text("list.csv")
    number = next(name for name in post.patients() if name.startswith("provisional"))
    history = post.get("/patients/B7")["events"]
    event = next(each["id"] for each in history if each["kind"] == "triage")
    steps = {
        "mend": {"event": event, "values": {"category": "red"}},
        "link": {"patient": number, "other": "B5", "new": True},
    }
    for route, body in steps.items():
        post.client.post(f"{post.api}/{route}", json=body).raise_for_status()

    later = text.replace("10:07", "10:08").replace("10:09", "10:10")
    page.locator("#chooser").set_input_files(files(list=later))
    expect(page.locator(".preview .corrections")).to_contain_text("mended it to Category Red")
    expect(page.locator(".preview .numbers")).to_contain_text("Its row is likely now")
    press(page, "Replace the earlier file")
    expect(page.locator(".uploads .corrections")).to_contain_text("The board now shows: Green")
    page.locator(".uploads .numbers summary").click()
    expect(page.locator(".uploads .numbers")).to_contain_text("tagtrail link")
    expect(page.get_by_role("link", name="Settle it on the page of B5")).to_be_visible()
    assert violations(page) == []


def test_a_new_edition_is_read_as_the_earlier_one_was(post):
    page = post.open("files")
    preview = page.locator(".preview")
    page.locator("#chooser").set_input_files(files(odd="Kod,Szin,Ido\nU1,red,10:40"))
    for column, meaning in ("Kod", "tag"), ("Szin", "triage"), ("Ido", "time"):
        preview.get_by_label(column).select_option(meaning)
    preview.get_by_label("Day", exact=True).fill("2026-05-02")
    expect(preview.locator(".newcomers")).to_contain_text("U1 Red")
    press(page, "Add")
    expect(page.locator(".loads")).to_contain_text("odd.csv")
    page.reload()
    for text in "Tag,Triage,Time\nU1,yellow,10:40", "Kod,Szin,Ido\nU1,green,10:40":
        with page.expect_file_chooser() as chooser:
            press(page, "Replace…: odd.csv")
        chooser.value.set_files(files(odd=text))
        colour = text.split(",")[-2].title()
        expect(preview.locator(".edition")).to_contain_text(f"Category was Red, now {colour}")
        expect(preview.locator(".edition")).not_to_contain_text("Time was")
        press(page, "Cancel")
