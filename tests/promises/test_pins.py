"""The pins notice a break, and let an addition pass."""

import pytest

from tests.promises import pins

PINNED = {"f()", "f argument 0 x required", "f argument 1 y = 2", "c json a", "c json b: number"}


@pytest.mark.parametrize(
    ("gone", "new", "is_break"),
    [
        ("", "f argument 2 z = None", False),
        ("", "g argument 0 x required", False),
        ("f argument 0 x required", "f argument 0 x = 1", False),
        ("c json a", "c json a.value: number", False),
        ("", "f keyword z required", True),
        ("f argument 1 y = 2", "f argument 1 y = 3", True),
        ("f argument 1 y = 2", "f argument 2 y = 2", True),
        ("f argument 1 y = 2", "f argument 1 y required", True),
        ("c json a", "c json ab: number", True),
        ("c json b: number", "c json b.value: number", True),
    ],
)
def test_what_counts_as_a_break(gone, new, is_break):
    assert bool(pins.breaks(PINNED, PINNED - {gone} | {new})) == is_break


def test_adding_never_drops_a_line(write, monkeypatch):
    monkeypatch.setenv(pins.ADDING, "1")
    path = write("c.txt", "$ fluorox c\n\nc json a\n")
    pins.hold(path, ["c json a: text"])
    with pytest.raises(AssertionError, match="lost or changed: c json a"):
        pins.hold(path, ["c json b"])
    assert pins.read(path) == (["$ fluorox c"], {"c json a", "c json a: text"})
