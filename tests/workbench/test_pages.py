"""Each page's main path, in a browser."""

import io
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect
from pytest import approx
from skimage import data

from fluorox.film.scoring import score_bubbles
from fluorox.io import load_calibration, read_labels
from fluorox.study.film import teaching
from tests.study.film.test_teaching import crosses
from tests.workbench.driving import Picture, enter, keys

MARKUP = "<img src=x onerror=alert(1)>"
DROPPED = """(bytes) => {
  const carried = new DataTransfer();
  carried.items.add(new File([new Uint8Array(bytes)], "rig & 'co'.png"));
  return carried;
}"""


def test_from_an_empty_folder_to_a_films_sites(page, folder, repeat):
    page.press_button("Try the synthetic sample film")
    picture, command = Picture(page, 120, 96), page.locator("#command")
    page.press_button("Scale")
    picture.drag((10, 50), (110, 50))
    expect(page.get_by_label("Bar's length")).to_be_focused()
    enter(page, scale_distance_mm="2,0", fps="2000")
    page.press_button("Wall")
    picture.drag((2, 87.5), (117, 87.5))
    page.press_button("Region")
    picture.drag((-3, -1), (59.5, 95.5))
    expect(command).to_contain_text("--roi-px 0 0 60 96")
    picture.drag((-0.5, -0.5), (19.5, 9.5))
    expect(command).to_contain_text("--roi-px 20 10 40 86")
    page.press_button("Undo")
    page.press_button("Undo")
    expect(command).not_to_contain_text("--roi-px")
    page.get_by_label("Track").check()
    page.press_button("Run")

    results = page.locator(".sheet")
    expect(results.locator("img")).to_be_visible()
    expect(results.locator("th:text-is('sites') + td")).to_have_text("3")
    with page.expect_download() as download:
        results.get_by_text("sites.csv").click()
    clicked = pd.read_csv(download.value.path(), comment="#")
    again = repeat(command.inner_text())
    assert again["scale"]["value"] == approx(20e-6, rel=0.005)
    written = folder / "samples" / "boiling_film.tif.fluorox" / "sites.csv"
    pd.testing.assert_frame_equal(clicked, pd.read_csv(written, comment="#"))

    enter(page, fps="1000")
    expect(results).to_contain_text("changed since this run")


def test_corrections_by_keys_alone_are_undone_and_survive_a_reload(page, folder, film):
    def saved():
        expect(page.locator(".corrected")).to_contain_text("saved")
        (image,) = read_labels(folder / "film.tif.fluorox" / "labels.csv").images
        return np.c_[image.x_px, image.y_px, image.diameter_px]

    page.reload()
    page.get_by_role("link", name=film).press("Enter")
    expect(page.locator("canvas")).to_have_attribute("data-frame", "0")
    keys(page, "PageDown", ".")
    expect(page.locator("canvas")).to_have_attribute("data-frame", "11")
    expect(page.locator(".detected")).to_contain_text("detected")
    found = int(page.locator(".detected").inner_text().split()[0])

    keys(page, "a", "Enter", "Shift+ArrowRight", "Enter", "]", "]")  # from the centre, (60, 48)
    assert (len(saved()), saved()[-1].tolist()) == (found + 1, [65, 48, 11])
    keys(page, "v", *["ArrowLeft"] * 5, "Enter", "Shift+ArrowUp", "Enter")
    assert saved()[-1].tolist() == [65, 38, 11]
    keys(page, "n", "Delete")
    assert len(saved()) == found
    keys(page, *["Control+z"] * 5)
    expect(page.locator(".frames")).to_be_empty()
    keys(page, "Control+y")
    assert saved()[-1].tolist() == [65, 48, 10]

    page.reload()
    page.locator(".frames button").press("Enter")
    expect(page.locator(".corrected")).to_contain_text(f"{found + 1} as corrected")


def test_from_wrong_detections_through_teaching_to_a_better_score(
    page, client, folder, monkeypatch
):
    pytest.importorskip("torch")
    monkeypatch.setattr(teaching, "STEPS", 90)
    image, truth = crosses(0)
    Image.fromarray(image).save(folder.parent / "rig.png")
    with page.expect_file_chooser() as chooser:
        page.press_button("Add files…")
    chooser.value.set_files(folder.parent / "rig.png")

    def score():
        found = client.read("film/detections", source="rig.png", frame=0)["bubbles"]
        columns = ["x_px", "y_px", "diameter_px", "aspect", "angle"]
        return score_bubbles(pd.DataFrame(found, columns=columns, dtype=float), truth).f1

    picture = Picture(page, 330, 200)
    assert score() < 0.5
    page.press_button("Delete")
    picture.drag((-2, -2), (331, 201))
    page.press_button("Add")
    first, *others = truth[["x_px", "y_px"]].to_numpy()
    picture.drag(*(first + np.array([[-8.5, 0], [8.5, 0]])))
    for point in others:
        picture.click(point)
    expect(page.get_by_role("button", name="Teach", exact=True)).to_be_disabled()
    page.press_button("Frame is checked")
    expect(page.locator("aside")).to_contain_text("45 bubbles checked")
    page.press_button("Teach")

    expect(page.locator("#command")).to_contain_text("--model rig.png.fluorox/rig-1.model")
    before, after = map(float, page.locator(".score td:text-is('F1') ~ td").all_inner_texts())
    assert before < 0.5 < 0.8 < after
    assert score() > 0.85
    count = len(client.read("film/detections", source="rig.png", frame=0)["bubbles"])
    expect(page.locator(".detected")).to_have_text(f"{count} bubbles detected")


