import fluorox
from fluorox.cli import options
from fluorox.cli.output import Drawn


def command(file: options.File, column: options.Columns = None) -> Drawn:
    """Fit a lubricant's viscosity, and print the table for its record.

    FILE has temperature_C and kinematic_viscosity_mm2_s.

    \b
    Example:
      fluorox viscosity samples/viscosity.csv
    """
    from fluorox.io.stores.lubricant import viscosity_toml

    fit = fluorox.study.viscosity_from_file(file, columns=options.column_names(column))
    record = viscosity_toml(fit.curve).splitlines()
    return Drawn(fit, closing=["", "For the lubricant's record:", "", *record])
