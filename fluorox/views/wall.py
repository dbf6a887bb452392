"""The JSON of `fluorox wall`."""

from typing import Any

import numpy as np

from fluorox.boiling.wall.model import TERMS
from fluorox.study.steps.wall import WallAnalysis
from fluorox.views.records import records


def wall_document(result: WallAnalysis) -> dict[str, Any]:
    fit = result.fit
    failed = [names[bad].tolist() for names, bad in zip(fit.names, fit.failed, strict=True)]
    scans = records(
        scan=fit.scan.tolist(),
        heat_flux=fit.heat_flux,
        wall_temperature=fit.wall_temperature,
        **({"superheat": result.superheat} if result.superheat else {}),
        residual_sd=fit.residual_sd.tolist(),
        terms=[np.compress(kept, TERMS).tolist() for kept in fit.terms],
        failed=failed,
        flags=[
            ["failed_thermocouple"] * bool(names) + ["no_fit"] * bool(np.isnan(sd))
            for names, sd in zip(failed, fit.residual_sd, strict=True)
        ],
    )
    return {"scans": scans, "surface": fit.surface}
