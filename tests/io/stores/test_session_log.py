"""The log under kills, rival writers, open notebooks and failed writes, with real processes."""

import multiprocessing
import os
import random
import subprocess
import sys
import time
from pathlib import Path

import h5py
import pytest

from fluorox import InputError
from fluorox.io.stores import session_log
from fluorox.io.stores.session_log import (
    Entry,
    SessionSettings,
    append_entries,
    create_log,
    read_log,
)

# Adds readings of intensity FIRST, FIRST + 1, ..., and confirms each in a file.
WRITER = """
import os
from fluorox.io.stores.session_log import Entry, append_entries
confirmed = os.open(f"{path}.confirmed", os.O_WRONLY | os.O_APPEND | os.O_CREAT)
for value in range(first, first + count):
    append_entries(path, lambda log: [Entry("reading", intensity=float(value))])
    os.write(confirmed, b"%d " % value)
"""


@pytest.fixture
def log(tmp_path):
    return create_log(tmp_path / "log.h5", SessionSettings()).path


def add(path, value):
    return append_entries(path, lambda _: [Entry("reading", intensity=float(value))])


def logged(path):
    return read_log(path).column("intensity").tolist()


def start_writer(path, first, count):
    # A fork server imports the store once, which makes a hundred writers quick.
    method = "spawn" if sys.platform == "win32" else "forkserver"
    context = multiprocessing.get_context(method)
    context.set_forkserver_preload([session_log.__name__])
    names = {"path": str(path), "first": first, "count": count}
    writer = context.Process(target=exec, args=(WRITER, names), daemon=True)
    writer.start()
    return writer


def test_100_kills_lose_no_confirmed_reading_and_leave_no_lock(log):
    rng, confirmations = random.Random(0), Path(f"{log}.confirmed")
    confirmations.touch()
    for kill in range(100):
        before, deadline = confirmations.stat().st_size, time.monotonic() + 50
        writer = start_writer(log, 1000 * kill, 1000)
        while confirmations.stat().st_size == before:
            assert writer.is_alive() and time.monotonic() < deadline
            time.sleep(0.002)
        time.sleep(rng.uniform(0, 0.03))
        writer.kill()
        writer.join()
        assert set(map(float, confirmations.read_text().split())) <= set(logged(log))
    assert len(set(logged(log))) == len(logged(log)) >= 100
    add(log, -1)
    assert not list(log.parent.glob("*.part"))


def test_six_writers_at_once_lose_nothing_while_one_reads(log):
    writers, seen = [start_writer(log, 10 * index, 10) for index in range(6)], []
    while any(writer.is_alive() for writer in writers):
        now = logged(log)
        assert now[: len(seen)] == seen
        seen = now
    assert [writer.exitcode for writer in writers] == [0] * 6
    assert sorted(logged(log)) == list(range(60))


@pytest.mark.parametrize("mode", ["r", *(["r+"] if os.name == "posix" else [])])
def test_a_notebook_may_hold_the_log_open(log, mode):
    add(log, 1)
    notebook = (
        f"import h5py, sys; f = h5py.File(sys.argv[1], {mode!r}); print(flush=True); input(); "
        "print(f['entries/intensity'][0])"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", notebook, log], **pipes) as holder:
        holder.stdout.readline()
        add(log, 2)
        assert logged(log) == [1, 2]
        assert holder.communicate("\n")[0].strip() == "1.0"
    assert logged(log) == [1, 2]


def hold_as_windows_does(monkeypatch, *names):
    rename = Path.replace

    def refusing(draft, target):
        if Path(target).name in names:
            raise PermissionError(13, "Access is denied")
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", refusing)


def test_on_windows_entries_wait_beside_a_log_that_is_held_open(log, monkeypatch, cli):
    add(log, 1)
    with monkeypatch.context() as held:
        hold_as_windows_does(held, log.name)
        add(log, 2)
        told = cli.json("session", "add", log, "--concentration", 1, "--intensity", 3)
    assert "log.h5.pending" in told["warnings"][-1]
    assert logged(log) == [1, 2, 3]
    pending = read_log(log).pending
    stale = pending.read_bytes()
    assert add(log, 4).pending is None and not pending.exists()
    pending.write_bytes(stale)  # as if killed before it could be removed
    assert logged(log) == [1, 2, 3, 4]


def test_pending_entries_are_never_dropped_for_another_log(log, monkeypatch):
    copy = log.with_name("copy.h5")
    copy.write_bytes(log.read_bytes())
    add(copy, 7)
    with monkeypatch.context() as held:
        hold_as_windows_does(held, log.name)
        add(log, 1)
    copy.replace(log)
    with pytest.raises(InputError, match="each hold entries"):
        add(log, 2)
    log.unlink()
    with pytest.raises(InputError, match="pending exists"):
        create_log(log, SessionSettings())


def test_a_write_that_is_refused_everywhere_changes_nothing(log, monkeypatch):
    before = log.read_bytes()
    hold_as_windows_does(monkeypatch, log.name, f"{log.name}.pending")
    with pytest.raises(InputError, match="Nothing was logged"):
        add(log, 1)
    assert log.read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_disk_that_fills_during_the_write_changes_nothing(log):
    add(log, 1)
    before = log.read_bytes()
    limited = (
        "import resource; from fluorox.cli.app import main; "
        f"resource.setrlimit(resource.RLIMIT_FSIZE, [{len(before) // 2}] * 2); main()"
    )
    reading = ("session", "add", log, "--concentration", "1", "--intensity", "2")
    ended = subprocess.run(
        [sys.executable, "-B", "-c", limited, *reading], capture_output=True, text=True
    )
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "Nothing was logged" in ended.stderr
    assert log.read_bytes() == before
    assert not list(log.parent.glob("*.part"))


def test_a_log_is_never_overwritten(log, write):
    for path in (log, write("notes.h5", "mine")):
        before = path.read_bytes()
        with pytest.raises(InputError, match="never overwritten"):
            create_log(path, SessionSettings())
        assert path.read_bytes() == before


def test_a_damaged_or_newer_log_is_refused_and_left_alone(log, write):
    cut = write("cut.h5", log.read_bytes()[:2000])
    with pytest.raises(InputError, match="damaged"):
        add(cut, 1)
    assert cut.stat().st_size == 2000
    with h5py.File(log, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="Upgrade"):
        add(log, 1)


def test_a_log_of_version_1_still_opens(fixtures):
    log = read_log(fixtures / "session_v1.h5")
    assert (str(log.settings.fluids), log.settings.jar_volume) == (
        "R134a/DE589",
        pytest.approx(130e-6),
    )
    assert log.column("intensity")[:6].tolist() == [0.1, 100.1, 45.0, 29.3, 3.0, 16.9]
    assert log.struck() == {5: "typed wrongly"}
