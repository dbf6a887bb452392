import csv
import re
import struct

import numpy as np
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.io.spectra import read_spectra


@pytest.fixture(scope="module")
def real(shared):
    return shared / "instruments"


@pytest.fixture
def read(write):
    return lambda content, **columns: read_spectra(write("scan.txt", content), columns)


@pytest.mark.parametrize("index", range(36))
def test_real_exports_read_as_their_manifest_says(real, index):
    with (real / "manifest.csv").open(encoding="utf-8") as stream:
        expected = list(csv.DictReader(stream))[index]
    series = read_spectra(real / expected["file"]).series
    first = series[0]
    assert (len(series), first.x.size) == (int(expected["n_series"]), int(expected["n_points"]))
    assert (first.kind, first.x_unit) == (expected["kind"], expected["x_unit"])
    found = [first.x[0], first.x[-1], first.y[0], first.y[-1], first.y.max()]
    keys = ("x_first", "x_last", "y_first", "y_last", "y_max")
    assert found == approx([float(expected[key]) for key in keys], rel=1e-6)


@pytest.mark.parametrize(
    ("file", "settings"),
    [
        ("agilent/sample1.csv", (220, None, 5, 5)),
        ("hitachi/hitachi_F-7000.txt", (200, None, 5, 5)),
        ("shimadzu/shimadzu_RF-6000.txt", (200, None, 5, 5)),
        ("perkinelmer/flu1.txt", (350, None, 4.5, 4.5)),
        ("pti/F220CEx1_A.txt", (470, 530, None, None)),
    ],
)
def test_wavelengths_and_slits_are_kept(real, file, settings):
    s = read_spectra(real / file).series[0]
    assert (s.excitation_nm, s.emission_nm, s.excitation_slit_nm, s.emission_slit_nm) == settings


@pytest.mark.parametrize(
    ("file", "marker"),
    [
        ("agilent/filters.csv", 10),
        ("agilent/berio_matrix_300_450.csv", 1000),
        ("hitachi/hitachi_F-7000.txt", 9999.9),
    ],
)
def test_over_range_points_are_flagged(real, file, marker):
    series = read_spectra(real / file).series
    flagged = np.concatenate([scan.y[scan.flagged] for scan in series])
    assert flagged.size and flagged == approx(marker, rel=1e-4)
    assert not any((scan.usable == marker).any() for scan in series)


@pytest.mark.parametrize(
    "file", ["perkinelmer/KTF-D.Probe.Raw.asc", "jasco/JASCO_FP-8500.csv", "agilent/filters.csv"]
)
def test_real_exports_as_a_german_computer_would_write_them(real, read, file):
    text = (real / file).read_text("cp1252").replace(",", ";")
    german = read(re.sub(r"(?<=\d)\.(?=\d)", ",", text).encode("utf-16")).series
    for found, expected in zip(german, read_spectra(real / file).series, strict=True):
        assert (found.kind, list(found.y)) == (expected.kind, list(expected.y))


def jcamp(data, count, form="XYDATA=(X++(Y..Y))"):
    return (
        "##TITLE=t\n##JCAMP-DX=4.24\n##XUNITS=NANOMETERS\n##YUNITS=ABSORBANCE\n##FIRSTX=400\n"
        f"##LASTX={399 + count}\n##NPOINTS={count}\n##{form}\n{data}\n##END=\n"
    )


