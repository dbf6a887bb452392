"""A viscometer's table to a viscosity curve."""

from fluorox.fluids.viscosity import ViscosityFit, fit_viscosity
from fluorox.io.files import PathLike
from fluorox.io.tables.columns import TEMPERATURE_C
from fluorox.io.tables.pool_columns import KINEMATIC_VISCOSITY
from fluorox.io.tables.reader import read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.study.steps.common import ColumnNames, with_warnings


@reads_tables
def viscosity_from_file(path: PathLike, *, columns: ColumnNames = None) -> ViscosityFit:
    """Fit a lubricant's kinematic viscosity against temperature, to a viscometer's table.

    Parameters
    ----------
    path : str or Path
        A table with ``temperature_C`` and ``kinematic_viscosity_mm2_s``. A header may state another
        unit.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"temperature_C": "Bath"}``.

    Returns
    -------
    ViscosityFit
        As from `fluorox.fluids.fit_viscosity`, which gives the equation.

    Examples
    --------
    The synthetic oil has an activation temperature of 4000 K:

    >>> from fluorox.study import example_folder, viscosity_from_file
    >>> fit = viscosity_from_file(example_folder("samples") / "viscosity.csv")
    >>> print(fit.curve.activation.value.round(-2))
    4000.0
    """
    table = read_table(path, columns, replicates=[KINEMATIC_VISCOSITY])
    with table.blame():
        fit = fit_viscosity(table.numbers(TEMPERATURE_C), table.numbers(KINEMATIC_VISCOSITY))
    return with_warnings(fit, table.warnings)
