"""A campaign, run from its raw files to its results."""

from dataclasses import replace
from pathlib import Path

from fluorox import __version__
from fluorox.core.errors import InputError
from fluorox.core.notices import about, merged
from fluorox.core.ranges import keeps_warnings
from fluorox.fluids.density import DensityFit
from fluorox.fluids.lubricants import Absorbance
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluids.refrigerants.cache import coolprop_version
from fluorox.fluorescence.absorption import ABSORBANCE, Absorption
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.fluorescence.temperature import BETA, BetaFit
from fluorox.io.files import PathLike, beside, files_read, naming, sha256_of
from fluorox.io.stores.calibration import PUBLISHED, load_calibration
from fluorox.io.stores.lubricant import load_fluids, lubricant_path
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain
from fluorox.study.campaign.boiling import run_boiling
from fluorox.study.campaign.films import compare_films
from fluorox.study.campaign.results import InputFile, StudyResult
from fluorox.study.campaign.settings import Campaign, read_campaign
from fluorox.study.steps.absorption import absorption_from_file
from fluorox.study.steps.beta import beta_from_file
from fluorox.study.steps.calibration import calibration_from_file
from fluorox.study.steps.density import density_from_file
from fluorox.study.steps.excess import excess_from_file


@keeps_warnings
@reads_tables
def run_campaign(path: PathLike) -> StudyResult:
    """Run every step of a campaign, from its raw files to Γ.

    It writes nothing; `fluorox.report.write_study` does.

    Parameters
    ----------
    path : str or Path
        A ``campaign.toml``, such as `init_campaign` writes. The files that it names are found from
        its folder.

    Returns
    -------
    StudyResult
        Each step's uncertainty is carried into those that use it.

    Examples
    --------
    The synthetic study was made with a Γ of 0.02, 0.06 and 0.12 kg/m²:

    >>> from fluorox.study import example_folder, run_campaign
    >>> study = run_campaign(example_folder("synthetic") / "campaign.toml")
    >>> for mixture in study.excess.layer.mixtures:
    ...     print(f"{mixture.mass_fraction:.1%} oil: {mixture.gamma_exact.value:.2f} kg/m²")
    0.5% oil: 0.02 kg/m²
    1.0% oil: 0.06 kg/m²
    2.0% oil: 0.12 kg/m²
    """
    path = Path(path)
    with files_read() as read:
        campaign = read_campaign(path)
        optics = Optics(**campaign.optics.model_dump(exclude={"gap_mm", "gap_u_mm"}))
        fluids, density, beta = _fluids(campaign, path, optics)
        calibration = _calibration(campaign, path, fluids, optics)
        absorbed, absorption = _absorption(campaign, path, fluids)
        excess = excess_from_file(
            beside(path, campaign.readings.file),
            calibration,
            gap_mm=campaign.optics.gap_mm,
            gap_u_mm=campaign.optics.gap_u_mm,
            beta_per_K=fluids.lubricant.beta,
            absorption=absorbed,
            optics=optics,
            **campaign.readings.model_dump(exclude={"file"}),
            **campaign.dimensionless.model_dump(),
        )
        boiling = run_boiling(campaign.boiling, path, fluids) if campaign.boiling else None
        films = (
            compare_films(campaign.films, path, fluids, excess.layer) if campaign.films else None
        )
    steps = {
        "Density": density,
        "β": beta,
        "Calibration": calibration,
        "Absorption": absorption,
        "Readings": excess,
        "Boiling": boiling,
        "Films": films,
    }
    told = set(calibration.passed_on())  # the calibration has its own place in the list
    warnings = (
        notice
        for name, step in steps.items()
        if step
        for notice in about(name, (w for w in step.warnings if w not in told))
    )
    return StudyResult(
        title=campaign.title,
        note=campaign.note,
        fluorox_version=__version__,
        coolprop_version=coolprop_version(),
        settings=campaign.model_dump_json(indent=1, exclude_none=True),
        inputs=tuple(InputFile(_relative_name(file, path), sha256_of(file)) for file in read),
        calibration=calibration,
        excess=excess,
        density=density,
        beta=beta,
        absorption=absorption,
        boiling=boiling,
        films=films,
        warnings=merged(warnings),
    )


