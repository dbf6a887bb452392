"""One scan or trace, with the settings that it was taken at."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.result import Result
from fluorox.stats.arrays import BoolArray, FloatArray, columns_of
from fluorox.stats.inputs import fingerprint, measured
from fluorox.stats.noise import point_noise
from fluorox.stats.uncertain import Uncertain

Kind: TypeAlias = Literal[
    "absorbance",
    "transmittance",
    "reflectance",
    "emission",
    "excitation",
    "eem",
    "kinetics",
    "counts",
    "unknown",
]
LIGHT = ("emission", "excitation", "eem", "counts", "unknown")  # the kinds that give an intensity
SECONDS_IN = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_NM_IN = {"nm": 1.0, "µm": 1e3, "Å": 0.1}
_NOISE_POINTS = 31


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Result):
    """One scan or trace, with the settings that it was taken at.

    `fluorox.io.read_spectra` reads them from an instrument's file. `x` and `y` keep the order and
    the units of the file, so compute with `wavelength_nm` and with `usable` or `signal`.

    Parameters
    ----------
    x, y : array_like
        The wavelengths or times, and the readings.
    kind : str, default "unknown"
        Or ``absorbance``, ``transmittance``, ``reflectance``, ``emission``, ``excitation``,
        ``kinetics``, ``counts``, or ``eem`` for one emission scan of an excitation-emission matrix.
    name : str, optional
        The series' name in its file.
    x_unit : str, default "nm"
        Or ``µm``, ``Å``, ``1/cm``; for a trace ``s``, ``ms``, ``µs``, ``ns``, ``min`` or ``h``.
    y_unit : str, optional
        As the file states it, such as ``%``.
    over_range : ndarray of bool, optional
        The points that were beyond the instrument's range.
    excitation_nm, emission_nm : float, optional
        The wavelengths that were held fixed, in nm.
    excitation_slit_nm, emission_slit_nm : float, optional
        The slits' widths, in nm.
    temperature : float, optional
        The sample's, in K.
    metadata : dict, optional
        What else the file states, as text.
    prepared : Uncertain, optional
        `y` with the uncertainty that its preparation gave it. The steps of preparation set it.
    warnings : tuple of str
        What to know before using the result.

    Examples
    --------
    >>> from fluorox.fluorescence import Spectrum
    >>> scan = Spectrum([25000, 20000], [0.3, 0.1], kind="absorbance", x_unit="1/cm")
    >>> print(scan.wavelength_nm)
    [400. 500.]
    """

    x: FloatArray
    y: FloatArray
    kind: Kind = "unknown"
    name: str = ""
    x_unit: str = "nm"
    y_unit: str = ""
    over_range: BoolArray | None = None
    excitation_nm: Annotated[float | None, "nm"] = None
    emission_nm: Annotated[float | None, "nm"] = None
    excitation_slit_nm: Annotated[float | None, "nm"] = None
    emission_slit_nm: Annotated[float | None, "nm"] = None
    temperature: Annotated[float | None, "K"] = None
    metadata: dict[str, str] = field(default_factory=dict)
    prepared: Uncertain | None = None  # y, with what its preparation added to the uncertainty
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        x, y = columns_of(x=self.x, y=self.y)
        if not x.size or not np.isfinite(x).all():
            raise InputError("a spectrum needs points, and a wavelength or a time for each.")
        object.__setattr__(self, "x", x)
        object.__setattr__(self, "y", y)

    @property
    def flagged(self) -> BoolArray:
        """Which points are over range."""
        return np.zeros(self.x.size, bool) if self.over_range is None else self.over_range

    @property
    def usable(self) -> FloatArray:
        """y, with NaN where it is missing or over range."""
        return np.where(self.flagged | np.isinf(self.y), np.nan, self.y)

    @property
    def wavelength_nm(self) -> FloatArray:
        """`x` in nm. It is refused for a trace."""
        if self.x_unit == "1/cm" and (self.x > 0).all():
            return 1e7 / self.x
        if self.x_unit not in _NM_IN:
            raise InputError(
                f"this is not a spectrum: its x is in {self.x_unit or 'no stated unit'}."
            )
        return self.x * _NM_IN[self.x_unit]

    @property
    def time_s(self) -> FloatArray:
        """`x` in s. It is refused for a scan of wavelengths."""
        if self.x_unit not in SECONDS_IN:
            raise InputError(f"this is not a trace: its x is in {self.x_unit or 'no stated unit'}.")
        return self.x * SECONDS_IN[self.x_unit]

    @cached_property
    def signal(self) -> Uncertain:
        """`usable`, each point with the noise that its neighbours show."""
        if self.prepared is not None:
            return self.prepared
        y = self.usable
        name = "absorbance" if self.kind in ("absorbance", "transmittance") else "spectrum's noise"
        # The median of overlapping differences is worth about a third of their number.
        dof = max(min(y.size, _NOISE_POINTS) // 3, 1)
        return measured(
            y, _local_noise(self.x, y), name, dof=dof, identity=fingerprint(name, self.x, y)
        )

    def with_signal(self, signal: Uncertain, *warnings: str, **changes: Any) -> Self:
        """The spectrum after a step of preparation."""
        warnings = tuple(dict.fromkeys([*self.warnings, *warnings]))
        return replace(self, y=signal.value, prepared=signal, warnings=warnings, **changes)

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": self.kind,
            "points": self.x.size,
            "x": f"{self.x[0]:g} to {self.x[-1]:g} {self.x_unit}".strip(),
            "over range": int(self.flagged.sum()),
        }

    def _columns(self) -> dict[str, Any]:
        return {"x": self.x, "y": self.y, "over_range": self.flagged}


def _local_noise(x: FloatArray, y: FloatArray) -> FloatArray:
    order = np.argsort(x, kind="stable")
    order = order[np.isfinite(y[order])]
    if not order.size:
        return np.zeros(x.size)
    last = max(order.size - _NOISE_POINTS, 0)
    step = max(_NOISE_POINTS // 2, order.size // 500)
    windows = [order[start : start + _NOISE_POINTS] for start in [*range(0, last, step), last]]
    noise = [point_noise(y[window]) for window in windows]
    return np.interp(x, [x[window[window.size // 2]] for window in windows], noise)
