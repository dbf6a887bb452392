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
    """Fit a table of temperature and kinematic viscosity."""
    table = read_table(path, columns, replicates=[KINEMATIC_VISCOSITY])
    with table.blame():
        fit = fit_viscosity(table.numbers(TEMPERATURE_C), table.numbers(KINEMATIC_VISCOSITY))
    return with_warnings(fit, table.warnings)
