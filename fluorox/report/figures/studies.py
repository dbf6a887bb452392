"""Measured against predicted Γ, for several studies."""

import numpy as np
from matplotlib.figure import Figure

from fluorox.excess.studies import JointFit
from fluorox.report.plotting import figure_of
from fluorox.report.style import INK, band, new_figure, points


@figure_of.register
def joint_figure(joint: JointFit) -> Figure:
    fit, predicted = joint.fit, joint.predicted
    figure = new_figure(height=4.2)
    axes = figure.subplots()
    line = np.array([0, 1.05 * predicted[fit.used].max()])
    band(axes, line, line, line * fit.constant.U95 / fit.constant.value)
    axes.plot(line, line, color=INK, label="measured = predicted")
    fluids = [study.fluids for study in joint.studies]
    for index, study in enumerate(joint.studies):
        rows = fit.used & (joint.study == index)
        label = study.fluids + (f" ({study.name})" if fluids.count(study.fluids) > 1 else "")
        style = points(index, rows.size)
        axes.plot(predicted[rows], fit.gamma[rows], **style, label=label.replace("$", r"\$"))
    axes.set(xlabel=f"Γ predicted by Eq. {fit.equation} (kg/m²)", ylabel="Γ measured (kg/m²)")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
