"""Everything that a campaign gave, and results.h5, which stores it."""

from dataclasses import dataclass
from typing import Any

from fluorox.core.result import Result
from fluorox.fluids.density import DensityFit
from fluorox.fluorescence.absorption import Absorption
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.fluorescence.temperature import BetaFit
from fluorox.io.files import PathLike
from fluorox.study.campaign.boiling import BoilingStep
from fluorox.study.campaign.films import FilmComparison
from fluorox.study.steps.excess import ExcessAnalysis

FORMAT = "fluorox results"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class InputFile:
    name: str  # relative to the campaign where it can be, so that a report shows no one's folders
    sha256: str


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Result):
    """A step that the campaign gave as a number is None."""

    title: str
    note: str
    fluorox_version: str
    coolprop_version: str
    settings: str  # JSON, with the defaults filled in
    inputs: tuple[InputFile, ...]
    calibration: Calibration
    excess: ExcessAnalysis
    density: DensityFit | None = None
    beta: BetaFit | None = None
    absorption: Absorption | None = None
    boiling: BoilingStep | None = None
    films: FilmComparison | None = None
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        return {"study": self.title, **self.excess.summary()}

    def _columns(self) -> dict[str, Any]:
        return self.excess._columns()


def results_bytes(result: StudyResult) -> bytes:
    from fluorox.io.stores.hdf5 import hdf5_bytes

    return hdf5_bytes(result, FORMAT, FORMAT_VERSION)


def load_results(path: PathLike) -> StudyResult:
    """Read a results.h5 back into the objects that were saved, with their correlations."""
    from fluorox.io.stores.hdf5 import read_hdf5

    return read_hdf5(path, StudyResult, FORMAT, FORMAT_VERSION)
