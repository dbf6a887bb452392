"""Films from file to result: accuracy, damage, resuming, workers and a cluster."""

import gc
import json
import os
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image

from fluorox.core.errors import InputError
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.synthetic.boiling import BoilingFilm, BoilingSite
from fluorox.film.synthetic.stills import render_bubbles
from fluorox.io.stores.film import read_film_table
from fluorox.io.stores.hdf5 import hdf5_bytes, read_hdf5
from fluorox.report.pages import render_page
from fluorox.report.sections.film import film_sections
from fluorox.study.campaign.films import FilmComparison, FilmSettings, compare_films
from fluorox.study.film import preparation as film_preparation
from fluorox.study.film.analysis import bubbles_from_film
from fluorox.study.film.results import FilmOptions

SITES = (BoilingSite(0.25, 13.4, 16), BoilingSite(0.7, 21, 22, growth=0.95))
FILM = BoilingFilm(96, (90, 100), SITES, dirt=4)
TRACKED = FilmOptions(scale=20e-6, fps=1000, track=True, site_px=[(25, 70)])
QUICK = replace(TRACKED, detection=DetectionSettings("backlit"), site_px=())


def saved(path, film):
    tifffile.imwrite(path, np.array(list(film)), photometric="minisblack")
    return path


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("film") / "boiling.tif", FILM)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(film_preparation, "_MOST_STRETCH_FRAMES", 4)
    monkeypatch.setattr("fluorox.io.stores.journal._root", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def outcome(source, folder, options=TRACKED, **how):
    names = {name: folder / f"{name}.csv" for name in ("csv", "tracks_csv", "sites_csv")}
    analysis = bubbles_from_film(source, options, **names, **how)
    return repr(analysis), [path.read_bytes() for path in names.values()]


@pytest.fixture(scope="module")
def expected(film, tmp_path_factory):
    return outcome(film, tmp_path_factory.mktemp("expected"))


def interrupt(source, options=TRACKED, **how):
    def stop(done, total, earlier):
        if done >= 40:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bubbles_from_film(source, options, progress=stop, **how)


def reused(source, options):
    steps = [0]
    bubbles_from_film(
        source, options, progress=lambda done, _, earlier: steps.append(done * earlier)
    )
    return max(steps)


@pytest.mark.parametrize(
    ("mode", "changes"),
    [
        ("auto", {}),
        ("backlit", {"side": "left", "wall_drawn": False}),
        ("backlit", {"side": "top", "lift": 0.8}),
    ],
    ids=str,
)
def test_the_command_measures_a_synthetic_film(cli, tmp_path, mode, changes):
    truth = replace(FILM, **changes)
    path = saved(tmp_path / "film.tif", truth)
    found = cli.json("bubbles", path, "--mode", mode, "--um-per-px", 20, "--fps", 1000, "--track")
    sites = sorted(found["sites"], key=lambda site: -site["frequency"]["value"])
    assert len(sites) == 2
    for site, true, x, y in zip(sites, SITES, *truth.site_positions(), strict=True):
        assert (site["x_px"], site["y_px"]) == pytest.approx((x, y), abs=3)
        assert site["frequency"]["value"] == pytest.approx(1000 / true.period_frames, rel=0.03)
        size = site["departure_diameter"]["value"]
        assert size == pytest.approx(20e-6 * true.diameter_px, rel=0.05)
    mean = found["departure_frequency"]["value"]
    assert mean == pytest.approx((1000 / 13.4 + 1000 / 21) / 2, rel=0.03)
    assert found["rise_velocity"]["value"] == pytest.approx(3 * 20e-6 * 1000, rel=0.05)


def test_every_output_without_a_scale_or_a_rate(cli, film, tmp_path):
    files = ("--csv", "d.csv", "--out", "all.h5", "--plot", "film.svg", "--clip", "clip.gif")
    found = cli.json("bubbles", film, "--mode", "backlit", "--track", *files)
    assert found["mean_diameter"] is found["departure_frequency"] is found["rise_velocity"] is None
    assert {"no_scale", "no_frame_rate"} <= set(found["flags"])
    assert found["rise_velocity_px_per_frame"]["value"] == pytest.approx(3, rel=0.05)
    table, stored = pd.read_csv("d.csv"), read_film_table("all.h5")
    assert len(table) == found["count"]
    pd.testing.assert_frame_equal(table, stored, check_dtype=False, atol=1e-4)
    assert set(read_film_table("all.h5", "tracks")["track"]) <= set(table["track"])
    assert len(read_film_table("all.h5", "sites")) == 2
    assert "wall, as found" in (tmp_path / "film.svg").read_text(encoding="utf-8")
    with Image.open("clip.gif") as clip:
        assert clip.n_frames == 96


def test_the_first_format_still_reads(fixtures):
    sites = read_film_table(fixtures / "film_results_v1.h5", "sites")
    assert sites["frequency_Hz"].tolist() == pytest.approx([100], rel=0.03)


def test_dirt_is_removed_from_a_film_but_not_from_a_folder(cli, tmp_path):
    (tmp_path / "shots").mkdir()
    for frame in range(14):
        image = render_bubbles((70, 90), [20, 55], 30, 14, seed=frame)
        Image.fromarray(image).save(tmp_path / "shots" / f"{frame + 1}.png")
    assert cli.json("bubbles", "shots", "--csv", "rows.csv")["count"] == 28
    assert pd.read_csv("rows.csv")["image"].unique().tolist() == [f"{n}.png" for n in range(1, 15)]
    as_film = cli.json("bubbles", "shots", "--fps", 100, "--track")
    assert (as_film["count"], as_film["sites"]) == (0, [])
    (said,) = (notice for notice in as_film["notices"] if notice["code"] == "still_left_out")
    assert said["remedy"] == [{"setting": "keep_still", "value": True}]

    kept = cli.json("bubbles", "shots", "--fps", 100, "--keep-still")
    single = cli.json("bubbles", "shots/1.png")
    assert kept["count"] == 28
    # The same two bubbles, seen fourteen times, are still two bubbles.
    assert kept["number_density_px"]["u"] == pytest.approx(
        single["number_density_px"]["u"], rel=0.1
    )


def test_a_damaged_frame_is_named_and_the_tracks_go_on(cli, tmp_path):
    (tmp_path / "frames").mkdir()
    for frame in range(64):
        Image.fromarray(FILM[frame]).save(tmp_path / "frames" / f"f{frame}.png")
    (tmp_path / "frames" / "f30.png").write_bytes(b"broken")
    found = cli.json("bubbles", "frames", "--mode", "backlit", "--fps", 1000, "--track")
    assert (found["frames"], len(found["sites"])) == (63, 2)
    assert any("f30.png" in warning for warning in found["warnings"])


def test_a_scale_from_two_points_and_a_rate_from_timing_marks(cli, film):
    scale = ("--scale-points-px", 10, 10, 40, 50, "--scale-distance-mm", 1)
    marks = [f"--timing-mark-frame={frame}" for frame in (3, 33, 63, 93)]
    found = cli.json("bubbles", film, "--mode", "backlit", *scale, *marks, "--timing-mark-Hz", 100)
    assert (found["scale"]["value"], found["fps"]) == pytest.approx((20e-6, 3000))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--roi-px 500 0 10 10", "region"),
        ("--um-per-px 0", "more than 0"),
        ("--fps -1", "more than 0"),
        ("--workers 0", "workers"),
        ("--mode sideways", "backlit or footprints"),
        ("--scale-distance-mm 3", "--scale-points-px"),
        ("--sites-csv sites.csv", "--track"),
        ("--wall-px 1 1 1 1", "two different points"),
        ("--out old.csv", "same name"),
    ],
)
def test_bad_options_change_no_file(cli, write, tmp_path, arguments, message):
    old = write("old.csv", "kept")
    saved(tmp_path / "two.tif", replace(FILM, frames=2))
    assert message in cli.error("bubbles", "two.tif", "--csv", old, *arguments.split())
    assert old.read_text() == "kept"


