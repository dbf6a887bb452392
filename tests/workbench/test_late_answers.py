"""An answer that comes while the user is at the next thing must not spoil it."""

import re

from playwright.sync_api import expect

from tests.workbench.driving import Picture, enter, keys


def hold(page, action):
    """Keeps back the next request for `action`. Calling what is returned lets it go."""
    held = []
    page.route(f"**/api/{action}*", lambda route: held.append(route), times=1)

    def let_go():
        while not held:
            page.wait_for_timeout(10)
        held.pop().continue_()

    return let_go


def test_a_mark_outlasts_a_new_picture_and_a_correction_keeps_to_its_frame(film, page):
    def step_to(frame):
        keys(page, ".")
        expect(page.locator("canvas")).to_have_attribute("data-frame", str(frame))
        expect(page.locator(".detected")).to_contain_text("detected")

    def let_the_picture_come():
        with page.expect_request("**/film/detections?*"):
            let_go()

    page.get_by_role("link", name=film).click()
    picture, let_go = Picture(page, 120, 96), hold(page, "film/picture")
    page.press_button("Wall")
    picture.drag((2, 87.5), (117, 87.5))
    page.press_button("Region")
    picture.drag((-3, -1), (59.5, 95.5), let_the_picture_come)
    expect(page.locator("#command")).to_contain_text("--roi-px 0 0 60 96")

    step_to(1)
    page.press_button("Add")
    picture.drag((20, 20), (30, 20), lambda: step_to(2))
    expect(page.locator(".corrected")).to_have_count(0)
    picture.drag((20, 20), (30, 20))
    expect(page.locator(".frames button")).to_have_text(["2"])


def test_the_next_reading_stays_as_it_is_being_typed(page):
    page.get_by_role("link", name="Bench").click()
    enter(page, unit="mg/L", log="dye")
    let_go = hold(page, "bench/add")
    enter(page, concentration="1", note="first jar", intensity="2.01")
    page.get_by_label("Intensity").fill("3.9")
    page.get_by_label("Concentration (mg/L)").fill("2")
    let_go()
    expect(page.get_by_label("Note")).to_have_value("")
    assert page.get_by_label("Intensity").input_value() == "3.9"
    expect(page.get_by_label("Concentration (mg/L)")).to_be_focused()


def test_a_click_that_leaves_a_field_is_not_lost_when_the_field_is_saved(page):
    page.get_by_role("link", name="Study").click()
    page.press_button("New study")
    card = page.locator(".card").first
    card.locator('[name="fluids.refrigerant"]').fill("R134a")
    card.get_by_text("More settings").hover()
    with page.expect_response("**/study/change") as saving:
        page.mouse.down()
    saving.value.finished()
    page.wait_for_timeout(200)  # a slow finger
    page.mouse.up()
    expect(page.locator("pre")).to_contain_text("R134a")
    assert card.locator("details").first.get_attribute("open") is not None


def test_what_a_field_shows_is_saved_though_its_card_was_drawn_anew(page):
    def amid_a_save(refrigerant, typed):
        let_go = hold(page, "study/change")
        page.get_by_label("Refrigerant", exact=True).fill(refrigerant)
        page.locator('[name="fluids.lubricant"]').focus()
        keys(page, "Tab", *typed)
        let_go()
        expect(saved).to_contain_text(refrigerant)

    page.get_by_role("link", name="Study").click()
    page.press_button("New study")
    saved = page.locator("pre")
    amid_a_save("R134a", "1.5")
    expect(saved).not_to_contain_text("gap_mm")
    keys(page, "Tab")
    expect(saved).to_contain_text("gap_mm = 1.5")

    amid_a_save("R123", "")  # Tab has selected the old value, so typing replaces it
    keys(page, "2", "Enter")
    expect(saved).to_contain_text(re.compile(r"gap_mm = 2(\.0)?\n"))


def test_a_file_can_be_added_before_the_folder_is_listed(page, folder):
    (folder.parent / "jars.csv").write_text("mass_fraction,intensity\n")
    expect(page.locator(".welcome")).to_be_visible()
    let_go = hold(page, "files/list")
    page.reload()
    with page.expect_file_chooser() as chooser:
        page.press_button("Add files…")
    chooser.value.set_files(folder.parent / "jars.csv")
    let_go()
    expect(page.locator("#uploading")).to_have_text("Added jars.csv")
    assert (folder / "jars.csv").exists()
