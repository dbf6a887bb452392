"""Headers as people write them: the right column, or a refusal that shows the choice."""

import numpy as np
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.io.tables import columns as known
from fluorox.io.tables.choosing.preview import preview
from fluorox.io.tables.reader import read_table

C = np.array([0.5, 1, 2, 3, 4.5, 6])
F = np.array([20.3, 39.7, 80.1, 120.3, 179.6, 240.1])
DECOY = np.array([0.82, 1.6, 2.3, 3.18, 4.1, 4.71])
COUNT = np.arange(1, 7)


def listed(text):
    return [header.strip() for header in text.split("|")]


@pytest.fixture
def table(write):
    def read(*pairs, replicates=(), **named):
        headers, columns = zip(*pairs, strict=True)
        rows = [headers, *zip(*columns, strict=True)]
        text = "".join("\t".join(map(str, row)) + "\n" for row in rows)
        return read_table(write("t.csv", text), named, replicates=replicates)

    return read


def codes(notices):
    return [notice.code for notice in notices if notice.level == "warning"]


@pytest.mark.parametrize(
    "header",
    listed(
        "% oil | %oil | oil % | Oil, % | oil_pct | pct_oil | Percent oil | OilPercent | wt% | wt.% "
        "| wt.-% | Wt % oil | % w/w | %(w/w) | % (m/m) | % by weight | mass % | weight percent | "
        "Gew.-% | Öl [Gew.-%] | oil (wt%) | oil (% by mass) | % lubricant | Lubricant (%) | ％ oil "
        "| POE wt% | Oil conc. (%) | Oil content [%] | Concentration (wt%) | % mass fraction | "
        "mass fraction in % | x_oil (%) | w/% | OCR (%) | oil mass fraction (percent) | % POE oil"
    ),
)
def test_a_percent_sign_counts_wherever_it_stands(table, header):
    for named in ({}, {"mass_fraction": "1"}):
        found = table((header, C), ("intensity", F), **named)
        assert found.numbers(known.MASS_FRACTION) == approx(C / 100)
        assert not codes(found.warnings)


@pytest.mark.parametrize("header", listed("% | % DE589 | charge % | Blend (%) | percent added"))
def test_a_named_column_keeps_its_percent(table, header):
    found = table((header, C), ("intensity", F), mass_fraction="1")
    assert found.numbers(known.MASS_FRACTION) == approx(C / 100)


@pytest.mark.parametrize(
    "header",
    listed("oil (vol%) | mol % oil | oil (% v/v) | oil mole fraction | oil (phr) | x (mm)"),
)
def test_another_kind_of_fraction_is_refused(table, header):
    with pytest.raises(InputError):
        table((header, C), ("intensity", F)).numbers(known.MASS_FRACTION)


def test_a_percent_sign_that_may_mark_a_comment(write):
    def read(text):
        table = read_table(write("t.txt", text))
        return table.numbers(known.MASS_FRACTION)[0], codes(table.warnings)

    assert read("% mass_fraction F\n0.5 4\n0.7 5\n") == (0.5, [])
    assert read("% oil F\n0.5 4\n0.7 5\n") == (0.005, [])
    assert read("Operator,JS\n% oil,F\n0.5,4\n0.7,5\n") == (0.005, [])
    assert read("% x,F\n0.5,4\n0.7,5\n") == (0.005, ["unit_assumed"])


@pytest.mark.parametrize(
    "header",
    listed(
        "RFU | CPS | cps | R.F.U. | Counts/s | Fluorescence (RFU) | FL intensity | Mean RFU | I467 "
        "| Intensity (450 nm) | Intensity @ 467nm | F (Ex 394/Em 467) | MeanIntensity | Signal/mV "
        "| Sample signal | Reading | Net counts | Intensity, a.u. | PL intensity (arb. units) | "
        "Blank-corrected fluorescence | Intensity (mean) | Emission (a.u.) | Rel. intensity [%] | "
        "Fluor. Int. | Intensity (counts/s) | PMT (V) | intensity_avg | Signal (µA) | I (a.u.)"
    ),
)
def test_ordinary_names_for_an_intensity(table, header):
    found = table(("No.", COUNT), ("conc", C), ("SD", DECOY), (header, F))
    assert found.numbers(known.INTENSITY) == approx(F)
    assert not codes(found.warnings)


