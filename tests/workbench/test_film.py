import io
import shutil
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image
from pytest import approx

from fluorox.io import read_labels
from tests.workbench.conftest import Client

BUBBLES = [[30, 40, 12, 1, 0], [80.25, 20.5, 9, 1.5, 0.3]]


def correct(client, frame, bubbles, regions=(), source="film.tif"):
    revision = client.read("film/labels", source=source, frame=frame)["revision"]
    given = {"frame": frame, "revision": revision, "bubbles": bubbles, "regions": regions}
    return client.write("film/correct", source=source, **given)["corrected"]


def test_a_picture_is_the_frame_and_deep_pixels_fill_the_screens_range(client, folder, film):
    def picture(source, frame):
        content = client.get("film/picture", params={"source": source, "frame": frame}).content
        return np.array(Image.open(io.BytesIO(content)))

    assert np.array_equal(picture(film, 37), tifffile.imread(folder / film)[37])
    tifffile.imwrite(folder / "deep.tif", np.uint16([[0, 2048, 4095]]).repeat(9, axis=0))
    assert picture("deep.tif", 0)[0].tolist() == [0, 127, 255]
    assert client.get("film/picture", params={"source": film, "frame": 80}).status_code == 400


def test_only_checked_corrections_count_and_all_are_kept(client, folder, film, cli):
    assert correct(client, 3, BUBBLES) == {"frames": [3], "checked_frames": 0, "checked_bubbles": 0}
    assert correct(client, 7, BUBBLES, [[0, 0, 60, 96]])["checked_bubbles"] == 1
    assert correct(client, 9, [], [[0, 0, 120, 96]])["checked_frames"] == 2
    assert correct(client, 11, BUBBLES, [[0, 0, 120, 96]])["checked_bubbles"] == 3

    table = folder / "film.tif.fluorox" / "labels.csv"
    images = read_labels(table).images
    assert [(image.frame, len(image.x_px)) for image in images] == [(3, 2), (7, 2), (9, 0), (11, 2)]
    assert "3 labelled bubbles are too few" in cli.error("teach", table, "--out", "rig.model")
    assert correct(client, 11, None)["frames"] == [3, 7, 9]


def test_a_bad_or_a_stale_correction_loses_nothing(client, folder, film):
    correct(client, 0, BUBBLES)
    table = folder / "film.tif.fluorox" / "labels.csv"
    before, mine = table.read_bytes(), client.read("film/labels", source=film, frame=0)["revision"]
    change = {"source": film, "frame": 0, "regions": []}
    assert "elsewhere" in client.refused("film/correct", 409, **change, revision="", bubbles=[])
    for bubble in [900, 40, 12, 1, 0], [30, 40, 0, 1, 0], [30, 40, 12, 0, 0]:
        client.refused("film/correct", **change, revision=mine, bubbles=[bubble])
    assert table.read_bytes() == before

    table.write_text("not,labels\n1,2\n")
    client.refused("film/correct", **change, revision="", bubbles=BUBBLES)
    assert table.read_text() == "not,labels\n1,2\n"


def test_corrections_survive_a_killed_server(folder, film, client):
    command = [sys.executable, "-m", "fluorox", "workbench", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as doomed:
        try:
            with Client(doomed.stdout.readline().split()[-1]) as first:
                first.write("film/setup", source=film, changes={"um_per_px": "20,5"})
                correct(first, 5, BUBBLES, [[10, 10, 50, 50]])
        finally:
            doomed.kill()
    kept = client.read("film/labels", source=film, frame=5)
    assert np.array(kept["bubbles"]) == approx(np.array(BUBBLES), abs=1e-3)
    assert kept["regions"] == [[10, 10, 50, 50]]
    assert client.read("film/open", source=film)["setup"]["um_per_px"] == 20.5


def test_a_folder_of_images_is_corrected_by_name(client, folder):
    (folder / "stills").mkdir()
    for name in "b 10.png", "b 9.png":
        Image.new("L", (120, 96), 200).save(folder / "stills" / name)
    assert "stills/" in client.read("files/list")["films"]
    correct(client, 1, BUBBLES, source="stills/")
    (image,) = read_labels(folder / "stills.fluorox" / "labels.csv").images
    assert image.path.name == client.read("film/labels", source="stills/", frame=1)["name"]
    assert image.path.name == "b 10.png"


def test_a_bad_film_gives_the_commands_message(client, folder, cli):
    (folder / "cut.tif").write_bytes(b"II*\0 and no more")
    opened = client.read("film/open", source="cut.tif")
    assert opened["film"] is None
    assert opened["notices"][0]["text"] in " ".join(cli.error("bubbles", "cut.tif").split())


@pytest.mark.parametrize("change", [{"fps": "fast"}, {"fps": "-1"}, {"fps": "nan"}, {"what": 1}])
def test_a_bad_setting_is_refused_by_name(client, film, change):
    assert next(iter(change)) in client.refused("film/setup", source=film, changes=change)


def test_cancel_stops_a_run_and_writes_no_result(client, folder, film):
    assert client.write("film/run", source=film)["state"] == "running"
    assert "running already" in client.refused("film/run", source=film)
    assert client.write("files/cancel", key=f"run {film}")["state"] == "cancelled"
    assert not (folder / "film.tif.fluorox" / "results.h5").exists()


def test_a_setup_of_version_1_opens_and_a_newer_is_refused(client, folder, film, fixtures):
    (work := folder / "film.tif.fluorox").mkdir()
    shutil.copy(fixtures / "film_setup_v1.toml", work / "setup.toml")
    opened = client.read("film/open", source=film)
    assert opened["scale"].startswith("20.0")  # 2 mm over 100 pixels
    expected = (
        "--mode backlit --scale-points-px 10 50 110 50 --scale-distance-mm 2 "
        "--scale-distance-u-mm 0.01 --fps 2000 --roi-px 0 0 120 90 --min-diameter-px 4 "
        "--max-diameter-px 40 --keep-still --track --wall-px 0 87.5 119 87.5 --view side "
        "--heater-area-mm2 5 --site-px 24 84 --site-px 60 83 --find-rhythms --csv"
    )
    assert opened["command"].startswith(f"fluorox bubbles film.tif {expected}")
    (work / "setup.toml").write_text("format_version = 2\n")
    assert "Upgrade fluorox" in client.refused("film/run", source=film)
