import gc
import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

from fluorox.cli.app import main
from fluorox.io import load_calibration, load_fluids
from fluorox.study import example_folder, run_campaign

ROOT = Path(__file__).resolve().parent.parent


def pytest_configure(config):
    # With every library loaded, collecting at the usual rate takes a tenth of the suite's time.
    gc.set_threshold(20_000, 10, 20)
    # Tests must neither read nor fill the user's own cache.
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ["FLUOROX_CACHE_DIR"] = folder.name


@pytest.fixture(scope="session")
def shared():
    """Other people's files, which are not part of the project."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the outside reference files are absent")
    return folder


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "tests" / "fixtures"


@pytest.fixture(scope="session")
def nistir():
    return example_folder("nistir7051")


@pytest.fixture(scope="session")
def synthetic():
    return example_folder("synthetic")


@pytest.fixture(scope="session")
def fluids():
    return load_fluids("R134a", "DE589")


@pytest.fixture(scope="session")
def published():
    return load_calibration("nistir7051")


@pytest.fixture(scope="session")
def jars(nistir):
    return pd.read_csv(nistir / "calibration.csv")


@pytest.fixture(scope="session")
def demo_study(nistir):
    return run_campaign(nistir / "campaign.toml")


@dataclass
class Outcome:
    status: int
    out: str
    err: str


class Command:
    """Runs `fluorox` in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *self._capsys.readouterr())

    def json(self, *arguments):
        outcome = self(*arguments, "--json")
        assert outcome.status == 0, outcome.err
        document = json.loads(outcome.out, parse_constant=pytest.fail)
        assert isinstance(document["warnings"], list)
        return document

    def error(self, *arguments):
        """The message for bad input."""
        outcome = self(*arguments)
        assert (outcome.status, outcome.out) == (2, "")
        return outcome.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(capsys)


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
