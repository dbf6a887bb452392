from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.core.errors import InputError

app = typer.Typer(
    rich_markup_mode=None,
    help="""Calibrate at the bench: log each reading, see the curve, and learn what to read next.

    \b
    Example:
      fluorox session new jars.h5 --refrigerant R134a --lubricant DE589 --jar-volume-mL 129.8
      fluorox session add jars.h5 --mass-fraction 0.02 --temperature-K 297.6 --intensity 2.7
      fluorox session show jars.h5
    """,
)

Log = Annotated[Path, typer.Argument(metavar="LOG.h5", show_default=False)]
EntryNumber = Annotated[int, typer.Argument(metavar="ENTRY", show_default=False)]
JarVolume = Annotated[float | None, number("--jar-volume-mL", "The jar's volume, to use masses.")]
Run = Annotated[str | None, typer.Option(metavar="NAME", help="One for each charge of the jar.")]
Time = Annotated[str | None, typer.Option(metavar="ISO", help="If not now: 2024-03-01T14:30.")]
Note = Annotated[str, typer.Option(metavar="TEXT", help="Kept with the entry.")]
Model = Annotated[Literal["curve", "line"] | None, typer.Option(help="line holds k at 0.")]
Offset = Annotated[bool | None, typer.Option(help="Also fit what a blank reads.")]
CorrectTo = Annotated[float | None, number("--correct-to-K", "Bring the readings to this by β.")]


def _session(log: Path) -> Any:
    from fluorox.study.session.bench import Session

    return Session(log)


def _confirm(receipt: Any, as_json: bool, plot: Path | None = None) -> None:
    from fluorox.cli.session_output import confirm

    confirm(receipt, as_json=as_json, plot=plot)


def _fit_options(beta: float | None, beta_u: float, **given: Any) -> dict[str, Any]:
    from fluorox.fluorescence.temperature import BETA

    given["beta_per_K"] = options.optional_measured(beta, beta_u, BETA)
    return {name: value for name, value in given.items() if value is not None}


@app.command()
def new(
    log: Log,
    refrigerant: options.OptionalRefrigerant = None,
    lubricant: options.OptionalLubricant = None,
    jar_volume: JarVolume = None,
    unit: Annotated[str, typer.Option(metavar="TEXT", help="Of a dye's concentration.")] = "",
    model: Model = None,
    offset: Offset = None,
    reference_intensity: Annotated[
        float | None, number("--reference-intensity", "What the reference should read.")
    ] = None,
    excitation: options.Excitation = None,
    emission: options.Emission = None,
    reference: options.Reference = None,
    gap: Annotated[float | None, number("--gap-mm", "Gap from the probe to the wall.")] = None,
    title: Annotated[str, typer.Option(metavar="TEXT", help="For the certificate.")] = "",
    as_json: options.Json = False,
) -> None:
    """Start a log, for a mixture or, with no fluids, for a dye.

    \b
    Example:
      fluorox session new dye.h5 --unit mg/L --model line --offset
    """
    from fluorox.cli.assembled import print_json
    from fluorox.cli.terminal import say
    from fluorox.fluorescence.calibration.curve import Optics
    from fluorox.study.session.bench import Session

    session = Session.new(
        log,
        options.optional_fluids(refrigerant, lubricant),
        concentration_unit=unit,
        jar_volume_mL=jar_volume,
        model=model or "curve",
        offset=bool(offset),
        reference_intensity=reference_intensity,
        optics=Optics(excitation, emission, reference, None if gap is None else gap / 1e3),
        title=title,
    )
    if as_json:
        print_json({"log": str(log), "readings": [], "warnings": []})
    else:
        subject = session.settings.fluids or "a dye"
        say(f"Started {log}, for {subject}. Go on with `fluorox session add`, or `prompt`.")


