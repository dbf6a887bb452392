"""A remedy's setting as a key of campaign.toml, for `run` and for the report."""

import json
from collections.abc import Iterator
from typing import Any, get_args

from fluorox.core.notices import Setting

# A key is named as its Python argument, but for these.
_KEYS = {
    "absorption": "ratio",
    "beta_per_K": "value_per_K",
    "between_W_m2": "between_kW_m2",
    "reference": "reference_fluid",
}


def campaign_key(setting: Setting) -> str | None:
    """With its table, unless several have it. None if a campaign cannot make the setting."""
    from fluorox.study.campaign.settings import Campaign

    name = _KEYS.get(setting.name, setting.name)
    found = [key for key in _keys(Campaign) if key.endswith(f".{name}")]
    value = "" if setting.value is None else f" = {_toml(setting.value)}"
    return f"{name if found[1:] else found[0]}{value} in campaign.toml" if found else None


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(str(one))}" for key, one in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _keys(kind: Any, prefix: str = "") -> Iterator[str]:
    for name, field in getattr(kind, "model_fields", {}).items():
        yield prefix + name
        for inner in (field.annotation, *get_args(field.annotation)):
            yield from _keys(inner, f"{prefix}{name}.")
