import fluids.vectorized as fluids
import ht.vectorized as ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from scipy import stats

from benchmarks.validation.flow_boiling import TABLE_8_1, WORKED, his_tube
from fluorox import InputError
from fluorox.boiling.flow import methods
from fluorox.boiling.flow.prediction import predict_flow
from fluorox.boiling.flow.ranking import rank_correlations
from fluorox.boiling.flow.tube import tube_flow
from fluorox.core.ranges import collected_warnings
from fluorox.fluids import saturation
from fluorox.fluids.oils import Oil

OIL = Oil(specific_gravity=0.97, viscosity_Pa_s=0.2)


def r134a(G=300, q=1e4, x=0.4, **more):
    return predict_flow(tube_flow(saturation("R134a", 278.15), G, q, 8e-3, x, **more))


@pytest.fixture(scope="module")
def wide():
    """Laminar to turbulent, with the same conditions under the names of `ht` and `fluids`."""
    random = np.random.default_rng(4)
    G, D = 10 ** random.uniform(0.7, 3.7, 2000), random.uniform(3e-3, 3e-2, 2000)
    x, q = 10 ** random.uniform(-3, -0.005, 2000), random.uniform(2e3, 3e4, 2000)
    fluid = saturation("R134a", random.uniform(250, 330, 2000))
    named = {"m": G * np.pi / 4 * D**2, "x": x, "D": D}
    named |= {"rhol": fluid.liquid_density, "rhog": fluid.vapor_density}
    named |= {"mul": fluid.liquid_viscosity, "mug": fluid.vapor_viscosity}
    return predict_flow(tube_flow(fluid, G, q, D, x)), fluid, named


@pytest.mark.parametrize("flux", WORKED)
def test_mcjimsey_on_his_own_fluid(flux):
    assert his_tube(277, flux).heat_transfer["mcjimsey"] == approx(WORKED[flux], rel=0.003)


def test_chen_agrees_with_ht(wide):
    result, fluid, named = wide
    superheat = result.flow.heat_flux / result.heat_transfer["chen"]
    rise = PropsSI("P", "T", fluid.temperature + superheat, "Q", 0, "R134a") - fluid.pressure
    expected = ht.Chen_Edelstein(
        **named,
        kl=fluid.liquid_conductivity,
        Cpl=fluid.liquid_specific_heat,
        Hvap=fluid.latent_heat,
        sigma=fluid.surface_tension,
        dPsat=rise,
        Te=superheat,
    )
    assert result.heat_transfer["chen"] == approx(expected, rel=0.01)  # ours uses Clapeyron


def test_pressure_gradients_agree_with_fluids(wide):
    result, fluid, named = wide
    gradient, x = result.pressure_gradient, named["x"]
    assert gradient["lockhart_martinelli"] == approx(fluids.Lockhart_Martinelli(**named))
    assert gradient["friedel"] == approx(fluids.Friedel(**named, sigma=fluid.surface_tension))
    G, D = result.flow.mass_flux, named["D"]
    reynolds = G * D / fluids.McAdams(x, named["mul"], named["mug"])
    void = fluids.homogeneous(x, named["rhol"], named["rhog"])
    density = void * named["rhog"] + (1 - void) * named["rhol"]
    friction = np.maximum(fluids.Blasius(reynolds), fluids.friction_laminar(reynolds))
    assert gradient["homogeneous"] == approx(friction * G**2 / (2 * D * density))
    assert result.void_fraction["homogeneous"] == approx(void)


def test_acceleration_agrees_with_fluids(wide):
    result, fluid, named = wide
    m, D, x, rhol, rhog = (named[key] for key in ("m", "D", "x", "rhol", "rhog"))
    low, high = x - 1e-4, x + 1e-4
    voids = (fluids.Zivi(quality, rhol, rhog) for quality in (low, high))
    drop = fluids.two_phase_dP_acceleration(m, D, low, high, *voids, rhol, rhog)
    length = 2e-4 * m * fluid.latent_heat / (result.flow.heat_flux * np.pi * D)
    assert result.acceleration_gradient["zivi"] == approx(drop / length)
    assert result.void_fraction["zivi"] == approx(fluids.Zivi(x, rhol, rhog))


def test_taitel_dukler_agrees_with_fluids(wide):
    result, _, named = wide
    expected = fluids.Taitel_Dukler_regime(**named, angle=0)[0]
    names = {"stratified smooth": "stratified", "stratified wavy": "wavy"}
    assert len(set(expected)) == 5
    assert result.flow_pattern["taitel_dukler"].tolist() == [names.get(n, n) for n in expected]


def test_baker_as_mcjimsey_reads_his_chart():
    pattern = his_tube([[277], [434], [520], [700]], 7100, [0.1, 0.3, 0.6]).flow_pattern["baker"]
    assert pattern.tolist() == [
        ["slug", "annular", "annular"],
        ["slug", "annular", "dispersed"],
        ["slug", "annular", "dispersed"],
        ["bubbly", "annular", "dispersed"],
    ]


