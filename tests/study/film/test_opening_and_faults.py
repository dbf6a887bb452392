"""A film's own clock, channel and scale reach the result; a full disk and an empty cluster."""

import contextlib
import errno
import logging
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile

from fluorox.core.errors import InputError
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.synthetic.boiling import BoilingFilm, BoilingSite
from fluorox.io.stores.film import read_film_table
from fluorox.study.film.analysis import bubbles_from_film
from fluorox.study.film.results import FilmOptions
from tests.io.films.film_writers import video

PERIOD, DIAMETER = 15.3, 18
FILM = BoilingFilm(120, (80, 64), (BoilingSite(0.5, PERIOD, DIAMETER),), dirt=0)
BACKLIT = FilmOptions(DetectionSettings("backlit"))


@pytest.fixture(scope="module")
def frames():
    return np.array(list(FILM))


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr("fluorox.study.film.preparation._MOST_STRETCH_FRAMES", 8)
    monkeypatch.setattr("fluorox.io.stores.journal._root", lambda: tmp_path / "cache")


@pytest.fixture
def stack(tmp_path, frames):
    tifffile.imwrite(tmp_path / "film.tif", frames[:64], photometric="minisblack")
    return tmp_path / "film.tif"


def codes(analysis):
    return [notice.code for notice in analysis.warnings]


def test_dropped_frames_do_not_raise_the_frequency(tmp_path, frames):
    pytest.importorskip("av")
    slots = [n for n in range(len(frames)) if n % 4 != 2]
    path = video(tmp_path / "a.mkv", frames[slots], "ffv1", "gray", slots=slots)
    analysis = bubbles_from_film(path, replace(BACKLIT, scale=20e-6, fps=2000, track=True))
    assert analysis.nucleation.departure_frequency.value == pytest.approx(2000 / PERIOD, rel=0.03)
    assert analysis.nucleation.rise_velocity.value == pytest.approx(3 * 20e-6 * 2000, rel=0.05)
    assert "frames_dropped" in codes(analysis)


def test_a_stack_gives_its_channel_rate_and_scale(cli, frames):
    stated = {"axes": "TCYX", "TimeIncrement": 0.0005, "PhysicalSizeX": 20, "PhysicalSizeY": 20}
    both = np.stack([np.full_like(frames, 200), frames], axis=1)
    tifffile.imwrite("two.ome.tif", both, metadata=stated)
    for command in ("read", "bubbles"):
        assert "--channel" in cli.error(command, "two.ome.tif")
    read = cli.json("read", "two.ome.tif", "--channel", "1")
    assert [read[key] for key in ("frames", "fps", "scale")] == pytest.approx([120, 2000, 20e-6])
    Path("labels.csv").write_text("image,frame,x_px,y_px,diameter_px\ntwo.ome.tif,5,9,9,9\n")
    more = "--channel=1", "--mode=backlit", "--track", "--labels=labels.csv"
    found = cli.json("bubbles", "two.ome.tif", *more)
    assert found["score"]["labelled"] == 1
    assert found["departure_frequency"]["value"] == pytest.approx(2000 / PERIOD, rel=0.03)
    assert found["departure_diameter"]["value"] == pytest.approx(20e-6 * DIAMETER, rel=0.05)
    other = replace(BACKLIT, channel=0, scale=30e-6)
    assert "scale_differs" in codes(bubbles_from_film("two.ome.tif", other))


def test_workers_open_raw_frames_as_this_process_does(tmp_path, frames, stack):
    (tmp_path / "raw").mkdir()
    for number, frame in enumerate(frames[:64]):
        frame.astype("<u2").tofile(tmp_path / "raw" / f"f{number}.raww")
    options = replace(BACKLIT, fps=2000)
    raw = replace(options, raw_size_px=(64, 80))
    bubbles_from_film(tmp_path / "raw", raw, workers=2, csv=tmp_path / "raw.csv")
    bubbles_from_film(stack, options, csv=tmp_path / "tif.csv")
    ours, expected = (pd.read_csv(tmp_path / name) for name in ("raw.csv", "tif.csv"))
    pd.testing.assert_frame_equal(ours.drop(columns="image"), expected)


def test_one_refused_record_ends_the_journal_but_not_the_run(stack, monkeypatch):
    expected = repr(bubbles_from_film(stack, BACKLIT).statistics)
    opening, writes, steps = Path.open, [], []

    def full_once(path, mode="r", *more, **named):
        if (path.name, mode) == ("journal", "ab"):
            writes.append(path)
            if len(writes) == 3:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return opening(path, mode, *more, **named)

    def interrupt(done, total, earlier):
        if done == 48:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "open", full_once)
    finished = bubbles_from_film(stack, BACKLIT)
    assert "cache_full" in codes(finished) and repr(finished.statistics) == expected
    writes.clear()
    with pytest.raises(KeyboardInterrupt):
        bubbles_from_film(stack, BACKLIT, progress=interrupt)
    resumed = bubbles_from_film(stack, BACKLIT, progress=lambda *step: steps.append(step))
    assert [done for done, _, earlier in steps if earlier] == [8, 16]
    assert repr(resumed.statistics) == expected


@contextlib.contextmanager
def files_limited_to(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(("output", "size"), [("csv", 11_000), ("hdf5", 14_000), ("hdf5", 60_000)])
def test_no_room_for_a_table_is_a_clear_error_and_the_run_resumes(stack, tmp_path, output, size):
    whole, again, steps = tmp_path / "whole", tmp_path / "again", []
    bubbles_from_film(stack, BACKLIT, **{output: whole})
    with pytest.raises(InputError, match="FLUOROX_CACHE_DIR") as refusal, files_limited_to(size):
        bubbles_from_film(stack, BACKLIT, **{output: again})
    assert refusal.value.code == "disk_full" and not again.exists()
    bubbles_from_film(stack, BACKLIT, **{output: again}, progress=lambda *step: steps.append(step))
    read = pd.read_csv if output == "csv" else read_film_table
    assert steps[0][2] and read(again).equals(read(whole))


def test_a_scheduler_with_no_workers_is_reported_and_awaited(stack, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("fluorox.study.film.workers._WORKERLESS_S", 0.2)
    said = []
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    ) as cluster:

        def start_one(text, address):
            said.append(text % address)
            cluster.scale(1)

        monkeypatch.setattr(logging.getLogger("fluorox"), "warning", start_one)
        analysis = bubbles_from_film(stack, BACKLIT, scheduler=cluster.scheduler_address)
        assert len(said) == 1 and "no workers" in said[0] and cluster.scheduler_address in said[0]
    assert analysis.statistics.frames == 64
