import io
import json
import pickle
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

from fluorox import InputError
from fluorox.film import DetectionSettings, detect_bubbles, score_bubbles, synthetic_scene
from fluorox.film.network.model import shipped_model
from fluorox.film.synthetic.stills import render_bubbles
from fluorox.io import load_model
from fluorox.io.stores.model import model_bytes


def crosses(seed):
    """A rig whose bubbles look like nothing that the built-in network has seen."""
    rng, image = np.random.default_rng(seed), np.full((200, 330), 0.5)
    x, y = (
        axis.ravel() + rng.integers(-5, 6, axis.size) for axis in np.mgrid[25:320:35, 25:190:35]
    )
    for column, row in zip(x, y, strict=True):
        image[row - 8 : row + 9, column] = 1
        image[row, column - 8 : column + 9] = 0
    image = ndimage.gaussian_filter(image, 0.7) + rng.normal(0, 0.01, image.shape)
    return (255 * image.clip(0, 1)).astype(np.uint8), pd.DataFrame(
        {"x_px": x, "y_px": y, "diameter_px": 17}
    )


@pytest.fixture
def labelled(cli):
    image, truth = crosses(0)
    Image.fromarray(image).save("rig.png")
    truth.assign(image="rig.png").to_csv("labels.csv", index=False)
    return truth.assign(image="rig.png")


@pytest.fixture
def scene(cli):
    drawn = synthetic_scene(30, (300, 400), seed=5)
    Image.fromarray(drawn.image).save("scene.png")
    return drawn


def test_teaching_learns_a_rig_and_the_model_is_recorded(cli, labelled):
    pytest.importorskip("torch")
    taught = cli.json("teach", "labels.csv", "--out", "rig.model", "--steps", 90)
    assert taught["before"]["f1"] < 0.5 < 0.8 < taught["after"]["f1"]
    assert (taught["labels"], 5 < taught["held_out"] < 15) == (45, True)

    image, truth = crosses(1)
    found = detect_bubbles(image, DetectionSettings(model=load_model("rig.model")))
    assert score_bubbles(found, truth).f1 > 0.85
    run = cli.json("bubbles", "rig.png", "--model", "rig.model", "--labels", "labels.csv")
    assert run["model"] == taught["model"] != cli.json("bubbles", "rig.png")["model"]
    assert run["score"]["f1"] > 0.85


def test_a_channel_or_a_raw_frame_teaches_as_the_plain_image_does(cli, labelled):
    pytest.importorskip("torch")
    image = np.array(Image.open("rig.png")).astype("<u2") * 257
    tifffile.imwrite("plain.tif", image)
    image.tofile("rig.raww")
    pair = np.stack([image[::-1], image])
    tifffile.imwrite("two.ome.tif", np.stack([pair, pair]), metadata={"axes": "TCYX"})

    def taught(name, *options):
        labelled.assign(image=name, frame=0).to_csv("own.csv", index=False)
        return cli.json("teach", "own.csv", "--out", "rig.model", "--steps", 2, *options)["model"]

    plain = taught("plain.tif")
    assert taught("rig.raww", "--raw-size-px", 330, 200) == plain
    assert taught("two.ome.tif", "--channel", 1) == plain


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda rows: rows[:10], (), "10 labelled bubbles are too few"),
        (lambda rows: rows, ("--roi-px", 0, 0, 80, 200), "10 labelled bubbles are too few"),
        (lambda rows: rows, ("--roi-px", 0, 0, 800, 200), "outside the image"),
        (lambda rows: rows.assign(x_px=rows.x_px * 3), (), "outside its image"),
        (lambda rows: rows.assign(image="gone.png"), (), "no image 'gone.png'"),
        (lambda rows: rows, ("--steps", 0), "steps"),
    ],
)
def test_bad_labels(cli, labelled, change, options, message):
    change(labelled).to_csv("labels.csv", index=False)
    assert message in cli.error("teach", "labels.csv", "--out", "rig.model", *options)
    assert not Path("rig.model").exists()


