"""How quick the workbench is on a long synthetic film, as seen in the browser.

python -m benchmarks.workbench [FRAMES]. It needs Chromium, and 1 MB of disk a frame.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import tifffile
from playwright.sync_api import sync_playwright

from fluorox.film.synthetic.boiling import BoilingFilm, BoilingSite
from fluorox.film.synthetic.stills import synthetic_scene

SIDE, BUBBLES, OUTLINES, JUMPS = 1024, 200, 3000, 40
# Seconds from the request for a frame until it is painted, and until its detections are.
JUMP = """async (frame) => {
  const until = async (done) => {
    while (!done()) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
  };
  const box = document.querySelector("[name=frame]");
  const start = performance.now();
  box.value = frame;
  box.dispatchEvent(new Event("change"));
  return [
    await until(() => document.querySelector("canvas").dataset.frame === String(frame)),
    await until(() => document.querySelector(".detected").textContent.endsWith("detected")),
  ];
}"""
# Milliseconds between repaints, with the pressed mouse moved before each.
PAN = """async () => {
  const canvas = document.querySelector("canvas");
  const box = canvas.getBoundingClientRect();
  const times = [];
  for (let n = 0; n < 200; n++) {
    const clientX = box.x + box.width / 2 + 60 * Math.sin(n / 10);
    const clientY = box.y + box.height / 2;
    canvas.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, n) => time - times[n]);
}"""


def write_film(path, frames, scenes):
    with tifffile.TiffWriter(path, bigtiff=True) as tiff:
        for frame in range(frames):
            tiff.write(scenes[frame % len(scenes)], contiguous=True)
    with path.open("r+b") as stream:
        os.fsync(stream.fileno())
        if hasattr(os, "posix_fadvise"):  # so that frames come from the disk
            os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def write_outlines(film):
    x, y = np.random.default_rng(0).uniform(0, SIDE - 1, (2, OUTLINES))
    table = pd.DataFrame({"image": f"../{film.name}", "frame": 1, "x_px": x, "y_px": y})
    (work := Path(f"{film}.fluorox")).mkdir()
    table.assign(diameter_px=12).to_csv(work / "labels.csv", index=False)


@contextlib.contextmanager
def workbench(folder):
    command = [sys.executable, "-m", "fluorox", "workbench", folder, "--no-browser"]
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, **quiet) as server, sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1920, "height": 1080})
            page.set_default_timeout(300_000)
            page.goto(server.stdout.readline().split()[-1])
            yield page, psutil.Process(server.pid)
        finally:
            server.terminate()


def measure(film, frames):
    with workbench(film.parent) as (page, server):
        page.wait_for_timeout(5000)  # a user's time to choose
        start = time.perf_counter()
        page.get_by_role("link", name=film.name).click()
        page.wait_for_selector("canvas[data-frame='0']")
        opened = time.perf_counter() - start
        page.wait_for_selector(".detected:has-text('detected')")
        first = time.perf_counter() - start
        print(f"{frames} frames: opens in {opened:.2f} s, first detections at {first:.2f} s")

        order = 2 + np.random.default_rng(1).permutation(frames - 2)[:JUMPS]
        times = np.array([page.evaluate(JUMP, int(frame)) for frame in order])
        for what, seconds in zip(("a frame", "its detections"), times.T, strict=True):
            print(f"  {what}: median {np.median(seconds):.3f} s, slowest {seconds.max():.3f} s")
        print(f"  server: {server.memory_info().rss / 1e6:.0f} MB")

        page.evaluate(JUMP, 1)
        page.wait_for_selector(f".corrected:has-text('{OUTLINES}')")
        for zoom in "fitted", "zoomed":
            page.locator("canvas").hover()
            page.mouse.down(button="middle")
            gaps = np.array(page.evaluate(PAN))
            page.mouse.up(button="middle")
            rate, slowest = 1000 / gaps.mean(), gaps.max()
            print(f"  panning, {zoom}: {rate:.0f} repaints a second, longest gap {slowest:.0f} ms")
            page.keyboard.type("+++")


def main(frames=10_000):
    scenes = [synthetic_scene(BUBBLES, (SIDE, SIDE), seed=seed).image for seed in range(23)]
    sites = tuple(BoilingSite((n + 0.5) / 20, 23, 18 + n % 7) for n in range(20))
    boiling = BoilingFilm(323, (SIDE, SIDE), sites, light="side")
    side_lit = [boiling[frame] for frame in range(300, 323)]
    cases = [("back", frames // 10, scenes), ("back", frames, scenes), ("side", frames, side_lit)]
    for light, count, loop in cases:
        with tempfile.TemporaryDirectory() as folder:
            film = Path(folder) / "film.tif"
            print(f"lit from the {light},", end=" ")
            write_film(film, count, loop)
            write_outlines(film)
            measure(film, count)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
