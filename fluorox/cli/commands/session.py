from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn, Logged, Shown
from fluorox.core.errors import InputError
from fluorox.io.file_kinds import Kind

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
Weighted = Annotated[bool, typer.Option("--weighted", help="Weight by the fitted scatter.")]
CorrectTo = Annotated[float | None, number("--correct-to-K", "Bring the readings to this by β.")]


def _fit_options(beta: float | None, beta_u: float, **given: Any) -> dict[str, Any]:
    given["beta_per_K"] = options.optional_beta(beta, beta_u)
    return {name: value for name, value in given.items() if value is not None}


@app.command()
def new(
    log: Log,
    refrigerant: options.OptionalRefrigerant = None,
    lubricant: options.OptionalLubricant = None,
    properties: options.Properties = None,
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
) -> Shown:
    """Start a log, for a mixture or, with no fluids, for a dye.

    \b
    Example:
      fluorox session new dye.h5 --unit mg/L --model line --offset
    """
    session = fluorox.study.Session.new(
        log,
        options.optional_fluids(refrigerant, lubricant, properties),
        concentration_unit=unit,
        jar_volume_mL=jar_volume,
        model=model or "curve",
        offset=bool(offset),
        reference_intensity=reference_intensity,
        optics=fluorox.fluorescence.Optics(excitation, emission, reference, gap and gap / 1e3),
        title=title,
    )
    subject = session.settings.fluids or "a dye"
    told = f"Started {log}, for {subject}. Go on with `fluorox session add`, or `prompt`."
    return Shown(session, closing=[told])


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
) -> Logged:
    """Log a reading, and see how it fits the others.

    \b
    Example:
      fluorox session add jars.h5 --mass-fraction 0.02 --temperature-K 297.6 --intensity 2.7
    """
    receipt = fluorox.study.Session(log).add(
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
    return Logged(receipt)


@app.command()
def prompt(log: Log, plot: options.Plot = None, verbose: options.Verbose = False) -> None:
    """Log reading after reading, by answering questions.

    \b
    Example:
      fluorox session prompt jars.h5 --plot curve.png
    """
    from fluorox.cli.session_prompt import prompt_for_readings

    prompt_for_readings(fluorox.study.Session(log), plot, verbose)


@app.command("import")
def import_table(
    log: Log, file: options.File, run: Run = None, column: options.Columns = None
) -> Shown:
    """Log the readings of a table such as `calibrate` takes.

    \b
    Example:
      fluorox session import jars.h5 study/calibration.csv
    """
    receipt = fluorox.study.Session(log).import_table(
        file, run=run, columns=options.column_names(column)
    )
    return Shown(receipt)


@app.command()
def check(
    log: Log,
    zero: Annotated[float | None, number("--zero", "What the zero jar reads.")] = None,
    reference: Annotated[float | None, number("--reference", "What the reference reads.")] = None,
    time: Time = None,
    note: Note = "",
) -> Shown:
    """Log a check of the zero or the reference, to correct for drift.

    \b
    Example:
      fluorox session check jars.h5 --zero 0.1 --reference 99.6
    """
    return Shown(
        fluorox.study.Session(log).check(zero=zero, reference=reference, time=time, note=note)
    )


@app.command()
def strike(
    log: Log,
    entry: EntryNumber,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is wrong.")],
) -> Shown:
    """Leave an entry out of the fit. It stays in the log.

    \b
    Example:
      fluorox session strike jars.h5 7 --reason "bubble on the probe"
    """
    return Shown(fluorox.study.Session(log).strike(entry, reason))


@app.command()
def restore(
    log: Log,
    entry: EntryNumber,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is right.")] = "",
) -> Shown:
    """Let an entry that was struck out count again.

    \b
    Example:
      fluorox session restore jars.h5 7
    """
    return Shown(fluorox.study.Session(log).restore(entry, reason))


@app.command()
def show(
    log: Log,
    model: Model = None,
    offset: Offset = None,
    weighted: Weighted = False,
    csv: options.Csv = None,
) -> Drawn:
    """List the entries, and fit the curve.

    \b
    Example:
      fluorox session show jars.h5 --plot curve.png
    """
    fit = _fit_options(None, 0, model=model, offset=offset, weighted=weighted)
    state = fluorox.study.Session(log).show(**fit)
    return Drawn(state, csv=csv)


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
) -> Shown:
    """Find the reading that would most reduce the uncertainty.

    \b
    Example:
      fluorox session next jars.h5 --mass-fraction 0.005 --mass-fraction 0.02
    """
    session = fluorox.study.Session(log)
    targets = mass_fraction if session.settings.fluids else concentration
    if not targets or (mass_fraction and concentration):
        flag = "--mass-fraction" if session.settings.fluids else "--concentration"
        raise InputError(f"{log}: say where this calibration will be used, with {flag} alone.")
    return Shown(session.next(targets, highest=highest))


@app.command()
def finish(
    log: Log,
    out: Annotated[
        Path | None, typer.Option(metavar="CAL.json", help="Else LOG.json."), Kind.CALIBRATION
    ] = None,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Else as --out, ending in .html."),
        Kind.CERTIFICATE,
    ] = None,
    model: Model = None,
    offset: Offset = None,
    weighted: Weighted = False,
    correct_to: CorrectTo = None,
    beta: options.Beta = None,
    beta_u: options.BetaU = 0.0,
) -> Drawn:
    """Write the calibration file and its certificate. The log stays open.

    \b
    Example:
      fluorox session finish jars.h5 --out cal.json
    """
    from fluorox.report.certificate import finished_files

    fit = _fit_options(beta, beta_u, model=model, offset=offset, correct_to_K=correct_to)
    state = fluorox.study.Session(log).finish(**fit, weighted=weighted)
    out = out or log.with_suffix(".json")
    certificate = certificate or out.parent / f"{out.stem}.html"
    if out.resolve() == certificate.resolve():
        raise InputError(f"{out} cannot be both files. Give --out a name that ends in .json.")
    files = finished_files(state, out, certificate)
    return Drawn(state, {"calibration": out, "certificate": certificate}, files=files)


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="FIRST", show_default=False)],
    second: Annotated[Path, typer.Argument(metavar="SECOND", show_default=False)],
) -> Drawn:
    """Test whether two calibrations differ beyond their uncertainty.

    Each is a calibration file, a log, or nistir7051 for the published curve.

    \b
    Example:
      fluorox session compare cal.json nistir7051
    """
    curves: list[Any] = [
        fluorox.study.Session(path).finish().calibration
        if path.suffix.casefold() in (".h5", ".hdf5", ".hdf")
        else fluorox.io.load_calibration(path)
        for path in (first, second)
    ]
    return Drawn(fluorox.fluorescence.compare_calibrations(*curves))
