"""The picture of the workbench, on a synthetic film."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import tifffile
from playwright.sync_api import Page, sync_playwright

from fluorox.film import BoilingFilm, BoilingSite

FILM = "synthetic-boiling.tif"
SITES = tuple(
    BoilingSite((n + 0.6) / 9.2, period, diameter, 4.5)
    for n, (period, diameter) in enumerate(
        [(17, 30), (24, 44), (14, 24), (21, 38), (27, 50), (16, 28), (22, 41), (13, 22), (19, 34)]
    )
)
SETUP = """format_version = 1
scale_points_px = [20, 20, 120, 20]
scale_distance_mm = 2
fps = 2000
track = true
"""


def take(path: Path) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary) / "lab"
        (folder / f"{FILM}.fluorox").mkdir(parents=True)
        (folder / f"{FILM}.fluorox" / "setup.toml").write_text(SETUP)
        film = BoilingFilm(160, (380, 780), SITES, sway_px=3, wobble=0.2, dirt=0, wall_px=26)
        tifffile.imwrite(folder / FILM, np.stack(list(film)))
        command = [sys.executable, "-m", "fluorox", "workbench", str(folder), "--no-browser"]
        with (
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server,
            sync_playwright() as playwright,
        ):
            try:
                assert server.stdout
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 780})
                page.goto(server.stdout.readline().split()[-1].decode())
                _run_and_look(page)
                page.screenshot(path=path)
            finally:
                server.terminate()


def _run_and_look(page: Page) -> None:
    page.set_default_timeout(300_000)
    page.get_by_role("link", name=FILM).click()
    page.get_by_role("button", name="Run", exact=True).click()
    page.wait_for_selector("img.figure")
    page.get_by_role("button", name="Picture").click()
    page.get_by_label("Frame", exact=True).fill("120")
    page.wait_for_selector("canvas[data-frame='120']")
    page.wait_for_selector(".detected:has-text('detected')")
    page.wait_for_timeout(300)