def test_a_dropped_image_that_is_doubtful_leads_to_teaching(page, folder):
    def drop(content):
        carried = page.evaluate_handle(DROPPED, list(content))
        page.dispatch_event("body", "drop", {"dataTransfer": carried})

    Image.fromarray(data.gravel()[:256, :256]).save(png := io.BytesIO(), "PNG")
    expect(page.locator(".welcome")).to_be_visible()
    drop(png.getvalue())
    page.press_button("Correct and teach →")
    expect(page.locator("canvas")).to_be_focused()
    expect(page.locator("canvas")).to_have_attribute("data-tool", "Add")

    drop(b"no picture")
    page.press_button("Keep it")
    expect(page.locator("#uploading")).to_be_empty()
    assert (folder / "rig & 'co'.png").read_bytes() == png.getvalue()
    drop(b"no picture")
    page.press_button("Replace")
    expect(page.locator(".said .error")).to_contain_text("rig & 'co'.png")


def test_a_calibration_at_the_bench(page, folder, cli):
    page.get_by_role("link", name="Bench").click()
    page.get_by_label("Model").select_option("line")
    enter(page, title=MARKUP, unit="mg/L", log="dye")
    rows = page.locator(".entries tbody tr")
    for n, (level, reading) in enumerate([(1, "2,01"), (2, "3.98"), (3, "60"), (4, "8.02")]):
        enter(page, concentration=str(level), note=MARKUP, intensity=reading)
        expect(rows).to_have_count(n + 1)
    cli.json("session", "add", "dye.h5", "--concentration", 5, "--intensity", 9.99)
    expect(rows).to_have_count(5)
    expect(rows.last).to_contain_text(MARKUP)

    for verb, entry in ("Strike", 2), ("Restore", 2), ("Strike", 3):
        page.press_button(f"{verb} entry {entry}")
        enter(page, reason="a slip")
        expect(page.locator(".struck")).to_have_count(int(verb == "Strike"))
    enter(page, targets="2,5")
    expect(page.locator(".advice")).to_contain_text("next")
    expect(page.locator("#command")).to_contain_text("session next dye.h5 --concentration 2.5")
    expect(page.locator(".curve img")).to_be_visible()
    page.press_button("Finish")
    expect(page.get_by_text("Read the certificate")).to_be_visible()
    assert load_calibration(folder / "dye.json").intensity(3).value == approx(6, abs=0.02)


def test_a_study_from_a_table_whose_column_needs_mending(page, folder, synthetic):
    shutil.copytree(synthetic / "traces", folder / "traces")
    shutil.copy(synthetic / "readings.csv", folder)
    jars = pd.read_csv(synthetic / "calibration.csv", comment="#")
    jars = jars.assign(**{MARKUP: jars.pop("temperature_K") - 273.15})
    jars.to_csv(folder.parent / "jars.csv", index=False)

    page.get_by_role("link", name="Study").click()
    page.press_button("New study")
    enter(page, **{"fluids.refrigerant": "R134a", "optics.gap_mm": "1,5"})
    page.get_by_label("Lubricant", exact=False).first.select_option("DE589")
    with page.expect_file_chooser() as chooser:
        page.press_button("Browse for calibration.file")
    chooser.value.set_files(folder.parent / "jars.csv")
    card = page.locator(".card").nth(1)
    expect(card.locator(".error")).to_contain_text(MARKUP)
    card.get_by_label("Column of temperature").select_option(label=MARKUP)
    card.get_by_label("Unit of temperature").select_option(label="°C")
    expect(card).to_contain_text("297.6, 297.6, 297.6 K")
    page.locator('[name="readings.file"]').select_option("readings.csv")
    page.get_by_text("Temperature coefficient β (optional)").click()
    enter(page, **{"beta.value_per_K": "-0.012"})
    page.press_button("Run the study")

    expect(page.frame_locator("iframe").locator("body")).to_contain_text("from 9 readings")
    campaign = tomllib.loads((folder / "campaign.toml").read_text(encoding="utf-8"))
    assert campaign["calibration"]["columns"] == {"temperature (C)": MARKUP}
    excess = pd.read_csv(folder / "results" / "excess.csv", comment="#")
    assert excess["gamma_kg_m2"].to_numpy() == approx(np.repeat([0.02, 0.06, 0.12], 3), rel=0.06)