@pytest.mark.parametrize(
    ("content", "y"),
    [
        (jcamp("400,0 0,5 0,25\n402,0 1,5", 3), [0.5, 0.25, 1.5]),
        (jcamp("400,5,25\n402,15", 3), [5, 25, 15]),
        (jcamp("400 1.5E-1 ? 3", 3), [0.15, np.nan, 3]),
        (jcamp("400+1-2+3", 3), [1, -2, 3]),
        (jcamp("400A0TB1?", 4), [10, 10, 21, np.nan]),
        (jcamp("400A0KTj\n403A3%B0\n406a", 7), [10, 12, 14, 13, 13, 20, -1]),
        (jcamp("400,0, 0,5\n401,0, 1,25", 2, "XYPOINTS=(XY..XY)"), [0.5, 1.25]),
        (jcamp("400,5; 401,?", 2, "XYPOINTS=(XY..XY)"), [5, np.nan]),
    ],
)
def test_jcamp_forms(read, content, y):
    (scan,) = read(content).series
    assert scan.y == approx(y, nan_ok=True)
    assert scan.x == approx(400 + np.arange(len(y)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (jcamp("400 1 2", 3), "2 points.*says 3"),
        (jcamp("400A0K\n401A3J", 3), "fails its check"),
        (jcamp("400A0s99999999", 3), "damaged"),
        ('"a - RawData"\n"Wavelength nm.","Abs."\n300,00,0,322\n301,00,0,310\n', "commas divide"),
        ("400\t1\n401\t2\n4o2\t3\n403\t4\n404\t5\n", "line 3 interrupts"),
        ("a,b\n1,2\n3,4\n", "no instrument's export.*columns="),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"scan.txt.*{message}"):
        read(content)


@pytest.mark.parametrize("separator", [",", ";"])
def test_cary_samples_may_share_a_name(read, separator):
    text = (
        "s1,,s1,,\nWavelength (nm),Abs,Wavelength "
        "(nm),%T,\n401,0.1,501,80,\n400,10,500,70,\n,,499,60,\n"
    )
    file = read(text if separator == "," else text.replace(",", ";").replace(".", ","))
    first, second = file.series
    assert (first.kind, second.kind, second.y_unit) == ("absorbance", "transmittance", "%")
    assert first.usable == approx([0.1, np.nan], nan_ok=True)
    assert (list(second.x), list(second.y)) == ([501, 500, 499], [80, 70, 60])
    assert file.pick(2).kind == "transmittance"
    with pytest.raises(InputError, match="2 series"):
        file.pick("s1")


def matrix(corner, transposed):
    ex, em = np.arange(300, 420, 20), np.arange(300, 520, 20)
    cells = 100 * np.exp(-(((ex - 340) / 40) ** 2) - ((em[:, None] - 440) / 40) ** 2)
    across, down, cells = (em, ex, cells.T) if transposed else (ex, em, cells)
    rows = [[corner, *across], *([x, *row] for x, row in zip(down, cells, strict=True))]
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("corner", "transposed", "options"),
    [
        ("", False, {}),
        ("Wavelength", False, {}),
        ("EM Wavelength/EX Wavelength", False, {}),
        ("EX Wavelength/EM Wavelength", True, {}),
        ("Ex\\Em", True, {}),
        ("", True, {"rows": "excitation"}),
    ],
)
def test_a_matrix_is_read_by_its_corner(read, corner, transposed, options):
    scan = read(matrix(corner, transposed), **options).pick(excitation_nm=340)
    assert (scan.kind, scan.x[scan.y.argmax()], scan.y.max()) == ("eem", 440, 100)


def test_a_transposed_matrix_without_a_corner_is_refused(read):
    with pytest.raises(InputError, match="emission across"):
        read(matrix("Wavelength", True))


def test_a_flat_top_is_over_range_and_a_rounded_one_is_not(read):
    x = np.arange(400, 500)
    peak = np.exp(-(((x - 450) / 30) ** 2))
    for y, clipped in ((np.minimum(5 * peak, 4), True), (0.05 * peak, False)):
        text = "".join(f"{a}\t{b:.3f}\n" for a, b in zip(x, y, strict=True))
        assert read(text).series[0].flagged[50] == clipped


