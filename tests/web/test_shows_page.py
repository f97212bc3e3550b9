"""The Shows tab, in a real browser."""

from playwright.sync_api import expect

from tests.support.node import TOKEN
from tests.support.shows import Desk, files_in, flat, recorded_for, start, still, store


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_shows(page, node):
    page.goto(f"{node.url}/#token={TOKEN}")
    page.get_by_role("link", name="Shows").click()


def test_a_file_is_added_played_replaced_and_removed(node, page):
    name = "<img src=x onerror=alert(1)>"

    def add(data):
        file = {"name": f"{name}.fseq", "mimeType": "", "buffer": data}
        page.locator("#show-file").set_input_files(file)

    open_shows(page, start(node))
    add(still(90)[:50])
    expect(page.locator("#toast")).to_contain_text("cut off")
    add(still(90))
    tap(page, "Loop")
    node.shows(flat(90))
    expect(page.locator("#playing h3")).to_have_text(name)
    add(still(91))
    tap(page, "Replace it")
    node.shows(flat(91))
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert download.value.path().read_bytes() == still(91)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    tap(page, "Stop")
    node.shows(flat(0))
    tap(page, "Remove")
    tap(page, "Remove it")
    expect(page.locator("#show-list")).to_contain_text("none yet")


def test_the_console_is_recorded_and_a_look_is_stored(node, page):
    (desk := Desk(start(node))).lights(flat(5))
    open_shows(page, node)
    page.get_by_label("Name of the new show").fill("take")
    page.get_by_label("Begin at the first change").check()
    tap(page, "Record")
    expect(page.locator("#recording")).to_contain_text("waiting for a change")
    desk.lights(flat(6))
    recorded_for(node, 0.1)
    tap(page, "End")
    expect(page.locator("#show-list h3")).to_have_text(["take"])
    page.get_by_label("Name of the new show").fill("look")
    tap(page, "Store this look")
    expect(page.locator("#show-list")).to_contain_text("one look")
    assert files_in(node.folder / "shows") == ["look.fseq", "take.fseq"]


def test_the_idle_show_is_chosen_in_the_settings(node, page):
    store(node, warm=still(90))
    page.goto(f"{start(node).url}/#token={TOKEN}")
    page.get_by_role("link", name="Settings").click()
    page.locator("summary", has_text="Shows").click()
    page.get_by_label("Idle").fill("warm")
    page.get_by_label("First channel").first.fill("warm: 4")
    tap(page, "Save")
    node.shows([90, 90, 90, 0, 0, 0])