@pytest.mark.parametrize(
    "decoy",
    listed(
        "Intensity (SD) | Intensity [std. dev.] | Intensity (lamp) | Lamp intensity | Ref. signal |"
        "Intensity (ref) | Signal (blank) | Intensity error | Intensity (±) | Intensity (%RSD) | "
        "Intensity (min) | Dark counts | Fluorescence (background) | Intensity (fit) | I (mA) | "
        "Excitation intensity | Intensity (xenon) | Intensity/lamp | log intensity | F0 | I0"
    ),
)
def test_a_qualified_column_is_not_the_reading(table, decoy):
    found = table(("conc", C), (decoy, DECOY), ("Mean fluorescence", F))
    assert found.numbers(known.INTENSITY) == approx(F)
    if decoy != "I (mA)":
        with pytest.raises(InputError, match="Kanal") as error:
            table(("conc", C), (decoy, DECOY), ("Kanal", F)).numbers(known.INTENSITY)
        assert decoy in str(error.value) and error.value.remedy


@pytest.mark.parametrize(
    "counter", [COUNT, COUNT - 1, COUNT + 10, [1, 2, 3] * 2, [3, 1, 6, 2, 5, 4]]
)
@pytest.mark.parametrize("header", ["i", "I", "Reading"])
def test_a_counter_is_not_the_reading(table, header, counter):
    assert table((header, counter), ("c", C), ("RFU", F)).numbers(known.INTENSITY) == approx(F)
    with pytest.raises(InputError, match="could each be"):
        table((header, counter), ("c", C), ("Kanal", F)).numbers(known.INTENSITY)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Final conc.", ""),
        ("Conc (µM)", "µM"),
        ("Std conc. [mg/L]", "mg/L"),
        ("conc_uM", "uM"),
        ("c / mol/L", "mol/L"),
        ("Quinine concentration (ppb)", "ppb"),
        ("[Quinine] (nM)", "nM"),
    ],
)
def test_the_stock_is_not_the_sample(table, header, unit):
    found = table(("Conc. (stock)", DECOY), (header, C), ("F", F))
    assert found.numbers(known.CONCENTRATION) == approx(C)
    assert found.unit(known.CONCENTRATION) == unit


@pytest.mark.parametrize(
    "pair",
    [
        ("Intensity (raw)", "Intensity (corrected)"),
        ("Intensity", "Net intensity"),
        ("Signal", "Fluorescence"),
        ("I450", "I500"),
        ("F", "Intensity (channel X)"),
        ("I1", "I3"),
    ],
)
def test_columns_that_are_as_likely_are_both_shown(table, pair):
    with pytest.raises(InputError, match="could each be") as error:
        found = table(("c", C), (pair[0], F), (pair[1], F + 1), replicates=[known.INTENSITY])
        found.numbers(known.INTENSITY)
    assert [setting.value for setting in error.value.remedy] == [{"intensity": 2}, {"intensity": 3}]


def test_the_documented_name_wins_and_a_lone_weak_one_is_taken_with_a_warning(table):
    for pairs in ([("Signal", DECOY), ("intensity", F)], [("Pyrene fluorescence", F)]):
        found = table(("c", C), *pairs)
        assert found.numbers(known.INTENSITY) == approx(F)
        assert codes(found.warnings) == ["column_assumed"]


def test_temperatures_of_other_things(table):
    found = table(
        ("Room temp (°C)", C), ("T set (°C)", C), ("Cell temp (°C)", F), ("T_K", F + 273.15)
    )
    assert found.numbers(known.TEMPERATURE) == approx(F + 273.15)
    assert not table(("wall_temperature_K", F), ("x", C)).has(known.TEMPERATURE)


@pytest.mark.parametrize(
    "headers",
    listed(
        "I1,I2,I3 | Intensity,Intensity 2,Intensity 3 | F_1,F_2,F_3 | RFU,RFU,RFU | Intensity,, | "
        "Rep 1,Rep 2,Rep 3 | Signal A,Signal B,Signal C | intensity,intensity.1,intensity.2 | "
        "Reading #1,Reading #2,Reading #3 | Intensity (1),Intensity (2),Intensity (3) | R1,R2,R3 | "
        "RFU rep1,RFU rep2,RFU rep3 | I1 (a.u.),I2 (a.u.),I3 (a.u.) | Trial 1,Trial 2,Trial 3 | "
        "Rep 1 (RFU),Rep 2 (RFU),Rep 3 (RFU) | Run 1,Run 2,Run 3 | F467 1,F467 2,F467 3 | "
        "1st reading,2nd reading,3rd reading | Rep1 intensity,Rep2 intensity,Rep3 intensity"
    ),
)
@pytest.mark.parametrize("beside", [[], [("Mean intensity", (F + 0.1).round(1)), ("SD", DECOY)]])
def test_replicates_side_by_side(table, headers, beside):
    readings = zip(headers.split(","), (F, F + 0.5, F - 0.2), strict=True)
    found = table(("c", C), *readings, *beside, replicates=[known.INTENSITY])
    assert found.numbers(known.INTENSITY) == approx(np.add.outer(F, [0, 0.5, -0.2]).ravel())
    assert found.numbers(known.CONCENTRATION) == approx(C.repeat(3))
    assert found.read_as().unused == tuple(header for header, _ in beside)
    assert not codes(found.warnings) and "line 3 " in found.place(5)


