"""The pair of wavelengths at which a sample's fluorescence, and not its scatter, is brightest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError, OverLimit, needs
from fluorox.core.notices import Notices, merged
from fluorox.core.result import Result
from fluorox.fluorescence.spectra.readout import intensity_at, resampled
from fluorox.fluorescence.spectra.spectrum import LIGHT, Spectrum
from fluorox.stats.arrays import BoolArray, FloatArray, floats, require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain

RAMAN_SHIFTS_PER_CM = (2950.0, 3400.0)  # the C–H stretch of oils and solvents; water's O–H
_LEAST_HALF_WIDTH_NM = 15.0
_CELL_LIMIT = 5_000_000


@dataclass(frozen=True, eq=False, repr=False)
class WavelengthChoice(Result):
    """`matrix` has a row for each excitation, and NaN where it is masked or over range."""

    excitation_nm: Annotated[Uncertain, "nm"]
    emission_nm: Annotated[Uncertain, "nm"]
    intensity: Uncertain
    excitation_axis_nm: Annotated[FloatArray, "nm"]
    emission_axis_nm: Annotated[FloatArray, "nm"]
    matrix: FloatArray
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {
            "excitation (nm)": self.excitation_nm,
            "emission (nm)": self.emission_nm,
            "intensity there": self.intensity,
        }

    def _columns(self) -> dict[str, Any]:
        ex, em = np.meshgrid(self.excitation_axis_nm, self.emission_axis_nm, indexing="ij")
        return {
            "excitation_nm": ex.ravel(),
            "emission_nm": em.ravel(),
            "intensity": self.matrix.ravel(),
        }


def scatter_mask(
    excitation_nm: ArrayLike,
    emission_nm: ArrayLike,
    half_width_nm: float = _LEAST_HALF_WIDTH_NM,
    raman_shifts_per_cm: Sequence[float] = RAMAN_SHIFTS_PER_CM,
) -> BoolArray:
    """True below the excitation, on three orders of Rayleigh scatter and on two of Raman."""
    ex, em = floats(excitation_nm), floats(emission_nm)
    mask = (em <= ex) | (abs(em - 3 * ex) <= 2 * half_width_nm)
    for shift in (0, *raman_shifts_per_cm):
        line = 1e7 / np.maximum(1e7 / ex - shift, 1)
        # Raman lines are weak, so less of their skirts show. The second order doubles the width of
        # the excitation's band, but not of the emission's.
        width = half_width_nm * (2 / 3 if shift else 1)
        mask = mask | (abs(em - line) <= width) | (abs(em - 2 * line) <= 1.5 * width)
    return mask


def best_wavelengths(
    scans: Sequence[Spectrum],
    *,
    scatter_nm: float | None = None,
    raman_shifts_per_cm: Sequence[float] = RAMAN_SHIFTS_PER_CM,
    excitation_range_nm: tuple[float, float] | None = None,
    emission_range_nm: tuple[float, float] | None = None,
) -> WavelengthChoice:
    """The pair of wavelengths at which the fluorescence, and not the scatter, is brightest.

    Emission below the excitation, three orders of Rayleigh scatter and two of Raman are masked.

    Parameters
    ----------
    scans : sequence of Spectrum
        Of one sample: a matrix, scans of one kind, or one emission and one excitation scan. Each
        must state the wavelength that was held fixed.
    scatter_nm : float, optional
        The half-width of the masks, in nm. By default the sum of the slits, and at least 15.
    raman_shifts_per_cm : sequence of float, default (2950, 3400)
        In 1/cm. The defaults are the C–H stretch of oils and solvents, and water's O–H.
    excitation_range_nm, emission_range_nm : (float, float), optional
        Search only there, in nm.

    Returns
    -------
    WavelengthChoice
        ``excitation_nm``, ``emission_nm`` and the ``intensity`` there. The wavelengths are points
        of the scans; their uncertainty covers all that are as bright within the noise.

    Examples
    --------
    A synthetic dye that is brightest at 390 and 480 nm:

    >>> import numpy as np
    >>> from fluorox.fluorescence import Spectrum, best_wavelengths
    >>> nm = np.arange(400, 600, 2)
    >>> band = np.exp(-(((nm - 480) / 30) ** 2))
    >>> scans = [
    ...     Spectrum(nm, height * band, kind="emission", excitation_nm=excitation)
    ...     for excitation, height in [(380, 70), (390, 100), (400, 80)]
    ... ]
    >>> best = best_wavelengths(scans)
    >>> print(best.excitation_nm.value, best.emission_nm.value)
    390.0 480.0
    """
    if other := next((scan for scan in scans if scan.kind not in LIGHT), None):
        raise InputError(f"{other.name!r} is {other.kind}, and fluorescence scans are needed.")
    emissions = [scan for scan in scans if scan.kind != "excitation"]
    excitations = [scan for scan in scans if scan.kind == "excitation"]
    if scatter_nm is None:
        slits = ((scan.excitation_slit_nm or 0) + (scan.emission_slit_nm or 0) for scan in scans)
        scatter_nm = max([_LEAST_HALF_WIDTH_NM, *slits])
    require_positive(scatter_nm, "the scatter's half-width")
    require_positive(raman_shifts_per_cm, "the Raman shift")

    def masked(ex: ArrayLike, em: ArrayLike) -> BoolArray:
        hidden = scatter_mask(ex, em, scatter_nm, raman_shifts_per_cm)
        for axis, span in ((ex, excitation_range_nm), (em, emission_range_nm)):
            if span:
                hidden = hidden | (floats(axis) < min(span)) | (floats(axis) > max(span))
        return hidden

    warnings = Notices(warning for scan in scans for warning in scan.warnings)
    if emissions and excitations:
        if len(scans) > 2:
            raise InputError("give one excitation and one emission scan, or scans of one kind.")
        ex, em, matrix = _product(excitations[0], emissions[0], scatter_nm, raman_shifts_per_cm)
        warnings.note(
            "map_inferred",
            "The map is the product of the two scans, as for a single fluorophore, and its "
            "intensity is inferred.",
        )
    else:
        ex, em, matrix = _stacked(scans)
    hidden = masked(ex[:, None], em)
    for scan in scans:
        fixed, x = _fixed_nm(scan), scan.wavelength_nm[scan.flagged]
        if not (masked(x, fixed) if scan.kind == "excitation" else masked(fixed, x)).all():
            warnings.add(
                "over_range",
                "Points clear of the scatter are over range, so a brighter pair may be among them. "
                "Lower the gain.",
            )
    values = np.where(hidden, np.nan, matrix.value)
    row, column = _brightest(values if emissions else values.T)[:: 1 if emissions else -1]
    best = matrix.cell(row, column)
    around = np.pad(values, 1, constant_values=np.nan)[row : row + 3, column : column + 3]
    if (ex.size > 1 and np.isnan(around[:, 1]).any()) or (
        em.size > 1 and np.isnan(around[1]).any()
    ):
        warnings.add(
            "best_at_edge",
            "The best pair lies at the edge of the scans or of a mask, so it may be scatter or the "
            "flank of a peak. Look at the plot.",
        )
    if min(values.shape) == 1:
        warnings.note(
            "single_scan", "With a single scan, only the wavelength that it scans is chosen."
        )
    as_bright = values >= best.value - 2 * np.sqrt(2) * best.u
    return WavelengthChoice(
        _among(ex, row, as_bright.any(axis=1)),
        _among(em, column, as_bright.any(axis=0)),
        best,
        ex,
        em,
        values,
        merged(warnings, most=3),
    )


class _Matrix(NamedTuple):
    value: FloatArray
    cell: Callable[[int, int], Uncertain]  # one at a time, since the uncertainty of all is costly


def _stacked(scans: Sequence[Spectrum]) -> tuple[FloatArray, FloatArray, _Matrix]:
    """The excitation axis, the emission axis and the matrix of scans of one kind."""
    if not scans:
        raise InputError("there are no scans. Give at least one.")
    scans = sorted(scans, key=_fixed_nm)
    fixed = np.array([_fixed_nm(scan) for scan in scans])
    if not np.diff(fixed).all():
        raise InputError(
            f"two scans are at {fixed[np.diff(fixed).argmin()]:g} nm. Give one scan of one sample "
            "for each wavelength."
        )
    # The longest scan gives the grid, and the others extend it.
    grid = np.unique(max((scan.wavelength_nm for scan in scans), key=len))
    for scan in scans:
        x = scan.wavelength_nm
        grid = np.union1d(grid, x[(x < grid[0] - 0.5) | (x > grid[-1] + 0.5)])
    _check_size(fixed.size * grid.size)
    rows = [resampled(scan, grid) for scan in scans]
    values = np.array([row.value for row in rows])
    if scans[0].kind == "excitation":
        return grid, fixed, _Matrix(values.T, lambda i, j: rows[j][i])
    return fixed, grid, _Matrix(values, lambda i, j: rows[i][j])


def _product(
    excitation: Spectrum, emission: Spectrum, half_width_nm: float, shifts: Sequence[float]
) -> tuple[FloatArray, FloatArray, _Matrix]:
    ex, em = np.unique(excitation.wavelength_nm), np.unique(emission.wavelength_nm)
    _check_size(ex.size * em.size)
    down = resampled(excitation, ex) / intensity_at(excitation, _fixed_nm(emission))
    down = down.where(~scatter_mask(ex, _fixed_nm(excitation), half_width_nm, shifts))
    across = resampled(emission, em).where(
        ~scatter_mask(_fixed_nm(emission), em, half_width_nm, shifts)
    )
    return ex, em, _Matrix(np.outer(down.value, across.value), lambda i, j: down[i] * across[j])


def _check_size(cells: int) -> None:
    if cells > _CELL_LIMIT:
        raise OverLimit(f"the matrix would have more than the limit of {_CELL_LIMIT:,} cells.")


def _fixed_nm(scan: Spectrum) -> float:
    held = "emission" if scan.kind == "excitation" else "excitation"
    fixed = getattr(scan, f"{held}_nm")
    if fixed is None or fixed <= 0:
        raise needs(f"{scan.name!r} does not state its {held} wavelength. Give it.", f"{held}_nm")
    return float(fixed)


def _brightest(values: FloatArray) -> tuple[int, int]:
    """A spike is one point wide, so each point counts for the median of three along its scan."""
    edged = np.pad(values, ((0, 0), (1, 1)), constant_values=np.nan)
    before, after = edged[:, :-2], edged[:, 2:]
    steady = np.minimum(values, np.fmax(before, after))
    if not np.isfinite(steady).any():
        raise needs(
            "nothing is left once scatter and over-range points are masked. Narrow the "
            "scatter's mask, or widen the ranges.",
            "scatter_nm",
        )
    row, column = divmod(int(np.nanargmax(steady)), values.shape[1])
    near = np.arange(max(column - 1, 0), min(column + 2, values.shape[1]))
    near = near[steady[row, near] == steady[row, column]]
    return row, int(near[values[row, near].argmax()])


def _among(axis: FloatArray, best: int, candidates: BoolArray) -> Uncertain:
    """The true maximum is anywhere among the points that are as bright, within their noise."""
    step = np.gradient(axis)[best] if axis.size > 1 else 0
    reach = np.abs(axis[candidates] - axis[best]).max(initial=0) + step / 2
    return measured(axis[best], reach / np.sqrt(3), "grid and noise")