def test_without_pytorch_only_teaching_is_refused(labelled):
    code = (
        "import sys; sys.modules['torch'] = None; import fluorox; from fluorox.cli.app import main;"
        "fluorox.study.bubbles_from_image('rig.png');"
        "main(['teach', 'labels.csv', '--out', 'a.model'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, "pip install torch" in done.stderr) == (2, True)


@pytest.mark.parametrize("name", ["out.csv", "out.json", "out.zip"])
def test_exported_labels_score_their_own_run_perfectly(cli, scene, name):
    run = cli.json("bubbles", "scene.png", "--export-labels", name)
    again = cli.json("bubbles", "scene.png", "--labels", name)
    assert (run["score"], again["score"]["f1"]) == (None, 1)
    assert 20 < again["score"]["matched"] <= run["count"]


def test_the_score_follows_the_rule(cli):
    Image.fromarray(render_bubbles((100, 400), [5, 60, 120, 180, 240], 50, 24)).save("a.png")
    # Cut by the edge; right; right; twice too large; (unlabelled); absent; absent and cut.
    rows = {"x_px": [5, 60, 123, 180, 320, 398], "diameter_px": [24, 24, 30, 48, 24, 24]}
    pd.DataFrame(rows).assign(y_px=50, image="a.png").to_csv("a.csv", index=False)
    command = "bubbles", "a.png", "--mode", "backlit", "--labels", "a.csv"
    score = cli.json(*command)["score"]
    assert [score[key] for key in ("matched", "found", "labelled", "f1")] == [2, 4, 4, 0.5]
    part = cli.json(*command, "--roi-px", 30, 0, 120, 100)["score"]
    assert (part["labelled"], part["f1"]) == (2, 1)


def test_a_repeated_label_counts_once(cli, labelled):
    pd.concat([labelled, labelled[:7]]).to_csv("labels.csv", index=False)
    run = cli.json("bubbles", "rig.png", "--labels", "labels.csv")
    assert run["score"]["labelled"] == 45
    assert any("repeating another label exactly: 7" in text for text in run["warnings"])


def rezipped(content, **changes):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        new.writestr("model.json", json.dumps(json.loads(old.read("model.json")) | changes))
        new.writestr("weights.bin", old.read("weights.bin"))
    return packed.getvalue()


def test_a_damaged_model_is_refused(cli, scene, write):
    good = model_bytes(shipped_model(), {})
    assert load_model(write("a.model", good)) == shipped_model()
    flipped = good[:50_000] + bytes([good[50_000] ^ 1]) + good[50_001:]
    for bad in (
        good[:-300],
        flipped,
        pickle.dumps({}),
        rezipped(good, threshold=0.9),
        rezipped(good, format="x"),
    ):
        assert "damaged" in cli.error("bubbles", "scene.png", "--model", write("a.model", bad))
    with pytest.raises(InputError, match="Upgrade"):
        load_model(write("a.model", rezipped(good, format_version=2)))
    message = cli.error(
        "bubbles", "scene.png", "--model", write("a.model", good), "--mode", "backlit"
    )
    assert "uses no model" in message


def test_workers_use_the_model(cli, scene, write):
    Path("frames").mkdir()
    for number in range(40):
        Image.fromarray(scene.image[:96, number : number + 128]).save(f"frames/{number}.png")
    write("strict.model", model_bytes(replace(shipped_model(), threshold=0.999), {}))
    assert cli.json("bubbles", "frames", "--model", "strict.model", "--workers", 2)["count"] == 0
    assert cli.json("bubbles", "frames")["count"] > 20


def test_model_version_1(fixtures):
    """The fixture was taught on a synthetic scene, and is never regenerated."""
    model, drawn = load_model(fixtures / "model_v1.model"), synthetic_scene(30, (400, 400))
    assert (
        score_bubbles(detect_bubbles(drawn.image, DetectionSettings(model=model)), drawn).f1 > 0.9
    )