POINTS = "".join(f"{400 + i}.0\t{1 + i * i / 7:.4f}\n" for i in range(12))
SPC = struct.pack("<BBBbIddIBB", 0, 0x4B, 0, 16, 12, 400, 411, 1, 3, 2).ljust(544, b"\0")
COUNTED = {
    "JASCO": f"TITLE\ta\nXUNITS\tNANOMETERS\nYUNITS\tABSORBANCE\nNPOINTS\t12\nXYDATA\n{POINTS}",
    "PerkinElmer": f"PE UV  SPECTRUM ASCII PEDS 4\n#GR\nnm\nA\n1\n0\n400\n1\n12\n#DATA\n{POINTS}",
    "Ocean Optics": (
        "SpectraSuite Data File\nTemperatura: 25,0 °C\nNúmero de píxeles: 12\n"
        f">>>>>Comienza<<<<<\n{POINTS.replace('.', ',')}>>>>>Fin<<<<<\n"
    ),
    "PTI Felix": f"<Trace>\n12\nD1 350:400-411\nX\tY\n{POINTS}</Trace>\n",
    "Hitachi": (
        "Model:\tF-7000\nScan mode:\tEmission\nEX WL:\t350.0 nm\nEM Start WL:\t400.0 nm\n"
        "EM End WL:\t411.0 nm\n\nPeaks\n"
        f"1\t400\t411\t411\t18\n\nData Points\nnm\tData\n{POINTS}"
    ),
    "JCAMP-DX": jcamp(POINTS, 12),
    "Galactic SPC": SPC + struct.pack("<12i", *(round(2**16 * (1 + i * i / 7)) for i in range(12))),
}
TRUTH = 1 + np.arange(12) ** 2 / 7


def as_bytes(content):
    return content if isinstance(content, bytes) else content.encode()


@pytest.mark.parametrize("vendor", COUNTED)
def test_synthetic_exports(read, vendor):
    file = read(COUNTED[vendor])
    assert file.format == vendor
    assert file.pick().y == approx(TRUTH, abs=1e-4)
    assert file.pick().temperature == (298.15 if vendor == "Ocean Optics" else None)


@pytest.mark.parametrize("vendor", COUNTED)
def test_a_file_cut_anywhere_is_whole_or_refused(read, vendor):
    content = as_bytes(COUNTED[vendor])
    for size in range(1, len(content), 1 + len(content) // 200):
        try:
            file = read(content[:size])
        except InputError:
            continue
        assert file.pick().y == approx(TRUTH, abs=1e-4), content[:size]


@pytest.mark.parametrize("vendor", COUNTED)
def test_random_damage_never_shortens_a_spectrum_in_silence(read, vendor):
    rng = np.random.default_rng(3)
    content = as_bytes(COUNTED[vendor])
    data = len(SPC) if vendor == "Galactic SPC" else re.search(rb"400[.,]0\t", content).start()
    for _ in range(120):
        at, size = rng.integers(len(content)), rng.integers(1, 20)
        damaged = (
            content[:at]
            + (b"", b"\0", b"x", b"\xff")[rng.integers(4)] * size
            + content[at + size :]
        )
        try:
            file = read(damaged)
        except InputError:
            continue
        said = any("damaged" in warning for warning in file.warnings)
        assert at < data or said or [scan.x.size for scan in file.series] == [12], damaged


def test_real_files_cut_inside_a_line_are_never_read_in_silence(real, write):
    rng = np.random.default_rng(4)
    with (real / "manifest.csv").open(encoding="utf-8") as stream:
        files = sorted(real / row["file"] for row in csv.DictReader(stream))
    for path in (path for path in files if path.stat().st_size < 50_000):
        content, whole = path.read_bytes(), read_spectra(path)
        for size in rng.integers(len(content) // 4, len(content), 3):
            try:
                part = read_spectra(write(path.name, content[:size]))
            except InputError:
                continue
            same = [list(s.y) for s in part.series] == [list(s.y) for s in whole.series]
            said = any("cut short" in warning for warning in part.warnings)
            assert same or said or content[size - 1] in b"\r\n", (path.name, size)
