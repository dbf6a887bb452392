from dataclasses import replace

import numpy as np
import pytest

from fluorox.core.errors import InputError, RangeWarning
from fluorox.fluids import nanolubricants as nano
from fluorox.fluids.lubricants import Lubricant
from fluorox.fluids.refrigerants.catalogue import MissingProperty
from fluorox.fluids.viscosity import fit_viscosity, mixed_viscosity
from fluorox.io.stores.lubricant import load_lubricant, viscosity_toml
from fluorox.io.stores.trees import from_tree, to_tree


@pytest.mark.parametrize(
    ("name", "c0", "c3", "c4"),
    [("Icematic-SW100", 1023, 1.364e-10, 4229), ("Emkarate-213b", 1019, 9.252e-11, 3985)],
)
def test_the_esters_follow_table_1_of_nistir_5144(name, c0, c3, c4):
    oil, t = from_tree(to_tree(load_lubricant(name)), Lubricant), np.array([280, 313.15])
    density = c0 + 0.1994 * t - 1.318e-3 * t**2
    assert oil.density(t).value == pytest.approx(density)
    assert oil.viscosity(t).value == pytest.approx(density * c3 * np.exp(c4 / t), rel=1e-5)


def test_a_measured_line_replaces_a_records_parabola():
    measured = load_lubricant("DE589")
    oil = replace(load_lubricant("Emkarate-213b"), density_line=measured.density_line)
    assert oil.density(280).value == measured.density(280).value


def test_a_missing_property_is_named():
    oil = load_lubricant("RL68H")
    assert oil.kinematic_viscosity(313.15).value == pytest.approx(72.3e-6)
    for ask, lacking in (
        (lambda: oil.kinematic_viscosity(280), "RL68H has no viscosity except at 313.15"),
        (lambda: oil.viscosity(313.15), "RL68H has no density"),
        (lambda: load_lubricant("DE589").viscosity(280), "DE589 has no viscosity"),
    ):
        with pytest.raises(MissingProperty, match=lacking):
            ask()


def test_a_viscosity_fit_finds_the_truth_and_survives_its_record(write):
    t = np.linspace(275, 335, 12)
    noise = np.random.default_rng(1).normal(1, 0.01, t.size)
    fit = fit_viscosity(t, 1e-10 * np.exp(4000 / t) * noise)
    assert abs(fit.curve.activation.value - 4000) < fit.curve.activation.U95 < 50
    oil = load_lubricant(write("oil.toml", f'name = "x"\n{viscosity_toml(fit.curve)}'))
    assert oil.kinematic_viscosity(t).value == pytest.approx(fit.curve.at(t).value)
    assert pytest.approx(fit.curve.at(t).U95, rel=1e-5) == oil.kinematic_viscosity(t).U95
    with pytest.warns(RangeWarning, match="extrapolated"):
        oil.kinematic_viscosity(250)
    with pytest.raises(InputError, match="mm²/s"):
        fit_viscosity(t, np.linspace(300, 20, 12))


def test_mixed_viscosity_is_a_geometric_mean():
    assert mixed_viscosity([0, 0.5, 1], 0.08, 2e-4).value == pytest.approx([2e-4, 4e-3, 0.08])
    with pytest.raises(InputError, match="percent"):
        mixed_viscosity(2, 0.08, 2e-4)


def test_particle_fractions_and_density():
    # 1 kg of particles fills 0.25 L, and 3 kg of oil 3 L.
    assert nano.nanolubricant_density(0.25, 4000, 1000).value == pytest.approx(4000 / 3.25)
    assert nano.particle_volume_fraction(0.25, 4000, 1000).value == pytest.approx(0.25 / 3.25)
    assert nano.particle_mass_fraction(0.25 / 3.25, 4000, 1000).value == pytest.approx(0.25)
    # The paper gives no densities; these are usual for fine alumina and an ester.
    particles = load_lubricant("RL68H1AlO").particles
    volume = nano.particle_volume_fraction(particles.mass_fraction, 3600, 980).value
    assert volume == pytest.approx(particles.volume_fraction, abs=5e-4)
