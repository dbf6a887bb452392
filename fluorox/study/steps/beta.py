"""Cuvette traces, or a table of fitted values, to one β."""

from typing import Literal

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Setting
from fluorox.fluorescence.calibration.curve import Optics
from fluorox.fluorescence.temperature import BetaFit, fit_beta, pool_beta
from fluorox.io.files import PathLike, naming
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import Table, read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import FloatArray
from fluorox.study.steps.common import ColumnNames, run_labels, with_warnings
from fluorox.study.steps.intensities import read_intensities
from fluorox.study.steps.preparation import SpectrumSettings
from fluorox.study.steps.series_rows import Levels, export_in


@reads_tables
def beta_from_file(
    path: PathLike,
    *,
    method: Literal["inverse-variance", "mean", "t-value"] | None = None,
    best: int | None = None,
    optics: Optics | None = None,
    spectrum: SpectrumSettings | None = None,
    temperatures_K: Levels = None,
    columns: ColumnNames = None,
) -> BetaFit:
    """β from a table of temperature and intensity, or pooled from a table with `beta_per_K`.

    A row may name a spectrum's file, which is prepared as `spectrum` says and read at the emission
    wavelength of `optics`. The file may also be one export of a cuvette's spectra, with their
    `temperatures_K` listed or in their names.
    """
    stated = None if temperatures_K is None else "temperatures_K"
    if export := export_in(path, columns, [known.BETA, known.TEMPERATURE], stated):
        if method or best:
            raise needs(f"{path} holds spectra, and pooling needs fitted values.", "method", "best")
        if temperatures_K is None or isinstance(temperatures_K, str):
            temperature = export.temperatures(trust=temperatures_K == "names")
        else:
            temperature = export.listed(temperatures_K, "temperatures_K")
        intensity, _ = export.intensities(temperature, optics, spectrum)
        with naming(path):
            return with_warnings(fit_beta(temperature, intensity), export.warnings)
    table = read_table(path, columns, replicates=[known.INTENSITY])
    with table.blame():
        if table.has(known.BETA):
            values = table.numbers(known.BETA)
            t_value = table.numbers(known.T_VALUE) if table.has(known.T_VALUE) else None
            u = _uncertainties(table, values, t_value)
            fit = pool_beta(
                values, u, run=run_labels(table), t_value=t_value, method=method, best=best
            )
        elif method or best:
            raise InputError(
                "pooling needs fitted values, and there is no beta_per_K column.",
                code="missing_column",
                remedy=[Setting("method"), Setting("best")],
            )
        else:
            intensity, _ = read_intensities(table, optics, spectrum)
            fit = fit_beta(table.numbers(known.TEMPERATURE), intensity, run=run_labels(table))
    return with_warnings(fit, table.warnings)


def _uncertainties(
    table: Table, values: FloatArray, t_value: FloatArray | None
) -> FloatArray | None:
    if table.has(known.BETA_U):
        return table.numbers(known.BETA_U)
    if table.has(known.BETA_RELATIVE_SD):
        return np.abs(values) * table.numbers(known.BETA_RELATIVE_SD)
    with np.errstate(divide="ignore", invalid="ignore"):
        return None if t_value is None else np.abs(values / t_value)