@pytest.mark.parametrize(
    "headers",
    listed("Intensity,Duplicate,Triplicate | intensity,rep 2,rep 3 | F I,F II,F III | I3,I2,I1"),
)
def test_replicates_that_are_not_numbered_in_turn(table, headers):
    readings = zip(headers.split(","), (F, F + 0.5, F - 0.2), strict=True)
    found = table(("c", C), *readings, replicates=[known.INTENSITY])
    assert found.numbers(known.INTENSITY).reshape(6, 3).mean(axis=1) == approx(F + 0.1)


def test_a_likely_replicate_of_another_name_is_named(table):
    found = table(("c", C), ("F", F), ("Tuesday", F + 0.5), replicates=[known.INTENSITY])
    assert found.numbers(known.INTENSITY) == approx(F)
    assert codes(found.warnings) == ["replicates_unread"] and "Tuesday" in found.warnings[0]


def test_numbered_columns_that_disagree_are_no_replicates(table):
    def read(factor, **named):
        pairs = ("c", C), ("I1", F), ("I2", ["", *factor * F[1:]])
        return table(*pairs, replicates=[known.INTENSITY], **named)

    with pytest.raises(InputError, match="differ by"):
        read(0.5)
    found = read(0.9)
    assert found.numbers(known.INTENSITY).size == 11
    assert codes(found.warnings) == ["replicates_differ"]
    assert (len(read(0.5, intensity="2,I2")), len(read(0.5, intensity="I1"))) == (11, 6)
    with pytest.raises(InputError, match="could each be"):
        table(("t", C), ("I1", F), ("I2", F + 1)).numbers(known.INTENSITY)


@pytest.mark.parametrize(
    ("labels", "factor", "warned"),
    [
        (["POE"] * 6 + ["PAG"] * 6, 0.5, True),
        (["POE"] * 6 + ["PAG"] * 6, 0.95, True),
        (["POE", *[""] * 5, "PAG", *[""] * 5], 0.5, True),
        ([f"{oil}-{n}" for oil in ("POE", "PAG") for n in COUNT], 0.5, True),
        ([700] * 6 + [600] * 6, 0.5, True),
        (["POE"] * 6 + ["PAG"] * 6, 1.0, False),
        (["low"] * 3 + ["high"] * 3 + ["low"] * 3 + ["high"] * 3, 1.0, False),
    ],
)
def test_a_column_that_splits_the_rows_is_named(table, labels, factor, warned):
    found = table(("Batch", labels), ("c", [*C, *C]), ("F", [*F, *(factor * F[:] + DECOY / 9)]))
    found.numbers(known.CONCENTRATION), found.numbers(known.INTENSITY)
    assert ["'Batch'" in notice for notice in found.review()] == [True] * warned


def test_labels_at_random_seldom_split_a_curve(table):
    rng, alarms = np.random.default_rng(3), 0
    for _ in range(60):
        c = rng.uniform(0, 6, rng.integers(5, 30))
        f = 300 * (1 - np.exp(-c / 3)) + rng.normal(0, rng.choice([0.01, 3]), c.size)
        found = table(("who", rng.choice(["Al", "Bo", "Cy"], c.size)), ("c", c), ("F", f))
        found.numbers(known.CONCENTRATION), found.numbers(known.INTENSITY)
        alarms += len(found.review())
    assert alarms <= 1


def test_a_preview_shows_what_to_mend_and_takes_the_mending(write):
    path = write("t.csv", "Probe,I450,I500,c\n20,4,5,1\n21,7,9,2\n")
    wanted = [known.TEMPERATURE, known.INTENSITY, known.CONCENTRATION]
    before = preview(path, wanted, replicates=[known.INTENSITY])
    assert set(before.faults) == {"temperature_K", "intensity"}
    assert (
        before.read_as.unused == ("Probe", "I450", "I500") and "C" in before.units["temperature_K"]
    )
    after = preview(path, wanted, {"temperature (C)": "1", "intensity": "3"})
    assert not after.faults and after.read_as.unused == ("I450",)
    assert after.read_as.columns[0].unit == "C"
