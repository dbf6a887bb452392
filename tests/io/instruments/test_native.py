import json
import tracemalloc

import numpy as np
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.io import read_spectra
from fluorox.io.tables.reader import read_table
from tests.io.instruments import binaries
from tests.io.instruments.binaries import ABSORBANCES, DARK, LAMP, X, Y


@pytest.fixture(scope="module")
def real(shared):
    return shared / "instruments" / "native"


@pytest.fixture
def read(write):
    return lambda name, content, **columns: read_spectra(write(name, content), columns)


@pytest.mark.parametrize(
    ("file", "twin", "options", "rounding"),
    [
        ("uvvis_abs.jws", "uvvis_abs.txt", {"skiprows": 18, "max_rows": 61}, 1e-9),
        (
            "legacy_raman.jws",
            "legacy_raman_pair.csv",
            {"skiprows": 14, "max_rows": 1024, "delimiter": ","},
            5e-3,
        ),
        (
            "feather.RFL8",
            "feather_2.TXT",
            {"skiprows": 8, "delimiter": ";", "usecols": (0, 4)},
            1e-3,
        ),
        ("BB_PF21_4.ProcSpec", "BB_PF21_4.txt", {}, 6e-4),
        ("m_ordz.spc", "m_ordz.spc.txt", {}, 1e-10),
    ],
)
def test_real_files_agree_with_their_exports(real, file, twin, options, rounding):
    lines = (real / twin).read_text("latin-1").split("\n")
    x, *columns = np.loadtxt(lines, **options).T
    series = read_spectra(real / file).series[-len(columns) :]
    for scan, y in zip(series, columns, strict=True):
        assert scan.x == approx(x, abs=0.0051)
        # AvaSoft writes 0 where the reference is no brighter than the dark.
        assert np.nan_to_num(scan.y) == approx(y, abs=rounding)


def test_real_files_without_an_export(real):
    (emission,) = read_spectra(real / "sample_fluorescence.jws").series
    # As jws2txt reads it.
    assert (emission.x[0], emission.x[-1], emission.y[0]) == approx((400, 700, 18.799175))
    assert (emission.kind, emission.excitation_nm, emission.excitation_slit_nm) == (
        "emission",
        380,
        10,
    )
    (infrared,) = read_spectra(real / "spectra.sp").series
    # As specio's manual prints it.
    assert infrared.y[[0, 1, -1]] == approx([0.03723936, 0.03718614, 0.00417556], abs=1e-8)
    assert (infrared.x[1], infrared.x[-1], infrared.x_unit) == (3999, 700, "1/cm")
    (visible,) = read_spectra(real / "ShimadzuDemo.spc").series
    # A peak of the table that UVProbe stored in the same file.
    assert visible.y[visible.x == 261] == approx(2.449, abs=5e-4)
    assert (visible.kind, visible.x.size) == ("absorbance", 611)


@pytest.mark.parametrize("name", ABSORBANCES)
def test_a_known_spectrum_in_each_format(read, name):
    content, y = ABSORBANCES[name]
    (scan,) = read(name, content).series
    assert (scan.kind, scan.x_unit) == ("absorbance", "nm")
    assert (scan.x, scan.y) == (approx(X), approx(y, rel=1e-5))


@pytest.mark.parametrize("layout", [binaries.jasco_flat, binaries.jasco_compound])
def test_jasco_channels_keep_their_own_kinds(read, layout):
    series = read("a.jws", layout((Y, 2 * Y, 3 * Y), (0x1001, 0x2001, 0))).series
    assert [(s.kind, s.y_unit, s.y[0]) for s in series] == [
        ("unknown", "mdeg", 1),
        ("unknown", "V", 2),
        ("transmittance", "%", 3),
    ]


