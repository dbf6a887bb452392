"""The columns of every result's `to_frame()`, nested results included, pinned in frames.txt."""

import dataclasses

import numpy as np

from fluorox import boiling, excess, film, fluids, fluorescence, io, study
from tests.promises import pins


def fluorescence_results(folder, log):
    pair, curve = io.load_fluids("R134a", "DE589"), io.load_calibration("nistir7051")
    matrix = folder / "samples/synthetic_matrix.txt"
    fitted = io.load_calibration(folder / "calibration_v1.json")
    yield study.load_results(folder / "results_v1.h5")
    yield study.quench_from_file(folder / "synthetic/traces/quench_03.csv", 0)
    yield study.spectrum_from_file(matrix, excitation_nm=390, wavelength_nm=467)
    yield study.wavelengths_from_files([matrix])
    yield io.read_spectra(matrix)
    yield excess.predict_excess(pair, 0.01, 277.6, 6)
    yield fluorescence.concentration_from_intensity(curve, 35)
    yield fluorescence.detection_limits(fitted)
    yield fluorescence.compare_calibrations(fitted, fitted)
    yield fluorescence.jar_composition(0.01, 0.02, 297.6, pair, volume_m3=129.8e-6)
    session = study.Session.new(log, pair)
    yield session.import_table(folder / "synthetic/calibration.csv")
    yield session.next([0.01])


def boiling_results(folder):
    samples, liquid = folder / "samples", fluids.saturation("R134a", 277.6)
    yield study.viscosity_from_file(samples / "viscosity.csv")
    yield fluids.enthalpy_curve("R134a", 343e3, 0.03, [0.5], oil=fluids.Oil(specific_gravity=0.97))
    yield fluids.oil_fraction_from_sample(2.1, 2.554, 2.1118)
    yield study.with_correlations(
        study.boiling_from_file(folder / "study/boiling_curves.csv"), liquid
    )
    yield boiling.predict_flow(boiling.tube_flow(liquid, 300, 1e4, 8e-3, 0.4))
    yield study.flow_from_file(
        samples / "flow_rig.csv",
        "R410A",
        boiling.Rig(8e-3, 1.0),
        oil=fluids.Oil(specific_gravity=0.95),
    )
    yield study.flow_ranking_from_file(samples / "flow_measured.csv", "R410A", diameter_m=8e-3)


def film_results(folder):
    spots, scene = folder / "footprints.tif", film.synthetic_scene(3, (96, 96))
    backlit, footprints = film.DetectionSettings("backlit"), film.DetectionSettings("footprints")
    image = study.bubbles_from_image(folder / "samples/bubbles.png", backlit, scale=20e-6)
    yield from (scene, image, film.score_bubbles(image.bubbles, scene))
    yield study.bubbles_from_film(spots, study.FilmOptions(footprints, 20e-6, 2000, track=True))
    yield study.bubbles_from_film(folder / "empty.tif", study.FilmOptions(backlit))
    yield study.summarise_film(spots)
    yield film.fps_from_timing_marks(np.arange(5) * 20.0, 100)


def column_lines(item):
    if hasattr(item, "to_frame"):
        yield from (f"{type(item).__name__} {column}" for column in item.to_frame().columns)
    if dataclasses.is_dataclass(item):
        item = [getattr(item, f.name) for f in dataclasses.fields(item) if f.name[0] != "_"]
    if isinstance(item, dict):
        item = list(item.values())
    if isinstance(item, list | tuple):
        for part in item:
            yield from column_lines(part)


def test_frames_keep_their_columns(inputs, tmp_path):
    results = [
        *fluorescence_results(inputs, tmp_path / "log.h5"),
        *boiling_results(inputs),
        *film_results(inputs),
    ]
    pins.hold(pins.HERE / "frames.txt", column_lines(results))
