"""Memory and time at ten times the frames, and the gain from a second worker.

python -m benchmarks.film_scale [FRAMES]. Each figure is of the whole command, with --track.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tifffile

from fluorox.film.synthetic.boiling import BoilingFilm, BoilingSite

SITES = tuple(BoilingSite((n + 0.5) / 10, (15, 20, 24, 30, 40)[n % 5], 18 + n) for n in range(10))
LOOP = 120  # frames after which every site repeats
MEASURED = """
import sys
from benchmarks.timing import peak_megabytes
from fluorox.cli.app import main
try:
    main(sys.argv[1:])
finally:
    print(peak_megabytes(), file=sys.stderr)
"""


def run(film, *more):
    """Seconds, peak megabytes, and all that the command wrote."""
    table = film.with_suffix(".csv")
    arguments = ["bubbles", film, "--fps=1000", "--um-per-px=20", "--track", "--json", *more]
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", MEASURED, *arguments, "--csv", table],
        capture_output=True,
        check=True,
    )
    seconds = time.perf_counter() - start
    return seconds, float(done.stderr.split()[-1]), done.stdout + table.read_bytes()


def main(frames=3000):
    loop = list(BoilingFilm(LOOP, (512, 512), SITES))
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder) / "short.tif", Path(folder) / "long.tif"
        for path, count in ((short, frames // 10), (long, frames)):
            with tifffile.TiffWriter(path, bigtiff=True) as tiff:
                for frame in range(count):
                    tiff.write(loop[frame % LOOP], contiguous=True)
        run(short)  # compiles the detector
        tenth, one, two = run(short), run(long), run(long, "--workers=2")
    for label, (seconds, megabytes, _) in (
        (f"{frames // 10} frames of 512 × 512", tenth),
        (f"{frames} frames", one),
        (f"{frames} frames, two workers", two),
    ):
        print(f"{label}: {seconds:.1f} s, {megabytes:.0f} MB")
    print(f"memory at ten times the frames: {one[1] / tenth[1]:.2f} times (target under 1.3)")
    print(f"time at ten times the frames: {one[0] / tenth[0]:.1f} times (target 10 at most)")
    print(f"two workers: {one[0] / two[0]:.2f} times as fast (target 1.6)")
    print(f"identical output: {one[2] == two[2]}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
