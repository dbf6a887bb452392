"""Calibrations as versioned JSON, and the published one."""

import json
from pathlib import Path

import numpy as np
from pydantic import PositiveFloat

from fluorox.core.errors import Damaged, InputError
from fluorox.core.notices import Notice
from fluorox.fluorescence.calibration.beer_lambert import LN10
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.io.builtin import data_folder
from fluorox.io.files import PathLike, read_bytes, write_files
from fluorox.io.json_output import json_ready
from fluorox.io.stores.lubricant import load_fluids
from fluorox.io.stores.trees import from_tree, to_tree
from fluorox.io.text import decode
from fluorox.io.toml_files import Settings, check_version, read_toml
from fluorox.stats.uncertain import Uncertain

FORMAT = "fluorox calibration"
FORMAT_VERSION = 1
PUBLISHED = "nistir7051"
LIMIT_MB = 200


class _PublishedCurve(Settings):
    refrigerant: str
    lubricant: str
    amplitude: PositiveFloat
    k_m3_kg: PositiveFloat
    range_kg_m3: tuple[float, float]
    residual_sd: float
    temperature_K: float
    excitation_nm: float
    emission_nm: float
    reference: str
    gap_mm: float


def calibration_json(calibration: Calibration) -> bytes:
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, **to_tree(calibration)}
    return json.dumps(json_ready(document), indent=1, allow_nan=False).encode()


def save_calibration(calibration: Calibration, path: PathLike) -> None:
    """Write a calibration as JSON, with its fluids, optics, range, readings and correlations.

    Parameters
    ----------
    calibration : Calibration
        What `load_calibration` will give back, in this release and in later ones.
    path : str or Path
        It may replace an earlier calibration, but no file of another kind.

    Examples
    --------
    >>> from fluorox.fluorescence import calibrate
    >>> from fluorox.io import load_calibration, save_calibration
    >>> calibration = calibrate([1, 2, 3], [10.1, 19.8, 30.1], model="line")
    >>> save_calibration(calibration, "calibration.json")
    >>> print(load_calibration("calibration.json").initial_slope.value.round(2))
    10.0
    """
    write_files({Path(path): calibration_json(calibration)})


def load_calibration(source: PathLike | Calibration) -> Calibration:
    """Read a saved calibration, or get the one that NISTIR 7051 publishes.

    Parameters
    ----------
    source : str, Path or Calibration
        A file that `save_calibration` wrote, or ``"nistir7051"``. That curve holds only for the
        report's own probe and reference jar, and has no covariance. A calibration comes back as it
        is.

    Returns
    -------
    Calibration
        With its uncertainty, as it was saved.

    Examples
    --------
    >>> from fluorox.io import load_calibration
    >>> calibration = load_calibration("nistir7051")
    >>> print(calibration.fluids, calibration.optics.excitation_nm, calibration.optics.emission_nm)
    R134a/DE589 394.0 467.0
    """
    if isinstance(source, Calibration):
        return source
    if str(source).casefold() == PUBLISHED:
        return _published()
    path = Path(source)
    text = decode(read_bytes(path, LIMIT_MB), path)
    remedy = "Make one by saving what `fluorox calibrate` gives."
    try:
        document = json.loads(text)
        if document.get("format") != FORMAT:
            raise InputError(f"{path} is not a fluorox calibration. {remedy}")
        check_version(document.get("format_version"), FORMAT_VERSION, path)
        calibration: Calibration = from_tree(document, Calibration)
        if not np.isfinite(calibration.intensity(calibration.concentration_range[1]).u):
            raise ValueError("its parameters are not numbers")
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError) as error:
        raise Damaged(f"{path} is damaged, or is not a calibration ({error}). {remedy}") from None
    return calibration


def _published() -> Calibration:
    curve = read_toml(
        data_folder("calibrations") / PUBLISHED / "published_curve.toml", _PublishedCurve, 1
    )
    return Calibration(
        parameters=Uncertain([curve.amplitude * curve.k_m3_kg * LN10, curve.k_m3_kg]),
        concentration_range=curve.range_kg_m3,
        residual_sd=curve.residual_sd,
        covariance_kind="none",
        concentration_unit="kg/m³",
        fluids=load_fluids(curve.refrigerant, curve.lubricant),
        temperature=curve.temperature_K,
        optics=Optics(curve.excitation_nm, curve.emission_nm, curve.reference, curve.gap_mm / 1e3),
        warnings=(
            Notice(
                "published_curve",
                "The published curve holds for the report's own probe and reference jar, and comes "
                "with no covariance. Refitting its readings, as the demo does, gives u = 4.5 %.",
            ),
        ),
    )
