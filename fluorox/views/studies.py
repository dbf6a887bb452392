"""The dimensionless Γ of several studies."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fluorox.views.base import Table, by_column, document, pairs, tables, written
from fluorox.views.records import attributes

if TYPE_CHECKING:
    from fluorox.excess.studies import JointFit

_OF_THE_FIT = ("equation", "mass_fraction_exponent", "pressure_exponent", "residual_sd")
_OF_A_STUDY = ("name", "fluids", "count", "reduced_pressure", "ratio", "residual_sd")


@document
def joint_document(joint: JointFit) -> dict[str, Any]:
    return {
        "dimensionless": joint.fit.constant,
        **attributes(joint.fit, *_OF_THE_FIT),
        "n_used": joint.fit.used.sum(),
        "studies": [attributes(study, *_OF_A_STUDY) for study in joint.studies],
    }


@tables
def joint_tables(joint: JointFit) -> list[Table]:
    name, fluids, count, pressure, ratio, residual = (
        [getattr(study, field) for study in joint.studies] for field in _OF_A_STUDY
    )
    columns = {
        "Study": name,
        "Fluids": fluids,
        "Readings": count,
        "p/p_c": written(pressure, ".3g"),
        "Measured/predicted": ratio,
        "r.m.s. miss (kg/m²)": written(residual, ".2g"),
    }
    return [by_column(columns), pairs(joint.summary())]