def test_shah_agrees_with_achp_on_every_branch():
    x, G = [0.03, 0.01, 0.2, 0.5, 0.7, 0.4], [300, 600, 300, 300, 200, 50]
    found = r134a(G, [2e4, 3e3, 3e4, 5e3, 6e4, 3e3], x).heat_transfer["shah"]
    assert found == approx([2797.1, 1434.4, 4128.3, 3907.5, 4691.0, 724.5], rel=1e-3)


def test_kandlikar_on_a_textbook_example():
    """Example 9.9 of a Scilab textbook companion: water. It takes h_lo from Petukhov's equation."""
    water = saturation("Water", 480, liquid_density=856.5, vapor_density=9.014, latent_heat=1913e3)
    flow = tube_flow(water, 0.6 / 0.001964, 184e3, 0.05, 0.2)
    all_liquid = flow.liquid_coefficient / 0.8**0.8
    found = predict_flow(flow).heat_transfer["kandlikar"]
    assert found / all_liquid == approx(13742.8 / 2928.35, rel=1e-4)


def test_the_dissertations_equations_from_the_parts_in_ht():
    result, fluid, x = r134a(), saturation("R134a", 278.15), 0.4
    phases = (fluid.liquid_density, fluid.vapor_density)
    x_tt = fluids.Lockhart_Martinelli_Xtt(x, *phases, fluid.liquid_viscosity, fluid.vapor_viscosity)
    reynolds = 300 * (1 - x) * 8e-3 / fluid.liquid_viscosity
    nusselt = ht.turbulent_Dittus_Boelter(reynolds, fluid.liquid_prandtl)
    liquid = nusselt * fluid.liquid_conductivity / 8e-3
    pool = ht.Cooper(fluid.pressure, fluid.critical_pressure, 102.032, q=1e4)
    e = 1 + 24000 * (1e4 / 300 / fluid.latent_heat) ** 1.16 + 1.37 / x_tt**0.86
    heat = result.heat_transfer
    assert heat["gungor_winterton"] == approx(
        e * liquid + pool / (1 + 1.15e-6 * e**2 * reynolds**1.17)
    )
    assert heat["dengler_addoms"] == approx(3.5 * liquid / x_tt**0.5)
    assert heat["guerrieri_talty"] == approx(3.4 * liquid / x_tt**0.45)
    all_liquid = fluids.Blasius(reynolds / (1 - x)) * 300**2 / (16e-3 * fluid.liquid_density)
    friction = result.pressure_gradient
    assert friction["mcjimsey_r22"] == approx(13 * all_liquid / x_tt**0.72)
    assert friction["mcjimsey"] == approx(
        all_liquid * (1 - x) ** 1.75 * (1 + 10.4 / x_tt + x_tt**-2)
    )


def test_his_friction_fit_is_as_near_friedel_as_his_data_were():
    friction = his_tube([[277], [434], [520], [700]], 7100).pressure_gradient
    assert np.mean(abs(friction["friedel"] / friction["mcjimsey"] - 1)) == approx(0.16, abs=0.05)


@pytest.mark.parametrize("oil", [0, 0.05])
def test_no_infinity_and_no_silent_nan(oil):
    x = np.array([0, 1e-12, 0.01, 0.5, 1 - 1e-9, 1 - 1e-9 * bool(oil)]) * (1 - oil)
    G, q = np.reshape([1, 300, 1e4], (3, 1, 1)), np.reshape([0, 1, 1e4, 1e7], (4, 1))
    result = r134a(G, q, x, oil_fraction=oil, oil=OIL)
    for group in (result.heat_transfer, result.pressure_gradient):
        for name, values in group.items():
            assert np.all(np.isfinite(values[..., 1:5]) & (values[..., 1:5] > 0)), name
            assert not np.isinf(values).any()
            assert not np.isnan(values[..., 0]).any() or f"{name} has no" in str(result.warnings)
    assert oil or "At a quality of 1" in str(result.warnings)
    for group in (result.acceleration_gradient, result.void_fraction):
        assert np.isfinite(list(group.values())).all()
    assert set(result.flow_pattern["baker"][..., 0].flat) == {"liquid"}


def test_a_missing_value_is_named_and_a_wrong_one_refused():
    result = r134a(x=[0.2, np.nan])
    assert np.isnan(result.pressure_gradient["friedel"]).tolist() == [False, True]
    assert "Skipped for a missing value: row 2." in result.warnings
    with pytest.raises(InputError, match=r"row 2: .*below 1 − w"):
        r134a(x=[0.2, 0.98], oil_fraction=0.03, oil=OIL)
    with pytest.raises(InputError, match="do not fit together"):
        r134a(G=[1, 2, 3], x=[0.1, 0.2])


def test_oil_acts_through_the_liquids_properties():
    pure, oily = saturation("R134a", 278.15), r134a(oil_fraction=0.06, oil=OIL)
    mixed = saturation(
        "R134a",
        278.15,
        liquid_viscosity=pure.liquid_viscosity**0.9 * 0.2**0.1,
        liquid_density=1 / (0.9 / pure.liquid_density + 0.1 / OIL.density(278.15).value),
        liquid_specific_heat=0.9 * pure.liquid_specific_heat
        + 0.1 * OIL.specific_heat(278.15).value,
    )
    same = predict_flow(tube_flow(mixed, 300, 1e4, 8e-3, 0.4))
    found, expected = (r.to_frame().filter(regex="^(h|friction)_").to_numpy() for r in (oily, same))
    assert found.size == 12 and found == approx(expected, rel=1e-3)


