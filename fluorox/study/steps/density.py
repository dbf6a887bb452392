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
    """Fit a lubricant's density, as a straight line in temperature, to a pycnometer's table.

    Parameters
    ----------
    path : str or Path
        A table with ``temperature_C``, and ``density_kg_m3`` or the oil's ``mass_g``. Readings of
        one ``run`` share an error. A header may state another unit.
    volume_mL : float, optional
        The pycnometer's, in mL. With it the masses are used, if there are any.
    volume_u_mL : float, default 0
        Its standard uncertainty, in mL.
    skip_between_C : (float, float), optional
        A range of temperatures to leave out, in °C.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"mass_g": "Net weight"}``.

    Returns
    -------
    DensityFit
        As from `fluorox.fluids.fit_density`.

    Examples
    --------
    NISTIR 7051 finds a slope of −0.779 kg/(m³ K):

    >>> from fluorox.study import density_from_file, example_folder
    >>> table = example_folder("nistir7051") / "density.csv"
    >>> print(density_from_file(table, skip_between_C=(1, 16.4)).line.slope.value.round(3))
    -0.779
    """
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
