"""The flow pattern in a horizontal tube, on Baker's map and on Taitel and Dukler's."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fluorox.boiling.flow.pressure_gradient import colebrook, gradient
from fluorox.boiling.flow.tube import TubeFlow
from fluorox.core.ranges import check_range
from fluorox.fluids.refrigerants.properties import GRAVITY
from fluorox.stats.arrays import BoolArray, FloatArray, floats

ANNULAR_BELOW_X = 1.7917
BAKER_SLUG_FROM, BAKER_BUBBLY_FROM = 7.418, 150.0
_LB_FT2_H = 1.35623e-3  # in kg/m²s
# The upper edge of each region of Baker's chart: ln(G_v/λ), in lb/ft²h, by powers of ln(abscissa).
_BAKER = {
    "wavy": (9.774459, -0.6548),
    "stratified": (8.67694, -0.1901),
    "annular": (11.3976, -0.6084, 0.0779),
    "slug": (10.7448, -1.6265, 0.2839),
    "intermittent": (14.569802, -1.0173),
    "plug": (7.8206, -0.2189),
}


def baker_coordinates(flow: TubeFlow) -> tuple[FloatArray, FloatArray]:
    """G_l λ ψ/G_v and G_v/λ, in kg/m²s, where λ and ψ compare the fluid with air and water."""
    density = flow.liquid_density / 998
    scale = np.sqrt(flow.fluid.vapor_density / 1.2 * density)
    psi = 0.073 / flow.surface_tension * np.cbrt(flow.liquid_viscosity / 1e-3 / density**2)
    with np.errstate(divide="ignore"):
        across = flow.liquid_mass_flux * scale * psi / flow.vapor_mass_flux
    return across, flow.vapor_mass_flux / scale


def baker_regions(across: FloatArray, up: FloatArray) -> dict[str, BoolArray]:
    """The first that holds is the pattern."""
    with np.errstate(all="ignore"):
        log_across, log_up = np.log(across), np.log(up / _LB_FT2_H)
        under = {
            name: log_up < np.polynomial.polynomial.polyval(log_across, terms)
            for name, terms in _BAKER.items()
        }
    return {
        "stratified": under["wavy"] & under["stratified"],
        "wavy": under["wavy"],
        "plug": under["intermittent"] & under["plug"],
        "slug": under["intermittent"] & under["slug"] & (across > BAKER_SLUG_FROM),
        "bubbly": ~under["intermittent"] & (across > BAKER_BUBBLY_FROM),
        "annular": under["annular"],
        "dispersed": ~under["annular"],
    }


def baker(flow: TubeFlow) -> NDArray[np.str_]:
    """Baker (1954): stratified, wavy, plug, slug, bubbly, annular or dispersed."""
    across, up = baker_coordinates(flow)
    check_range("Baker's map", "an abscissa", across[(across > 0) & (across < np.inf)], 0.1, 1e4)
    return _named(flow, baker_regions(across, up))


def taitel_dukler_coordinates(
    flow: TubeFlow,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Their X, F, K and T."""
    D, vapor_density = flow.diameter, flow.fluid.vapor_density
    liquid = gradient(
        colebrook(flow.liquid_reynolds), flow.liquid_mass_flux, flow.liquid_density, D
    )
    vapor = gradient(colebrook(flow.vapor_reynolds), flow.vapor_mass_flux, vapor_density, D)
    buoyancy = GRAVITY * (flow.liquid_density - vapor_density)
    f = flow.vapor_mass_flux / np.sqrt(vapor_density * buoyancy * D)
    with np.errstate(divide="ignore"):
        x = np.sqrt(liquid / vapor)
    return x, f, f * np.sqrt(flow.liquid_reynolds), np.sqrt(liquid / buoyancy)


def taitel_dukler_boundaries(x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The F, K and T at which the pattern changes, at this X."""
    start, step, table = _boundary_table()
    with np.errstate(divide="ignore"):
        position = np.fmin(np.fmax((np.log10(x) - start) / step, 0), table.shape[1] - 1.001)
    index = position.astype(np.intp)
    share = position - index
    f, k, t = (row[index] + share * np.diff(row)[index] for row in table)
    return f, k, t


def taitel_dukler(flow: TubeFlow) -> NDArray[np.str_]:
    """Taitel and Dukler (1976): stratified, wavy, annular, intermittent or bubbly."""
    x, f, k, t = taitel_dukler_coordinates(flow)
    check_range("Taitel and Dukler's map", "an X", x[(x > 0) & (x < np.inf)], 1e-3, 1e4)
    f_edge, k_edge, t_edge = taitel_dukler_boundaries(x)
    layered = f < f_edge
    regions = {
        "stratified": layered & (k < k_edge),
        "wavy": layered,
        "annular": x <= ANNULAR_BELOW_X,
        "bubbly": t >= t_edge,
        "intermittent": t < t_edge,
    }
    return _named(flow, regions)


@cache
def _boundary_table() -> tuple[float, float, FloatArray]:
    """The curves of the `fluids` library, which takes one point at a time."""
    from fluids.two_phase import XA_interp_obj, XC_interp_obj, XD_interp_obj

    grid = np.logspace(-3, 4, 701)
    table = [
        [edge(x) for x in grid.tolist()] for edge in (XA_interp_obj, XC_interp_obj, XD_interp_obj)
    ]
    return -3.0, 0.01, floats(table)


def _named(flow: TubeFlow, regions: Mapping[str, BoolArray]) -> NDArray[np.str_]:
    """Empty where an input is missing."""
    ends = {"": ~flow.complete, "liquid": flow.quality == 0, "vapor": flow.quality == 1}
    cases = {**ends, **regions}
    conditions = [np.broadcast_to(holds, flow.shape) for holds in cases.values()]
    return np.asarray(np.array(list(cases))[np.select(conditions, list(range(len(cases))))])