def test_own_properties_serve_and_a_lacking_one_stops_only_its_methods():
    fluid = saturation(None, 277.65, **TABLE_8_1, vapor_viscosity=12e-6)
    result = predict_flow(tube_flow(fluid, 277, 5100, 8e-3, 0.3))
    lacking = [name for name, value in result.heat_transfer.items() if np.isnan(value)]
    assert lacking == ["gungor_winterton", "kandlikar", "mcjimsey"]
    assert "gungor_winterton and mcjimsey: critical_pressure is needed" in str(result.warnings)
    with pytest.raises(InputError, match="SI units"):
        tube_flow(saturation("R134a", 278, latent_heat=195), 277, 5100, 8e-3, 0.3)


def test_adding_a_correlation_is_one_function():
    @methods.heat_transfer_method
    def doubled(flow):
        return 2 * flow.liquid_coefficient

    try:
        result = r134a(x=[0.1, 0.3, 0.5])
        ranking = rank_correlations(result.flow, 2.5 * result.flow.liquid_coefficient)
    finally:
        del methods.HEAT_TRANSFER["doubled"]
    (score,) = (score for score in ranking.heat_transfer.scores if score.method == "doubled")
    assert (score.bias.value, score.mean_deviation.value) == approx((-0.2, 0.2))


def test_a_refit_finds_known_constants_with_honest_intervals():
    random = np.random.default_rng(5)
    conditions = (random.uniform(*span, 120) for span in ((200, 700), (4e3, 3e4), (0.05, 0.7)))
    flow = r134a(*conditions).flow
    truth = {"e1": 2.4, "e2": 0.75, "s1": 1.1, "c": 14.0}
    with collected_warnings():
        heat = methods.HEAT_TRANSFER["mcjimsey"](flow, e1=2.4, e2=0.75, s1=1.1)
        friction = methods.PRESSURE_GRADIENT["mcjimsey"](flow, c=14.0)
    errors = []
    for _ in range(15):
        result = rank_correlations(
            flow, *np.array([heat, friction]) * random.normal(1, 0.05, (2, 120))
        )
        fits = [ranking.refits["mcjimsey"] for ranking in result.rankings().values()]
        constants = fits[0].constants | fits[1].constants
        errors += [abs(constants[k].value - v) / constants[k].U95 for k, v in truth.items()]
        assert fits[0].mean_deviation == approx(0.04, abs=0.012)
    assert np.mean(np.less(errors, 1)) > 0.85
    assert np.mean(np.less(errors, 0.5)) < 0.82  # half of an honest interval holds 67 %


def test_stratified_flow_lowers_gungor_winterton_and_kandlikar():
    """The papers' corrections for a Froude number under 0.05 and under 0.04."""
    G, q, x, D, fluid = 50, 2e3, 0.6, 8e-3, saturation("R134a", 278.15)
    phases = (fluid.liquid_density, fluid.vapor_density)
    froude, boiling = fluids.Froude(G / phases[0], D) ** 2, q / G / fluid.latent_heat
    reynolds = G * (1 - x) * D / fluid.liquid_viscosity
    nusselt = ht.turbulent_Dittus_Boelter(reynolds, fluid.liquid_prandtl)
    liquid = nusselt * fluid.liquid_conductivity / D
    x_tt = fluids.Lockhart_Martinelli_Xtt(x, *phases, fluid.liquid_viscosity, fluid.vapor_viscosity)
    e = 1 + 24000 * boiling**1.16 + 1.37 / x_tt**0.86
    pool = ht.Cooper(fluid.pressure, fluid.critical_pressure, 102.032, q=q)
    pool = pool / (1 + 1.15e-6 * e**2 * reynolds**1.17)
    heat = r134a(G, q, x).heat_transfer
    assert froude < 0.04
    assert heat["gungor_winterton"] == approx(
        e * liquid * froude ** (0.1 - 2 * froude) + pool * froude**0.5
    )
    convection = ((1 - x) / x) ** 0.8 * (phases[1] / phases[0]) ** 0.5
    assert heat["kandlikar"] / liquid == approx(
        1.136 / convection**0.9 * (25 * froude) ** 0.3 + 667.2 * boiling**0.7 * 1.63
    )


def test_a_methods_bias_has_students_interval():
    result = r134a(x=np.linspace(0.2, 0.6, 5))
    deviations = np.array([0.1, -0.05, 0.2, 0.0, 0.15])
    ranking = rank_correlations(result.flow, result.heat_transfer["shah"] / (1 + deviations))
    (bias,) = (score.bias for score in ranking.heat_transfer.scores if score.method == "shah")
    expected = stats.ttest_1samp(deviations, 0).confidence_interval()
    assert (bias.value - bias.U95, bias.value + bias.U95) == approx(tuple(expected))