@app.command()
def add(
    log: Log,
    intensity: Annotated[float | None, number("--intensity", "The reading.")] = None,
    mass_fraction: Annotated[float | None, number("--mass-fraction", "Of lubricant.")] = None,
    oil: Annotated[float | None, number("--lubricant-mass-g", "All that is in the jar.")] = None,
    charge: Annotated[float | None, number("--refrigerant-mass-g", "All in the jar.")] = None,
    jar_volume: JarVolume = None,
    concentration: Annotated[float | None, number("--concentration", "Of a dye.")] = None,
    temperature: Annotated[float | None, number("--temperature-K", "Of the sample.")] = None,
    file: Annotated[
        Path | None, typer.Option("--file", metavar="FILE", help="An instrument's file to read.")
    ] = None,
    wavelength: Annotated[float | None, number("--wavelength-nm", "Where to read it.")] = None,
    bandwidth: Annotated[float | None, number("--bandwidth-nm", "Average over this.")] = None,
    series: Annotated[str | None, typer.Option(metavar="NAME", help="Which series of it.")] = None,
    run: Run = None,
    time: Time = None,
    note: Note = "",
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Log a reading, and see how it fits the others.

    \b
    Example:
      fluorox session add jars.h5 --mass-fraction 0.02 --temperature-K 297.6 --intensity 2.7
    """
    receipt = _session(log).add(
        intensity,
        mass_fraction=mass_fraction,
        lubricant_mass_kg=None if oil is None else oil / 1e3,
        refrigerant_mass_kg=None if charge is None else charge / 1e3,
        jar_volume_mL=jar_volume,
        concentration=concentration,
        temperature_K=temperature,
        run=run,
        time=time,
        note=note,
        file=file,
        wavelength_nm=wavelength,
        bandwidth_nm=bandwidth,
        series=series,
    )
    _confirm(receipt, as_json, plot)


@app.command()
def prompt(log: Log, plot: options.Plot = None) -> None:
    """Log reading after reading, by answering questions.

    \b
    Example:
      fluorox session prompt jars.h5 --plot curve.png
    """
    from fluorox.cli.session_prompt import prompt_for_readings

    prompt_for_readings(_session(log), plot)


@app.command("import")
def import_table(
    log: Log,
    file: options.File,
    run: Run = None,
    column: options.Columns = None,
    as_json: options.Json = False,
) -> None:
    """Log the readings of a table such as `calibrate` takes.

    \b
    Example:
      fluorox session import jars.h5 study/calibration.csv
    """
    receipt = _session(log).import_table(file, run=run, columns=options.column_names(column))
    _confirm(receipt, as_json)


@app.command()
def check(
    log: Log,
    zero: Annotated[float | None, number("--zero", "What the zero jar reads.")] = None,
    reference: Annotated[float | None, number("--reference", "What the reference reads.")] = None,
    time: Time = None,
    note: Note = "",
    as_json: options.Json = False,
) -> None:
    """Log a check of the zero or the reference, to correct for drift.

    \b
    Example:
      fluorox session check jars.h5 --zero 0.1 --reference 99.6
    """
    _confirm(_session(log).check(zero=zero, reference=reference, time=time, note=note), as_json)


@app.command()
def strike(
    log: Log,
    entry: EntryNumber,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is wrong.")],
    as_json: options.Json = False,
) -> None:
    """Leave an entry out of the fit. It stays in the log.

    \b
    Example:
      fluorox session strike jars.h5 7 --reason "bubble on the probe"
    """
    _confirm(_session(log).strike(entry, reason), as_json)


@app.command()
def restore(
    log: Log,
    entry: EntryNumber,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is right.")] = "",
    as_json: options.Json = False,
) -> None:
    """Let an entry that was struck out count again.

    \b
    Example:
      fluorox session restore jars.h5 7
    """
    _confirm(_session(log).restore(entry, reason), as_json)


@app.command()
def show(
    log: Log,
    model: Model = None,
    offset: Offset = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """List the entries, and fit the curve.

    \b
    Example:
      fluorox session show jars.h5 --plot curve.png
    """
    from fluorox.cli import assembled as output
    from fluorox.cli.session_output import entries_table, state_document

    state = _session(log).show(**_fit_options(None, 0, model=model, offset=offset))
    tables = [entries_table(state), ((), state.summary().items())]
    document = state_document(state)
    output.finish(state, document, as_json=as_json, plot=plot, csv=csv, tables=tables)


@app.command("next")
def next_reading(
    log: Log,
    mass_fraction: Annotated[
        list[float] | None, number("--mass-fraction", "Where it will be used. Repeats.")
    ] = None,
    concentration: Annotated[
        list[float] | None, number("--concentration", "The same, for a dye.")
    ] = None,
    highest: Annotated[float | None, number("--highest", "The richest sample to propose.")] = None,
    as_json: options.Json = False,
) -> None:
    """Find the reading that would most reduce the uncertainty.

    \b
    Example:
      fluorox session next jars.h5 --mass-fraction 0.005 --mass-fraction 0.02
    """
    from fluorox.cli import assembled as output

    session = _session(log)
    targets = mass_fraction if session.settings.fluids else concentration
    if not targets or (mass_fraction and concentration):
        flag = "--mass-fraction" if session.settings.fluids else "--concentration"
        raise InputError(f"{log}: say where this calibration will be used, with {flag} alone.")
    plan = session.next(targets, highest=highest)
    document = {
        **vars(plan.best),
        "alternative": vars(plan.alternative) if plan.alternative else None,
        "relative_u": plan.relative_u,
        "flags": ["not_fitted"] if plan.relative_u is None else [],
    }
    output.finish(plan, document, as_json=as_json)


@app.command()
def finish(
    log: Log,
    out: Annotated[Path | None, typer.Option(metavar="CAL.json", help="Else LOG.json.")] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Else as --out, ending in .html.")
    ] = None,
    model: Model = None,
    offset: Offset = None,
    correct_to: CorrectTo = None,
    beta: options.Beta = None,
    beta_u: options.BetaU = 0.0,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Write the calibration file and its certificate. The log stays open.

    \b
    Example:
      fluorox session finish jars.h5 --out cal.json
    """
    from fluorox.cli import assembled as output
    from fluorox.cli.session_output import curve_document
    from fluorox.io.stores.calibration import calibration_json
    from fluorox.report.certificate import certificate_html

    fit = _fit_options(beta, beta_u, model=model, offset=offset, correct_to_K=correct_to)
    state = _session(log).finish(**fit)
    out = out or log.with_suffix(".json")
    certificate = certificate or out.parent / f"{out.stem}.html"
    if out.resolve() == certificate.resolve():
        raise InputError(f"{out} cannot be both files. Give --out a name that ends in .json.")
    files = {out: calibration_json(state.calibration), certificate: certificate_html(state)}
    document = curve_document(state) | {"calibration": str(out), "certificate": str(certificate)}
    output.finish(state, document, as_json=as_json, plot=plot, files=files)


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="FIRST", show_default=False)],
    second: Annotated[Path, typer.Argument(metavar="SECOND", show_default=False)],
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Test whether two calibrations differ beyond their uncertainty.

    Each is a calibration file, a log, or nistir7051 for the published curve.

    \b
    Example:
      fluorox session compare cal.json nistir7051
    """
    from fluorox.cli import assembled as output
    from fluorox.fluorescence.calibration.comparison import compare_calibrations
    from fluorox.io.stores.calibration import load_calibration

    curves = [
        _session(path).finish().calibration
        if path.suffix.casefold() in (".h5", ".hdf5", ".hdf")
        else load_calibration(path)
        for path in (first, second)
    ]
    found = compare_calibrations(*curves)
    names = ("differ", "p_value", "slope_ratio", "largest_difference")
    output.finish(found, {name: getattr(found, name) for name in names}, as_json=as_json, plot=plot)
