"""A pycnometer's table to a density line."""

from fluorox.core.errors import needs
from fluorox.fluids.density import DensityFit, fit_density
from fluorox.io.files import PathLike
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import require_positive
from fluorox.study.steps.common import ColumnNames, run_labels, with_warnings


@reads_tables
def density_from_file(
    path: PathLike,
    *,
    volume_mL: float | None = None,
    volume_u_mL: float = 0.0,
    skip_between_C: tuple[float, float] | None = None,
    columns: ColumnNames = None,
) -> DensityFit:
    """Fit a table of temperature and density, or of temperature and mass with `volume_mL`."""
    if volume_mL is not None:
        require_positive(volume_mL, "the pycnometer's volume")
    elif volume_u_mL:
        raise needs("the volume's uncertainty needs the volume too. Give it.", "volume_mL")
    table = read_table(path, columns, replicates=[known.MASS if volume_mL else known.DENSITY])
    temperature = table.numbers(known.TEMPERATURE_C)
    if volume_mL is not None and table.has(known.MASS):
        density = table.numbers(known.MASS) / (volume_mL * 1e-6)
    elif table.has(known.MASS) and not table.has(known.DENSITY):
        raise needs(
            f"{path} has masses and no densities. Give the pycnometer's volume.", "volume_mL"
        )
    else:
        density = table.numbers(known.DENSITY)

    skip = (
        None if skip_between_C is None else (skip_between_C[0] + 273.15, skip_between_C[1] + 273.15)
    )
    with table.blame():
        fit = fit_density(
            temperature,
            density,
            run=run_labels(table),
            skip_between_K=skip,
            volume_relative_u=volume_u_mL / volume_mL if volume_mL else 0.0,
        )
    return with_warnings(fit, table.warnings)
