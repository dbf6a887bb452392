"""The linker beside trackpy on the same detections, and its cost at ten times the bubbles.

python -m benchmarks.film_linking. Times are CPU times. trackpy is given each of several search
ranges, with and without prediction, and its best result is the one that is shown.
"""

import subprocess
import sys
import time
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.timing import peak_megabytes
from fluorox.film.tracking.linking import MOST_MISSED, Linker
from fluorox.film.tracking.tracker import Tracker

FRAMES = 30
# The area for each bubble in px², the mean speed and the random step in px, and the share missed.
SCENES = {
    "rising": (1600, 4, 0.3, 0.02),
    "packed": (400, 3, 0.3, 0.02),
    "jostled": (900, 0, 1.5, 0.05),
    "fast": (2500, 12, 0.5, 0.02),
}


def detections(*scene, **how):
    return list(frame_by_frame(*scene, **how))


def frame_by_frame(count, area, speed, jostle, missed, frames=FRAMES, seed=0):
    """Larger bubbles rise faster, and all sway. One that leaves is replaced at the far side."""
    rng, side = np.random.default_rng(seed), np.sqrt(count * area)
    x, y = rng.uniform(0, side, (2, count))
    size, phase = rng.lognormal(np.log(12), 0.25, count), rng.uniform(0, 2 * np.pi, count)
    for frame in range(frames):
        x = x + 0.2 * speed * np.sin(phase + frame / 4) + rng.normal(0, jostle, count)
        y = y - speed * np.sqrt(size / 12) + rng.normal(0, jostle, count)
        error = rng.normal(0, 0.25, (3, count))
        table = pd.DataFrame(
            {"frame": frame, "x": x + error[0], "y": y % side + error[1], "size": size + error[2]}
        )
        table["bubble"] = np.arange(count) + count * (y // side).astype(int)
        yield table.sample(frac=1 - missed, random_state=rng)


def ours(tables):
    linker = Linker()
    return [
        linker.link(frame, t["x"].to_numpy() + 1j * t["y"].to_numpy(), t["size"].to_numpy())[0]
        for frame, t in enumerate(tables)
    ]


def theirs(tables, reach, predict):
    import trackpy

    trackpy.quiet()
    how = {"memory": MOST_MISSED // 2, "adaptive_stop": 1.0, "adaptive_step": 0.9}
    if not predict:  # its quickest way in, with no tables to copy
        return [
            ids
            for _, ids in trackpy.link_iter((t[["x", "y"]].values for t in tables), reach, **how)
        ]
    linked = trackpy.predict.NearestVelocityPredict().link_df_iter(
        tables, reach, pos_columns=["x", "y"], **how
    )
    return [table["particle"].to_numpy() for table in linked]


def faults(tables, labels):
    """How often a bubble changes its track (broken), and a track its bubble (swapped)."""
    table = pd.concat(tables).assign(track=np.concatenate(labels))
    changes = (table.groupby(a)[b].diff() for a, b in (("bubble", "track"), ("track", "bubble")))
    return tuple(int(np.count_nonzero(change.dropna())) for change in changes)


def timed(link, tables):
    start = time.process_time()
    labels = link(tables)
    return time.process_time() - start, labels


def compare(name, count):
    tables = detections(count, *SCENES[name])
    _, speed, jostle, _ = SCENES[name]
    seconds, labels = min((timed(ours, tables) for _ in range(3)), key=lambda run: run[0])
    runs = []
    for factor, predict in product((0.7, 1, 1.4), (False, True)):
        reach = factor * (1.3 * speed + 3 * jostle + 1)
        spent, found = timed(partial(theirs, reach=reach, predict=predict), tables)
        runs.append((faults(tables, found), spent))
    best, spent = min(runs, key=lambda run: sum(run[0]))
    quickest = min(spent for _, spent in runs)
    print(
        f"{name:8} broken, swapped: {faults(tables, labels)} against {best}; "
        f"{spent / seconds:.1f} times as fast, and {quickest / seconds:.1f} against its quickest"
    )


def crowd(count):
    """In a process of its own, for the sake of its peak of memory."""
    tables = detections(count, *SCENES["packed"], frames=12)
    ours(detections(50, *SCENES["packed"]))
    seconds = min(timed(ours, tables)[0] for _ in range(3))
    print(1e3 * seconds / len(tables), peak_megabytes())


def whole_tracks(count=10_000, frames=700):
    """With each track's points, for long enough that bubbles cross the whole view."""
    tracker = Tracker()
    for frame, table in enumerate(frame_by_frame(count, *SCENES["packed"], frames=frames)):
        x, y, size = (table[name].to_numpy() for name in ("x", "y", "size"))
        tracker.add(frame, frame, x, y, size, size < 0)
        tracker.take()
    tracker.take(last=True)
    print(f"whole tracks, {count} a frame for {frames} frames: {peak_megabytes():.0f} MB in all")


def main():
    costs = []
    for count in (1000, 10_000, 100_000):
        command = [sys.executable, "-m", "benchmarks.film_linking", str(count)]
        milliseconds, megabytes = map(float, subprocess.check_output(command).split())
        costs.append(milliseconds)
        print(f"{count} a frame: {milliseconds:.1f} ms a frame, {megabytes:.0f} MB in all")
    print(f"ten times the bubbles: {costs[1] / costs[0]:.1f}, then {costs[2] / costs[1]:.1f} times")
    whole_tracks()
    few = detections(300, *SCENES["packed"], frames=5)
    ours(few), theirs(few, 8, False), theirs(few, 8, True)  # both compile
    print(f"2000 bubbles in each of {FRAMES} frames; fluorox against trackpy (target 3 times)")
    for name in SCENES:
        compare(name, 2000)


if __name__ == "__main__":
    crowd(int(sys.argv[1])) if sys.argv[1:] else main()