def test_jasco_series_of_scans_time_courses_and_missing_points(read):
    series = read("a.jwb", binaries.jasco_compound((Y, 2 * Y), (14,), scans=2)).series
    assert [(s.name, s.kind, s.y[0]) for s in series] == [
        ("a 1", "emission", 1),
        ("a 2", "emission", 2),
    ]
    trace = read("a.jws", binaries.jasco_compound(x_code=0x20000203))
    assert trace.series[0].kind == "kinetics" and "minutes" in trace.warnings[0]
    (scan,) = read("a.jws", binaries.jasco_flat([np.where(X == 402, -(2.0**-126), Y)])).series
    assert list(np.flatnonzero(np.isnan(scan.usable))) == [1]


def test_every_shimadzu_data_set_is_read(read):
    file = read("a.spc", binaries.shimadzu([("RawData", Y), ("Smooth", 2 * Y)], "Transmittance"))
    assert [(s.name, s.y_unit, s.y[0]) for s in file.series] == [
        ("a RawData", "%", 1),
        ("a Smooth", "%", 2),
    ]


@pytest.mark.parametrize(
    ("name", "columns", "y", "doubt"),
    [
        ("a.RAW8", {}, (DARK + LAMP) / 2, None),
        ("a.RWD8", {}, (LAMP - DARK) / 2, None),
        ("a.TRM8", {}, [50] * 12, None),
        ("a.IRR8", {}, (LAMP - DARK) / 2, "not_calibrated"),
        ("a.dat", {}, [50] * 12, "kind_assumed"),
        ("a.dat", {"kind": "absorbance"}, [np.log10(2)] * 12, None),
    ],
)
def test_avantes_shows_what_avasoft_would(read, name, columns, y, doubt):
    file = read(name, binaries.avantes((DARK + LAMP) / 2), **columns)
    assert file.series[0].y == approx(y)
    assert [w.code for w in file.warnings if w.level == "warning"] == [doubt] * bool(doubt)


def test_avantes_counts_and_saturation(read):
    assert read("a.ROH", binaries.avantes_old(70, LAMP)).series[0].y == approx(LAMP)
    (scan,) = read("a.TRM8", binaries.avantes(np.where(X == 404, 65535, LAMP))).series
    assert list(np.flatnonzero(scan.flagged)) == [2]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.0", b"\n\n\xfe\xfe" + bytes(range(256)), "is a Bruker OPUS file.*JCAMP-DX"),
        ("a.DSW", b"\x11Varian UV-VIS-NIR" + bytes(range(256)), "Cary file.*CSV"),
        ("a.spc", bytes(range(256)), "older UVPC"),
        ("a.xls", binaries.compound({"WordDocument": b"text"}), "Word document"),
        ("a.jws", binaries.jasco_compound()[:600], "damaged"),
        ("a.spc", b"\0\x4c" + binaries.new_spc()[2:], "big-endian"),
        ("a.ProcSpec", binaries.procspec(" " * 21_000_000), "limit of 20 MB"),
        ("a.ProcSpec", binaries.procspec('<!DOCTYPE p [<!ENTITY a "b">]><p/>'), "declarations"),
    ],
    ids=range(8),
)
def test_what_is_not_read_is_named(read, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read(name, content)


@pytest.mark.parametrize("name", ABSORBANCES)
def test_a_file_cut_short_is_refused_or_whole(read, name):
    content, y = ABSORBANCES[name]
    for size in np.linspace(40, len(content) - 1, 25, dtype=int):
        try:
            (scan,) = read(name, content[:size]).series
        except InputError:
            continue
        assert scan.y == approx(y, rel=1e-5), size


@pytest.mark.parametrize("name", ABSORBANCES)
def test_random_damage_gives_a_result_or_a_message_in_little_memory(read, name):
    content, rng, refused = ABSORBANCES[name][0], np.random.default_rng(15), 0
    read(name, content).to_dict()
    tracemalloc.start()
    try:
        for _ in range(40):
            try:
                json.dumps(read(name, binaries.mutated(content, rng)).to_dict(), allow_nan=False)
            except InputError as error:
                assert name in str(error)
                refused += 1
        assert refused and tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", ABSORBANCES)
def test_where_a_table_is_wanted_the_format_is_named(write, name):
    with pytest.raises(InputError, match=r"holds spectra \(.+\), and a table"):
        read_table(write(name, ABSORBANCES[name][0]))
