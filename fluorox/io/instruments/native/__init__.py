"""Instruments' own binary files. A format is a module here, which registers its reader."""

import importlib
import pkgutil

from fluorox.io.instruments.native.binary import FORMATS, Binary, Format

__all__ = ["Binary", "format_of"]


def format_of(file: Binary) -> Format | None:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return next((known for known in FORMATS if known.recognises(file)), None)
