"""Numbers for people: rounded to their uncertainty."""

import math

NO_ANSWER = "no answer"


def plus_minus(value: float, width: float) -> str:
    """'1.234 ± 0.056': two digits of the half-width, and the value to the same place."""
    if not math.isfinite(value):
        return NO_ANSWER
    if not math.isfinite(width) or width <= abs(value) * 1e-12:
        return f"{value:.6g}"
    place = int(f"{width:.1e}".split("e")[1]) - 1
    exponent = math.floor(math.log10(max(abs(value), width)))
    if -4 < exponent < 6:
        decimals = max(0, -place)
        return f"{round(value, -place):z.{decimals}f} ± {round(width, -place):.{decimals}f}"
    decimals, scale = max(0, exponent - place), 10.0**exponent
    return f"({value / scale:z.{decimals}f} ± {width / scale:.{decimals}f})e{exponent}"