def _fluids(
    campaign: Campaign, path: Path, optics: Optics
) -> tuple[FluidPair, DensityFit | None, BetaFit | None]:
    """The fluids, with what the campaign measured put in place of the lubricant's record."""
    with naming(f"{path}, in [fluids]"):
        record = lubricant_path(campaign.fluids.lubricant.replace("\\", "/"), path.parent)
        name = campaign.fluids.properties_file
        table = beside(path, name) if name else None
        fluids = load_fluids(campaign.fluids.refrigerant, record, campaign.fluids.properties, table)
    lubricant, density, beta = fluids.lubricant, None, None
    if pycnometer := campaign.density:
        density = density_from_file(
            beside(path, pycnometer.file), **pycnometer.model_dump(exclude={"file"})
        )
        lubricant = replace(lubricant, density_line=density.line)
    if (given := campaign.beta) and given.file:
        beta = beta_from_file(
            beside(path, given.file),
            method=given.method,
            best=given.best,
            temperatures_K=given.temperatures_K,
            optics=optics,
            spectrum=given.spectrum and given.spectrum.beside(path),
            columns=given.columns,
        )
        lubricant = replace(lubricant, beta=beta.beta)
    elif given and given.value_per_K is not None:
        lubricant = replace(lubricant, beta=measured(given.value_per_K, given.u_per_K, BETA))
    return replace(fluids, lubricant=lubricant), density, beta


def _calibration(campaign: Campaign, path: Path, fluids: FluidPair, optics: Optics) -> Calibration:
    settings = campaign.calibration
    if settings.file:
        return calibration_from_file(
            beside(path, settings.file),
            fluids,
            optics=replace(optics, gap=campaign.optics.gap_mm / 1e3),
            spectrum=settings.spectrum and settings.spectrum.beside(path),
            **settings.model_dump(exclude={"file", "saved", "spectrum"}),
        )
    saved = settings.saved or ""
    calibration = load_calibration(saved if saved.casefold() == PUBLISHED else beside(path, saved))
    if str(calibration.fluids).casefold() != str(fluids).casefold():
        raise InputError(
            f"{path}: the study is of {fluids}, and the calibration {saved} of "
            f"{calibration.fluids or 'a dye'}. Use a calibration of the same fluids."
        )
    return replace(calibration, fluids=fluids)


def _absorption(
    campaign: Campaign, path: Path, fluids: FluidPair
) -> tuple[Absorbance | Uncertain | None, Absorption | None]:
    """What Γ needs, and the step's own result if it came from a spectrum."""
    given, wavelength = campaign.absorption, campaign.optics.excitation_nm
    if given is None:
        return None, None
    if given.ratio is not None:
        return measured(given.ratio, given.ratio_u, "absorption ratio"), None
    assert given.mass_fraction and given.temperature_K and given.path_mm
    with naming(f"{path}, absorption.temperature_K"):
        fluids.refrigerant.check_temperature(given.temperature_K)
    if given.absorbance is not None:
        value = measured(given.absorbance, given.absorbance_u, ABSORBANCE)
        return Absorbance(
            value, given.mass_fraction, given.temperature_K, given.path_mm / 1e3, wavelength
        ), None
    if wavelength is None:
        raise InputError(
            f"{path}: the spectrum is read at optics.excitation_nm, which is missing. Add it."
        )
    absorption = absorption_from_file(
        beside(path, given.file or ""),
        fluids,
        to_mass_fraction=given.mass_fraction,
        to_temperature_K=given.temperature_K,
        wavelength_nm=wavelength,
        gap_mm=campaign.optics.gap_mm,
        reference=beside(path, given.reference_file) if given.reference_file else None,
        spectrum=given.spectrum and given.spectrum.beside(path),
        **given.model_dump(
            exclude={"file", "reference_file", "spectrum", "absorbance", "ratio", "ratio_u"}
        ),
    )
    return absorption.sample, absorption


def _relative_name(file: Path, campaign: Path) -> str:
    folder, file = campaign.parent.resolve(), file.resolve()
    return file.relative_to(folder).as_posix() if file.is_relative_to(folder) else file.name
