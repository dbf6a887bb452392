"""The name under which programs first imported the error and the warning."""

from fluorox.core.errors import InputError, RangeWarning

__all__ = ["InputError", "RangeWarning"]