def test_one_image_cannot_be_tracked_or_overwritten(cli):
    Image.fromarray(FILM[0]).save("one.png")
    assert "needs a film" in cli.error("bubbles", "one.png", "--track")
    assert "is an input" in cli.error("bubbles", "one.png", "--plot", "one.png")


def test_an_interrupted_run_resumes_to_the_same_result(film, expected, tmp_path, cache):
    interrupt(film, csv=tmp_path / "csv.csv")
    assert not (tmp_path / "csv.csv").exists()
    (journal,) = cache.glob("*/journal")
    os.truncate(journal, journal.stat().st_size - 10)  # killed while it wrote
    steps = []
    assert outcome(film, tmp_path, progress=lambda *step: steps.append(step)) == expected
    assert [done for done, _, earlier in steps if earlier][-1] == 36
    assert not list(cache.iterdir())


def test_work_is_not_reused_for_other_settings_or_another_file(tmp_path):
    short = replace(FILM, frames=44)
    path = saved(tmp_path / "film.tif", short)
    interrupt(path)
    assert reused(path, replace(TRACKED, detection=DetectionSettings(max_diameter_px=29))) == 0
    before = path.stat()
    saved(path, [short[frame if frame != 20 else 0] for frame in range(44)])
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert reused(path, TRACKED) == 0


