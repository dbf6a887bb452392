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
    """Everything that a campaign gave. Get one from `run_campaign` or `load_results`.

    A step that the campaign left out, or gave as a number, is None.

    Attributes
    ----------
    title, note : str
        As the campaign has them.
    fluorox_version, coolprop_version : str
        What it was run with.
    settings : str
        The campaign as JSON, with the defaults filled in.
    inputs : tuple of InputFile
        The ``name`` and ``sha256`` of each file that was read.
    calibration : Calibration
        The curve that Γ rests on.
    excess : ExcessAnalysis
        As from `excess_from_file`: Γ in ``layer``, and the ``dimensionless`` fit.
    density : DensityFit or None
        As from `density_from_file`.
    beta : BetaFit or None
        As from `beta_from_file`.
    absorption : Absorption or None
        As from `absorption_from_file`.
    boiling : BoilingStep or None
        The boiling curves and their ratios.
    films : FilmComparison or None
        The bubbles of the campaign's films.
    warnings : tuple of str
        Those of every step, each under the step's name.

    Examples
    --------
    >>> from fluorox.study import example_folder, run_campaign
    >>> study = run_campaign(example_folder("synthetic") / "campaign.toml")
    >>> print(study.beta.beta.value.round(3), study.density)
    -0.012 None
    >>> table = study.to_frame()
    """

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
    """Read a study back, as the objects that were saved and with their correlations.

    Parameters
    ----------
    path : str or Path
        A ``results.h5`` of ``fluorox run`` or `fluorox.report.write_study`, from this release or an
        earlier one.

    Returns
    -------
    StudyResult
        The campaign's own files are not needed.

    Examples
    --------
    >>> from fluorox.report import write_study
    >>> from fluorox.study import example_folder, load_results, run_campaign
    >>> report = write_study(run_campaign(example_folder("synthetic") / "campaign.toml"), "results")
    >>> print(load_results("results/results.h5").title)
    A synthetic study, from raw files to a known answer
    """
    from fluorox.io.stores.hdf5 import read_hdf5

    return read_hdf5(path, StudyResult, FORMAT, FORMAT_VERSION)
