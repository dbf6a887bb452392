"""A remedy's setting as the running command's flag."""

from collections.abc import Collection
from functools import partial

from fluorox.core.notices import Setting, Spelling

# The flag of `gap_mm` is --gap-mm. These are the others; a command offers those that it has.
FLAGS = {
    "absorption": "--absorption-ratio",
    "between_W_m2": "--between-kW-m2",
    "columns": "--column",
    "diameter_m": "--diameter-mm",
    "fluids": "--refrigerant --lubricant",
    "lubricant_mass_kg": "--lubricant-mass-g",
    "properties": "--property",
    "reference": "--reference-file --reference-fluid --reference",
    "refrigerant_mass_kg": "--refrigerant-mass-g",
    "scale": "--um-per-px",
    "specific_gravity": "--oil-specific-gravity",
    "viscosity_Pa_s": "--oil-viscosity-mPa-s",
}


def spelling(command: str, flags: Collection[str]) -> Spelling:
    from fluorox.views.spelling import campaign_key

    return campaign_key if command in ("run", "demo") else partial(_as_flags, flags)


def _as_flags(flags: Collection[str], setting: Setting) -> str | None:
    name, value = setting
    usual = ("--no-" if value is False else "--") + name.replace("_", "-")
    found = [flag for flag in FLAGS.get(name, usual).split() if flag in flags]
    if not found or value is None or isinstance(value, bool):
        return ", ".join(found) or None
    words = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else [str(value)]
    return " ".join(f'{found[0]} "{w}"' if " " in w else f"{found[0]} {w}" for w in words)
