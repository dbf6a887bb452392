"""A taught detector as a file: a zip of a JSON header and plain numbers. It holds no code."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fluorox import __version__
from fluorox.core.errors import Damaged, InputError
from fluorox.film.network.layers import weight_shapes
from fluorox.film.network.model import DetectorModel
from fluorox.io.files import PathLike, naming, read_bytes
from fluorox.io.toml_files import check_version
from fluorox.io.unpacking import Archive, require_bounded

FORMAT = "fluorox detector model"
FORMAT_VERSION = 1
_HEADER, _WEIGHTS = "model.json", "weights.bin"
_LIMIT_MB = 20


def model_bytes(model: DetectorModel, taught: Mapping[str, Any]) -> bytes:
    """`taught` says what it learned from, for whoever opens the file."""
    header = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "fluorox_version": __version__,
        "fingerprint": model.fingerprint,
        "threshold": model.threshold,
        "taught": taught,
        "shapes": weight_shapes(),
    }
    weights = b"".join(model.weights[name].astype("<f4").tobytes() for name in weight_shapes())
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header))
        archive.writestr(zipfile.ZipInfo(_WEIGHTS), weights)
    return packed.getvalue()


def load_model(path: PathLike) -> DetectorModel:
    """Read a detector that was taught a rig. This needs no PyTorch.

    Parameters
    ----------
    path : str or Path
        The file of ``fluorox teach``, or of `fluorox.study.teach_detector`. It holds only numbers,
        and no code in it is ever run.

    Returns
    -------
    DetectorModel
        For the ``model`` of `fluorox.film.DetectionSettings`.

    Examples
    --------
    With the file that the example of `fluorox.study.teach_detector` writes:

    >>> from fluorox.film import DetectionSettings
    >>> from fluorox.io import load_model
    >>> settings = DetectionSettings(model=load_model("rig.model"))  # doctest: +SKIP
    """
    path, content = Path(path), read_bytes(path, _LIMIT_MB)
    damaged = f"{path} is damaged, or is not a {FORMAT}. Use another copy, or teach it again."
    try:
        with Archive(io.BytesIO(content)) as archive:
            with naming(path):
                require_bounded(archive.infolist(), _LIMIT_MB, "Check that it is the right file.")
            header = json.loads(archive.read(_HEADER))
            if header["format"] != FORMAT:
                raise Damaged(damaged)
            check_version(header["format_version"], FORMAT_VERSION, path)
            numbers = np.frombuffer(archive.read(_WEIGHTS), "<f4").astype(np.float32)
        shapes = weight_shapes()
        parts = np.split(numbers, np.cumsum([math.prod(shape) for shape in shapes.values()])[:-1])
        weights = {
            name: part.reshape(shapes[name]) for name, part in zip(shapes, parts, strict=True)
        }
        model = DetectorModel(path.name, weights, float(header["threshold"]))
        if model.fingerprint != header["fingerprint"]:
            raise Damaged(damaged)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        RuntimeError,
        TypeError,
        ValueError,
        OverflowError,
    ):
        raise Damaged(damaged) from None
    return model
