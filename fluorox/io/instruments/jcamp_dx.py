"""JCAMP-DX: ##LABEL=value records, with the numbers plain or compressed.

The jcamp package decodes runs of differences. It misreads decimal commas, gaps and repeats of
plain values, and only prints its checks, so those are dealt with here.
"""

import re
from collections.abc import Iterator

import numpy as np

from fluorox.core.errors import Damaged, InputError, OverLimit
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export, number_in, require_count
from fluorox.io.instruments.layouts import series
from fluorox.io.tables.delimited import ROW_LIMIT
from fluorox.stats.arrays import FloatArray

NAME = "JCAMP-DX"
_TABLES = ("XYDATA", "XYPOINTS", "PEAKTABLE")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\?")
_COMPRESSED = re.compile(r"[-+@%A-Za-s]?(?:\d+\.?\d*|\.\d+)|[@%A-Za-s?]")
_Lines = list[tuple[int, str]]


def recognises(export: Export) -> bool:
    return export.mentions(r"^\s*##\s*TITLE\s*=") and export.mentions(
        r"^\s*##\s*(JCAMP|DATA|XUNITS|NPOINTS)"
    )


def read(export: Export) -> list[Spectrum]:
    blocks = list(_blocks(export.lines))
    scans = [_spectrum(labels, lines) for labels, lines in blocks if lines]
    if not scans:
        raise InputError("it has no XYDATA or XYPOINTS with numbers. Export a single spectrum.")
    stated = number_in(blocks[-1][0].get("BLOCKS"))
    if stated and len(blocks) < stated:  # some writers count the LINK block too
        raise InputError(f"it holds {len(blocks) - 1} of its {stated:g} blocks. Export it again.")
    return scans


def _blocks(lines: list[str]) -> Iterator[tuple[dict[str, str], _Lines]]:
    """The labels and the data lines of each block, as it ends. A LINK block holds others."""
    open_blocks: list[tuple[dict[str, str], _Lines]] = []
    label = ""
    for number, whole in enumerate(lines, 1):
        line = whole.partition("$$")[0].strip()
        if line.startswith("##"):
            name, _, value = line[2:].partition("=")
            label = re.sub(r"[-\s/_]", "", name).upper()
            if label == "TITLE":
                open_blocks.append(({}, []))
            if open_blocks and label == "END":
                yield open_blocks.pop()
            elif open_blocks:
                open_blocks[-1][0][label] = value.strip()
        elif line and open_blocks and label in _TABLES:
            open_blocks[-1][1].append((number, line))
    if open_blocks:
        raise Damaged("it has no closing ##END, so it is cut short. Export it again.")


def _spectrum(labels: dict[str, str], lines: _Lines) -> Spectrum:
    count = _number(labels, "NPOINTS")
    if not 1 <= count <= ROW_LIMIT:
        raise OverLimit(f"NPOINTS is {count:g}, and must be from 1 to {ROW_LIMIT:,}.")
    form = next(labels[table] for table in _TABLES if table in labels).replace(" ", "")
    if "++" not in form and "XY..XY" not in form:
        raise InputError(f"its data have the form {form}. Export it as (X++(Y..Y)) or (XY..XY).")
    decode, each = (_ordinates, 1) if "++" in form else (_pairs, 2)
    # A comma divides values or marks decimals, and only one reading gives the stated count.
    values = decode([(n, line.replace(",", " ")) for n, line in lines], count)
    if values.size != each * count and not any("." in line for _, line in lines):
        lines = [(n, re.sub(r"(?<=\d),(?=\d)", ".", line).replace(",", " ")) for n, line in lines]
        if len(lines[0][1].split()) == 1 and lines[0][1].count(".") == 3:
            lines = [(n, re.sub(r"(\.\d+)\.", r"\1 ", line, count=1)) for n, line in lines]
        values = decode(lines, count)
    require_count(values.size / each, count)
    if each == 1:
        x, y = np.linspace(_number(labels, "FIRSTX"), _number(labels, "LASTX"), int(count)), values
    else:
        x, y = values[::2] * _number(labels, "XFACTOR", 1), values[1::2]
    y = y * _number(labels, "YFACTOR", 1)
    metadata = {label: value for label, value in labels.items() if value and label not in _TABLES}
    x_title, y_title = labels.get("XUNITS", ""), labels.get("YUNITS", "")
    if re.search(
        "dark|reference", labels.get("SAMPLEDESCRIPTION", ""), re.IGNORECASE
    ) and "OCEAN" in labels.get("ORIGIN", ""):
        y_title = "counts"
    return series(x, y, x_title, y_title, metadata, name=labels["TITLE"])


def _number(labels: dict[str, str], label: str, default: float | None = None) -> float:
    value = number_in(labels[label]) if labels.get(label) else default
    if value is None:
        raise InputError(f"##{label} is missing or no number. Export the file again.")
    return value


def _tokens(pattern: re.Pattern[str], number: int, line: str) -> list[str]:
    if pattern.sub("", line).strip(" \t;"):
        raise InputError(f"line {number} is not data: {line[:60]!r}. Export the file again.")
    return pattern.findall(line)


def _pairs(lines: _Lines, count: float) -> FloatArray:
    tokens = (token for number, line in lines for token in _tokens(_PLAIN, number, line))
    return np.array([np.nan if token == "?" else float(token) for token in tokens])


def _ordinates(lines: _Lines, count: float) -> FloatArray:
    """The y of lines that each hold an x and then values."""
    if not any(re.search(r"[@%A-DF-Za-df-s]|^[\d.]+[Ee]\d+([Ee]|$)", line) for _, line in lines):
        return np.concatenate([_pairs([line], count)[1:] for line in lines])
    y: list[float] = []
    repeats_last = False
    for number, line in lines:
        values, ends_in_difference = _expanded(
            _tokens(_COMPRESSED, number, line)[1:], count, number
        )
        if repeats_last and values and not np.isclose(values[0], y[-1], 1e-9, equal_nan=True):
            raise Damaged(
                f"line {number} fails its check against the line before, so the file is damaged. "
                "Export it again."
            )
        y += values[repeats_last:]
        repeats_last = ends_in_difference
        if len(y) > 2 * count:
            break
    return np.array(y)


def _expanded(tokens: list[str], count: float, number: int) -> tuple[list[float], bool]:
    import jcamp

    runs: list[list[str]] = []  # each a value, and the differences that follow it
    size = 0
    for token in tokens:
        code, digits = token[0], token[1:]
        if code in jcamp.DUP_digits:
            extra = int(float(f"{jcamp.DUP_digits[code]}{digits[:9]}")) - 1
            size += extra
            if runs and size <= count:
                if runs[-1][1:]:
                    runs[-1] += runs[-1][-1:] * extra
                else:
                    runs += [runs[-1].copy() for _ in range(extra)]
                continue
        elif code not in jcamp.DIF_digits:
            runs.append([jcamp.SQZ_digits.get(code, code) + digits])
            continue
        elif runs and runs[-1][0] != "?":
            runs[-1].append(token)
            continue
        raise Damaged(f"line {number} is damaged at {token[:20]!r}. Export the file again.")
    values = [v for run in runs for v in ([np.nan] if run == ["?"] else jcamp.parse("".join(run)))]
    return values, bool(runs and runs[-1][1:])
