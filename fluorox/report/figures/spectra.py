"""Spectra and traces as they are read, a prepared spectrum, and the map of wavelengths."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fluorox.fluorescence.spectra.spectrum import SECONDS_IN, Spectrum
from fluorox.fluorescence.spectra.wavelengths import WavelengthChoice, scatter_mask
from fluorox.io.spectra import SpectrumFile
from fluorox.report.plotting import figure_of
from fluorox.report.style import BAND, COLORS, CROSSED, INK, PALE_BAND, new_figure, points
from fluorox.stats.arrays import FloatArray
from fluorox.study.steps.spectra import SpectrumAnalysis

_MOST_IN_LEGEND = 14
_MOST_PANELS = 4
_MOST_LABELLED_PEAKS = 5


@figure_of.register
def spectrum_figure(scan: Spectrum) -> Figure:
    return file_figure(SpectrumFile("", "", (scan,), ()))


@figure_of.register
def file_figure(file: SpectrumFile) -> Figure:
    scans = file.series
    if scans[1:] and all(
        s.kind == "eem" and s.excitation_nm and s.x.size == scans[0].x.size > 1 for s in scans
    ):
        ex, em = np.array([scan.excitation_nm for scan in scans]), scans[0].x
        values = np.array([scan.usable for scan in scans])
        # The scatter would take the whole colour scale.
        clear = values[~scatter_mask(ex[:, None], em)]
        figure = new_figure()
        _contours(figure.subplots(), ex, em, values, clear if np.isfinite(clear).any() else values)
        return figure
    panels: dict[tuple[str, str], list[Spectrum]] = {}
    for scan in scans:
        panels.setdefault((_x_label(scan), _y_label(scan)), []).append(scan)
    shown = list(panels.items())[:_MOST_PANELS]
    figure = new_figure(width=6.5, height=0.8 + 2.5 * len(shown))
    for axes, (labels, group) in zip(
        figure.subplots(len(shown), squeeze=False)[:, 0], shown, strict=True
    ):
        named = len(scans) > 1 and len(group) <= _MOST_IN_LEGEND
        for index, scan in enumerate(group):
            style = "-" if index < len(COLORS) or not named else "--"
            # A legend skips a label that starts with an underscore.
            axes.plot(scan.x, scan.usable, style, lw=0.9, label=f" {scan.name[:30]}" * named)
        x, y = (np.concatenate([getattr(s, part)[s.flagged] for s in group]) for part in "xy")
        if x.size:
            axes.plot(x, y, **CROSSED, label="over range")
        axes.set(xlabel=labels[0], ylabel=labels[1])
        if named or x.size:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


@figure_of.register
def analysis_figure(result: SpectrumAnalysis) -> Figure:
    figure = new_figure(height=3.4)
    axes = figure.subplots()
    raw, scan = result.raw, result.prepared
    if scan.prepared is not None and raw.kind == scan.kind:
        axes.plot(raw.wavelength_nm, raw.usable, color=BAND, label="as read")
    axes.plot(scan.wavelength_nm, scan.usable, color=COLORS[0], label="spectrum")
    for index, peak in enumerate(result.peaks[:_MOST_LABELLED_PEAKS]):
        top = float(peak.wavelength_nm.value), float(peak.height.value)
        axes.plot(*top, **points(2, color=INK), label="" if index else "peaks")
        axes.annotate(f"{top[0]:.0f}", top, (0, 5), textcoords="offset points", ha="center")
    if (at := result.wavelength_nm) is not None and (value := result.intensity) is not None:
        if width := result.bandwidth_nm:
            axes.axvspan(at - width / 2, at + width / 2, color=PALE_BAND, zorder=0)
        axes.errorbar(at, value.value, value.U95, **points(1), label=f"at {at:g} nm, 95 %")
    axes.set(xlabel="Wavelength (nm)", ylabel=_y_label(scan))
    axes.margins(y=0.1)
    figure.legend(loc="outside upper center", ncols=4)
    return figure


@figure_of.register
def wavelengths_figure(choice: WavelengthChoice) -> Figure:
    figure = new_figure(height=4)
    axes = figure.subplots()
    ex, em = choice.excitation_axis_nm, choice.emission_axis_nm
    best_ex, best_em = float(choice.excitation_nm.value), float(choice.emission_nm.value)
    if min(ex.size, em.size) > 1:
        _contours(axes, ex, em, choice.matrix, choice.matrix)
        axes.set_title("Grey: scatter, over range or not measured")
        place = best_em, best_ex
    else:
        axes.plot(em if em.size > 1 else ex, choice.matrix.ravel())
        axes.set(xlabel=f"{'Emission' if em.size > 1 else 'Excitation'} (nm)", ylabel="Intensity")
        place = best_em if em.size > 1 else best_ex, float(choice.intensity.value)
    label = f"{best_ex:.4g} nm in, {best_em:.4g} nm out"
    axes.plot(*place, "P", color="white", mec=INK, ms=9, clip_on=False, label=label)
    figure.legend(loc="outside lower center")
    return figure


def _contours(
    axes: Axes, ex: FloatArray, em: FloatArray, values: FloatArray, scale: FloatArray
) -> None:
    from matplotlib.ticker import MaxNLocator

    top = scale[np.isfinite(scale)].max(initial=0) or 1
    levels = MaxNLocator(12).tick_values(0, top)
    drawn = axes.contourf(em, ex, np.ma.masked_invalid(values), levels, extend="both")
    axes.figure.colorbar(drawn, label="Intensity")
    axes.set(xlabel="Emission (nm)", ylabel="Excitation (nm)", facecolor=PALE_BAND)


def _x_label(scan: Spectrum) -> str:
    names = dict.fromkeys(SECONDS_IN, "Time") | dict.fromkeys(("nm", "µm", "Å"), "Wavelength")
    return f"{names.get(scan.x_unit, 'x')} ({scan.x_unit})".removesuffix(" ()")


def _y_label(scan: Spectrum) -> str:
    own = scan.kind in ("absorbance", "transmittance", "reflectance", "counts")
    name = scan.kind.capitalize() if own else "Intensity" if scan.kind != "unknown" else "y"
    return f"{name} ({scan.y_unit})".removesuffix(" ()")
