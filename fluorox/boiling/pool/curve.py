"""A boiling curve: superheat as a cubic in heat flux, in pieces. It never extrapolates."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices
from fluorox.core.ranges import collected_warnings, warn
from fluorox.core.result import Result
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray, floats, require_positive
from fluorox.stats.inputs import fingerprint, measured
from fluorox.stats.uncertain import Uncertain, coverage_factor, linearised

DAYS = "differences between days"
BREAK = "choice of the break"
PUBLISHED = "published boiling curve"
MOST_FLUX = 1e8
_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Piece:
    """Superheat = Σ coefficients[i] · qⁱ, for q in `flux_range`. Only `rising` is inverted."""

    coefficients: Uncertain
    flux_range: Annotated[tuple[float, float], "W/m2"]
    rising: Annotated[tuple[float, float], "W/m2"]
    residual_sd: Annotated[float, "K"] = np.nan

    @property
    def cubic(self) -> Polynomial:
        return Polynomial(self.coefficients.value)


@dataclass(frozen=True, eq=False)
class CurveReadings:
    heat_flux: Annotated[FloatArray, "W/m2"]
    superheat: Annotated[FloatArray, "K"]
    used: BoolArray
    outlier: BoolArray  # of high leverage and high influence (Belsley)
    stray: BoolArray  # far from the curve, whatever the leverage
    row: IntArray  # in the table, from 0

    @property
    def flagged(self) -> BoolArray:
        return self.outlier | self.stray


@dataclass(frozen=True, eq=False, repr=False)
class BoilingCurve(Result):
    """Superheat as a cubic in heat flux, in pieces. It never extrapolates.

    Get one from `fit_boiling_curve` or `published_curve`. Outside its range, each method gives NaN
    and a `fluorox.RangeWarning`.

    Attributes
    ----------
    pieces : tuple of Piece
        Each has its ``flux_range`` in W/m², and ``coefficients`` a0 to a3 for K and W/m².
    band_factor : float
        From a standard uncertainty to the 95 % simultaneous band; NaN if none is known.
    residual_sd : float
        In K; NaN for a published curve.
    readings : CurveReadings or None
        The ``heat_flux`` and ``superheat`` given, and which were ``used`` or ``flagged``.
    days : int
        How many days' differences the uncertainty counts; 0 if none.
    break_shifts : ndarray or None
        How the superheat would differ with other breaks, in K, which the uncertainty counts.
    warnings : tuple of str
        What to know before using the result.

    Examples
    --------
    A line that rises from 2 K by 1 K in every 10 kW/m²:

    >>> from fluorox.boiling import published_curve
    >>> curve = published_curve([2, 1e-4, 0, 0], [3, 10], superheat_U95_K=0.1)
    >>> curve.superheat(40e3)
    6.00 ± 0.10 (95 %)
    >>> print(curve.heat_flux(5).value.round(), curve.heat_transfer_coefficient(30e3).value.round())
    30000.0 6000.0
    """

    pieces: tuple[Piece, ...]
    band_factor: float  # from u to the 95 % simultaneous band; NaN if no uncertainty is known
    residual_sd: Annotated[float, "K"] = np.nan
    readings: CurveReadings | None = None
    days: int = 0
    # How the superheat would differ with other breaks, each scaled by the root of its weight.
    break_shifts: Annotated[FloatArray | None, "K"] = None
    warnings: tuple[str, ...] = ()

    @property
    def flux_range(self) -> tuple[float, float]:
        """The lowest and the highest heat flux of the curve, in W/m²."""
        return self.pieces[0].flux_range[0], self.pieces[-1].flux_range[1]

    @property
    def superheat_range(self) -> tuple[float, float]:
        """The superheats, in K, at which `heat_flux` has an answer."""
        ends = [piece.cubic(floats(piece.rising)) for piece in self.pieces]
        return float(np.min(ends)), float(np.max(ends))

    def superheat(self, heat_flux_W_m2: ArrayLike) -> Uncertain:
        """Superheat, in K."""
        flux = floats(heat_flux_W_m2)
        piece = np.full(flux.shape, -1)
        for index, part in reversed(list(enumerate(self.pieces))):
            piece[_within(flux, *part.flux_range)] = index
        _warn_outside(piece, flux, "a heat flux", self.flux_range, "W/m²")
        return self._evaluated(flux, piece)

    def heat_flux(self, superheat_K: Uncertain | ArrayLike) -> Uncertain:
        """Heat flux, in W/m², on the rising part of the curve."""
        wanted = superheat_K if isinstance(superheat_K, Uncertain) else Uncertain(superheat_K)
        target = wanted.value
        piece, flux, slope = np.full(target.shape, -1), *np.full((2, *target.shape), np.nan)
        for index, part in reversed(list(enumerate(self.pieces))):
            inside = _within(target, *part.cubic(floats(part.rising)))
            root = solve_rising(part.cubic, target, *part.rising)
            piece, flux = np.where(inside, index, piece), np.where(inside, root, flux)
            slope = np.where(inside, part.cubic.deriv()(root), slope)
        _warn_outside(piece, target, "a superheat", self.superheat_range, "K")
        imbalance = wanted - self._evaluated(floats(flux), piece)
        return linearised(flux, (imbalance, 1 / np.maximum(slope, 1e-12)))

    def heat_transfer_coefficient(self, heat_flux_W_m2: ArrayLike) -> Uncertain:
        """Heat flux over superheat, in W/m²K."""
        superheat = self.superheat(heat_flux_W_m2)
        return floats(heat_flux_W_m2) / superheat.where(superheat.value > 0)

    def band(self, quantity: Uncertain) -> FloatArray:
        """Half-width of the 95 % simultaneous band of what one of the methods above gave.

        It is Working and Hotelling's, widened by Student's t for what whole days share.
        """
        factors = {DAYS: float(coverage_factor(max(self.days - 1, 1))), BREAK: 2.0}
        squares = [
            (factors.get(n, self.band_factor) * u) ** 2 for n, u in quantity.budget().items()
        ]
        return floats(np.sqrt(sum(squares, 0 * quantity.value * self.band_factor)))

    def grid(self, count: int = 200) -> FloatArray:
        """Heat fluxes across the curve, less any gap between published pieces."""
        flux = np.linspace(*self.flux_range, count)
        with collected_warnings():
            return flux[np.isfinite(self.superheat(flux).value)]

    def summary(self) -> dict[str, Any]:
        low, high = self.flux_range
        return {
            "heat flux (kW/m²)": f"{low / 1e3:.3g} to {high / 1e3:.3g}",
            "superheat (K)": "{:.2f} to {:.2f}".format(*self.superheat_range),
            "pieces": len(self.pieces),
            "residual s.d. (K)": self.residual_sd,
        }

    def _columns(self) -> dict[str, Any]:
        flux = self.grid(50)
        superheat = self.superheat(flux)
        coefficient = self.heat_transfer_coefficient(flux)
        return {
            "heat_flux_W_m2": flux,
            "superheat_K": superheat.value,
            "superheat_band_K": self.band(superheat),
            "heat_transfer_coefficient_W_m2_K": coefficient.value,
            "heat_transfer_coefficient_band_W_m2_K": self.band(coefficient),
        }

    def _evaluated(self, flux: FloatArray, piece: IntArray) -> Uncertain:
        flat = np.where(piece >= 0, flux, 0).reshape(-1)
        total = Uncertain(np.zeros(flat.size))
        for index, part in enumerate(self.pieces):
            powers = np.vander(flat, 4, increasing=True) * (piece == index).reshape(-1, 1)
            total += part.coefficients.combined(powers)
        if (shifts := self.break_shifts) is not None:
            nodes = np.geomspace(*self.flux_range, shifts.shape[1])
            errors = measured(np.zeros(len(shifts)), 1, BREAK, identity=fingerprint(BREAK, shifts))
            total += errors.combined(np.stack([np.interp(flat, nodes, s) for s in shifts], axis=1))
        return total[np.arange(flat.size).reshape(flux.shape)].where(piece >= 0)


def published_curve(
    coefficients: ArrayLike, superheat_ranges_K: ArrayLike, superheat_U95_K: ArrayLike = np.nan
) -> BoilingCurve:
    """A boiling curve from the cubics that a paper prints.

    Parameters
    ----------
    coefficients : array_like
        For each piece (a0, a1, a2, a3), with ΔT = a0 + a1 q + a2 q² + a3 q³ in K and q in W/m².
    superheat_ranges_K : array_like
        For each piece, the lowest and the highest superheat at which it holds, in K.
    superheat_U95_K : array_like, optional
        The half-width of the paper's 95 % band, in K, taken as one error for the whole curve.
        Without it, the curve's values are shown as exact and its ``band`` is NaN.

    Returns
    -------
    BoilingCurve
        It holds where the cubics rise through their ranges.

    Examples
    --------
    R134a with 0.5 % of oil, from Table 4 of NISTIR 7051:

    >>> from fluorox.boiling import published_curve
    >>> curve = published_curve([2.93162, 1.46223e-4, -1.41993e-9, 4.99448e-15], [3.6, 8.5])
    >>> print(f"{curve.superheat(10e3).value:.3f} K")
    4.257 K
    """
    cubics, ranges = np.atleast_2d(floats(coefficients)), np.atleast_2d(floats(superheat_ranges_K))
    if cubics.shape != (len(ranges), 4) or ranges.shape[1] != 2:
        raise InputError("give four coefficients and two superheats for each piece.")
    if not (np.isfinite(cubics).all() and np.all(ranges[:, 0] < ranges[:, 1])):
        raise InputError("each piece needs four coefficients, and a range from low to high.")
    widths = np.broadcast_to(floats(superheat_U95_K), len(ranges))
    require_positive(widths, "the curve's uncertainty")
    known, factor = np.isfinite(widths).all(), float(coverage_factor(np.inf))
    error = measured(0.0, float(known), PUBLISHED, identity=fingerprint(PUBLISHED, cubics))
    pieces, warnings, reached = [], Notices(), -np.inf
    for row in np.argsort(ranges[:, 0]):
        cubic, (low, high) = Polynomial(cubics[row]), ranges[row]
        if low < reached:
            raise InputError(f"two pieces hold at {low:g} K. Say which fluid each belongs to.")
        reached = high
        branch = rising_branch(cubic, 1.0, MOST_FLUX, (low, high))
        if branch is None:
            raise InputError(
                f"the cubic for {low:g} to {high:g} K does not rise through that range. Its "
                "coefficients must be for K and W/m²."
            )
        start, end = solve_rising(cubic, ranges[row], *branch).tolist()
        if cubic(end) - cubic(start) < 0.999 * (high - low):
            warnings.note(
                "curve_not_rising",
                f"The cubic for {low:g} to {high:g} K rises only from {cubic(start):.2f} to "
                f"{cubic(end):.2f} K, and is used only there.",
            )
        offset = error * np.nan_to_num([widths[row] / factor, 0, 0, 0])
        pieces.append(Piece(offset + cubics[row], (start, end), (start, end)))
    return BoilingCurve(tuple(pieces), factor if known else np.nan, warnings=tuple(warnings))


def rising_branch(
    cubic: Polynomial, low: float, high: float, superheats: tuple[float, float]
) -> tuple[float, float] | None:
    """The stretch of heat flux, between low and high, that rises through most of `superheats`."""
    turns = cubic.deriv().trim().roots()
    ends = np.unique(np.clip([low, high, *turns[np.isreal(turns)].real], low, high))
    rises = np.diff(np.clip(cubic(ends), *superheats))
    best = int(np.argmax(rises))
    return (float(ends[best]), float(ends[best + 1])) if rises[best] > 0 else None


def solve_rising(cubic: Polynomial, superheat: FloatArray, low: float, high: float) -> FloatArray:
    """Bisection, which cannot leave the branch. A superheat beyond it gives the nearer end."""
    flux, step = np.full(superheat.shape, float(low)), high - low
    for _ in range(60):
        step /= 2
        flux = flux + step * (cubic(flux + step) < superheat)
    return flux


def _within(values: FloatArray, low: float, high: float) -> BoolArray:
    slack = _SLACK * (high - low)
    return (values >= low - slack) & (values <= high + slack) & (high > low)


def _warn_outside(
    piece: IntArray, values: FloatArray, what: str, limits: tuple[float, float], unit: str
) -> None:
    outside = values[(piece < 0) & np.isfinite(values)]
    if outside.size:
        warn(
            f"The boiling curve has no answer at {what} of {outside[0]:.4g} {unit}: it holds "
            f"within {limits[0]:.4g} to {limits[1]:.4g} {unit}.",
            "outside_curve",
        )
