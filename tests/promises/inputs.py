"""The files that the pinned command lines read."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile

from fluorox.film import synthetic_scene
from fluorox.study import init_campaign


def write_inputs(folder, fixtures):
    folder = Path(folder)
    init_campaign(folder / "study")
    for example in ("synthetic", "samples"):
        init_campaign(folder / example, example)
    for name in ("campaign_v1.toml", "lubricant_v1.toml", "calibration_v1.json", "results_v1.h5"):
        shutil.copy(fixtures / name, folder)

    rig = pd.read_csv(folder / "samples/flow_rig.csv", comment="#")
    rig[rig.oil_fraction == 0].to_csv(folder / "pure_rig.csv", index=False)
    pd.DataFrame(_log()).to_csv(folder / "log.csv", index=False)
    tifffile.imwrite(folder / "footprints.tif", _footprints(), photometric="minisblack")
    tifffile.imwrite(folder / "empty.tif", np.full((48, 64), 200, np.uint8))
    scene = synthetic_scene(40, (200, 240), median_diameter_px=12)
    tifffile.imwrite(folder / "rig.tif", scene.image)
    labels = scene.to_frame()[["x_px", "y_px", "diameter_px"]].assign(image="rig.tif")
    labels.to_csv(folder / "labels.csv", index=False)


def _log():
    """Boiling, with two calm minutes."""
    time, rng = np.arange(300.0), np.random.default_rng(0)
    calm, boiling = rng.normal(5, 0.02, time.size), rng.uniform(0, 2, time.size)
    return {"time_s": time, "intensity": np.where(time // 60 % 2, calm, boiling)}


def _footprints():
    """Two bright dry spots that grow and vanish in place."""
    y, x = np.mgrid[:48, :96]
    frames = np.random.default_rng(0).normal(60, 2, (72, *x.shape))
    for number, frame in enumerate(frames):
        for centre, period in ((24, 12), (70, 14)):
            if (age := number % period) < 5:
                frame += 120 * np.clip(5 + age - np.hypot(x - centre, y - 24), 0, 1)
    return frames.astype(np.uint8)