def test_a_cache_that_cannot_be_written_only_costs_resuming(film, expected, tmp_path, cache):
    cache.write_text("not a folder")
    assert outcome(film, tmp_path) == expected


def test_memory_does_not_grow_with_the_film(tmp_path, monkeypatch):
    monkeypatch.setattr("fluorox.study.film.tally._EXCERPT_FRAMES", 4)
    monkeypatch.setattr("fluorox.study.film.mirrors._FIRST_FRAMES", 4)
    frames = list(BoilingFilm(20, (48, 48), (BoilingSite(0.5, 10, 12),), dirt=0))
    held = []

    def measure(done, total, earlier):
        if done == 20:
            tracemalloc.start()
        if done in (60, 120, 180, 240):
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])

    try:
        bubbles_from_film(saved(tmp_path / "long.tif", frames * 12), QUICK, progress=measure)
    finally:
        tracemalloc.stop()
    # The sums of one frame alone take 1 kB. A leak shows in every stretch; a table that the
    # interpreter enlarges, in only one.
    assert np.median(np.diff(held)) / 60 < 300


def test_two_workers_give_the_same_bytes(film, expected, tmp_path):
    assert outcome(film, tmp_path, workers=2) == expected


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(film, expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    ) as cluster:
        victim = psutil.Process(cluster.workers[0].pid)

        def kill_halfway(done, total, earlier):
            if done == total // 2:
                victim.kill()

        address = cluster.scheduler_address
        assert outcome(film, tmp_path, scheduler=address, progress=kill_halfway) == expected
        assert not victim.is_running() or victim.status() == psutil.STATUS_ZOMBIE


def test_without_dask_the_install_line_is_given(cli, film, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "dask[distributed]" in cli.error("bubbles", film, "--scheduler", "unused")


def test_a_campaigns_films_stand_beside_the_models(film, fluids, demo_study, tmp_path):
    common = {"file": film.name, "um_per_px": 20, "fps": 1000, "mode": "backlit"}
    layer = demo_study.excess.layer
    mixture = layer.mixtures[0]
    entries = [
        FilmSettings(mass_fraction=0, temperature_K=277.6, **common),
        FilmSettings(mass_fraction=mixture.mass_fraction, track=True, site_px=[(25, 70)], **common),
    ]
    made = compare_films(entries, film.with_name("campaign.toml"), fluids, layer)
    (tmp_path / "films.h5").write_bytes(hdf5_bytes(made, "films", 1))
    loaded = read_hdf5(tmp_path / "films.h5", FilmComparison, "films", 1)
    pure, mixed = loaded.films

    # R134a at 277.6 K has σ = 10.8 mN/m and ρ_l − ρ_v = 1263 kg/m³.
    capillary_length = (0.0108 / 9.81 / 1263) ** 0.5
    assert pure.fritz_diameter == pytest.approx(0.0204 * 34 * capillary_length, rel=0.01)
    assert (pure.gamma.value, pure.model_radius) == (0, None)
    assert (mixed.gamma - mixture.gamma).u == 0
    assert 16 * 20e-6 < mixed.departure_diameter.value < 22 * 20e-6
    assert mixed.site_rhythms.frequency.value == pytest.approx([1000 / 13.4], rel=0.02)
    page = render_page("", "", film_sections(loaded)).decode()
    assert "Fritz diameter" in page and page.count("<img") == 3
    assert json.dumps(str(film.parent))[1:-1] not in json.dumps(loaded.warnings)

    with pytest.raises(InputError, match=r"entry 1: .*no such file"):
        compare_films(entries, tmp_path / "campaign.toml", fluids, layer)
