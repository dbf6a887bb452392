import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from fluorox.boiling.pool import correlations as pool
from fluorox.boiling.pool.overlay import fit_borishanskii_minchenko
from fluorox.core.errors import InputError, RangeWarning
from fluorox.fluids.refrigerants.properties import saturation

FLUX = np.array([15e3, 20e3, 30e3])


@pytest.mark.parametrize(
    ("name", "coefficients", "diameter"),
    [("R12", [897, 1097, 1457], 0.596e-3), ("R134a", [1124, 1375, 1827], 0.605e-3)],
)
def test_nistir_5144_at_a_reduced_pressure_of_0_13(name, coefficients, diameter):
    fluid = saturation(name, PropsSI("T", "P", 0.13 * PropsSI("pcrit", name), "Q", 0, name))
    assert pool.borishanskii_minchenko(FLUX, fluid) == pytest.approx(coefficients, rel=2e-3)
    assert pool.fritz_diameter(34, fluid) == pytest.approx(diameter, rel=2e-3)
    fit = fit_borishanskii_minchenko(FLUX, FLUX / coefficients, fluid)
    assert fit.constant.value == pytest.approx(3.5e-4, rel=2e-3)


@pytest.mark.parametrize(("name", "temperature"), [("R134a", 277.6), ("R123", 330), ("R22", 260)])
def test_against_ht(name, temperature):
    f = saturation(name, temperature)
    pressures = float(f.pressure), float(f.critical_pressure), 1e3 * float(f.molar_mass)
    expected = [ht.Cooper(*pressures, q=q, Rp=4e-7) for q in FLUX]
    assert pool.cooper(FLUX, f, 4e-7) == pytest.approx(expected)

    liquid = f.liquid_viscosity, f.liquid_conductivity, f.liquid_specific_heat
    state = f.liquid_density, f.vapor_density, *liquid, f.latent_heat, f.surface_tension
    expected = [
        ht.Stephan_Abdelsalam(*state, temperature, q=q, correlation="refrigerant") for q in FLUX
    ]
    assert pool.stephan_abdelsalam(FLUX, f) == pytest.approx(expected)
    zuber = ht.Zuber(f.surface_tension, f.latent_heat, f.liquid_density, f.vapor_density, K=0.149)
    assert pool.critical_heat_flux(f) == pytest.approx(zuber)

    for length in (0.004, 0.1):
        buoyancy = 9.80665 * f.liquid_expansion * 5 * length**3
        grashof = buoyancy * (f.liquid_density / f.liquid_viscosity) ** 2
        nusselt = ht.Nu_horizontal_plate_McAdams(f.liquid_prandtl, grashof)
        expected = nusselt * f.liquid_conductivity / length
        assert pool.natural_convection(5, f, length) == pytest.approx(expected)


def test_contact_angle_and_capillary_rise():
    angles = pool.contact_angle([0.03, 0.025, 0.02], 0.02, 0.01 + 1e-12)
    assert angles.value == pytest.approx([0, 60, 90], abs=0.01)
    # Jurin's law, with a third of the radius for the meniscus of a liquid that wets.
    tension = pool.capillary_surface_tension(0.0088, 1.2e-3, 960)
    assert tension.value == pytest.approx(960 * 9.80665 * 0.6e-3 * 0.009 / 2)
    thin = pool.capillary_surface_tension(1.0, 1e-5, 1000, [0, 60]).value
    assert thin[1] / thin[0] == pytest.approx(2, rel=1e-5)


def test_ranges_and_wrong_units():
    fluid = saturation("R134a", 277.6)
    for outside in (
        lambda: pool.cooper(1e4, saturation("R134a", 372)),
        lambda: pool.stephan_abdelsalam(1e4, saturation("R134a", 365)),
        lambda: pool.borishanskii_minchenko(1e6, fluid),
        lambda: pool.natural_convection(5, fluid, 10),
        lambda: pool.fritz_diameter(0.6, fluid),
        lambda: pool.capillary_surface_tension(1e-3, 5e-3, 1000),
    ):
        with pytest.warns(RangeWarning):
            outside()
    for impossible in (
        lambda: pool.cooper(-1, fluid),
        lambda: pool.cooper(1e4, fluid, 0.4),
        lambda: pool.fritz_diameter(200, fluid),
        lambda: pool.contact_angle(0.05, 0.01, 0.01),
    ):
        with pytest.raises(InputError):
            impossible()
