from fluorox.cli import options


def command(
    file: options.File,
    column: options.Columns = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Fit a lubricant's viscosity, and print the table for its record.

    FILE has temperature_C and kinematic_viscosity_mm2_s.

    \b
    Example:
      fluorox viscosity samples/viscosity.csv
    """
    from fluorox.cli.assembled import finish
    from fluorox.io.stores.lubricant import viscosity_toml
    from fluorox.study.steps.viscosity import viscosity_from_file

    fit = viscosity_from_file(file, columns=options.column_names(column))
    document = {
        "kinematic_viscosity": fit.curve.reference,
        "temperature": fit.curve.reference_temperature,
        "activation_temperature": fit.curve.activation,
        "relative_residual_sd": fit.relative_residual_sd,
        "n_used": fit.used.sum(),
    }
    finish(fit, document, as_json=as_json, plot=plot)
    if not as_json:
        print(f"\nFor the lubricant's record:\n\n{viscosity_toml(fit.curve)}", end="")
