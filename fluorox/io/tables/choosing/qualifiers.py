"""The words that stand beside a quantity's name in a header, folded as `words_of` folds them."""

import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The column still holds the quantity.
HARMLESS = _words(
    "mean avg average averaged ave av median measured meas observed obs sample samples final "
    "actual nominal net raw corrected corr subtracted value values reading readings data "
    "experimental exp of the in at by per mittel mittelwert gemessen messwert moyenne de du 平均"
)
# It holds something else: a spread, a monitor, a stock, a setting or a calculation.
FOREIGN = _words(
    "sd std stdev stddev stdv dev deviation se sem stderr err error errors u u95 unc uncertainty "
    "sigma σ var variance cv rsd ci noise spread scatter tolerance range stabw fehler "
    "standardabweichung unsicherheit ecart 標準偏差 "
    "lamp lampe laser led source monitor mon ref reference referenz excitation exc incident "
    "blank background bg bkg bkgd dark baseline offset zero control solvent buffer blindwert "
    "stock stamm stammlosung parent mother "
    "room ambient amb lab outside raum set setpoint target soll limit threshold min max minimum "
    "maximum gain slit bandwidth integration exposure dwell "
    "fit fitted predicted pred calc calculated model expected theory theoretical residual "
    "residuals resid ratio log ln log10 delta diff difference change slope recovery "
    "no nr number index id flag flags status unit units file name label type"
)
COUNTING = _words("no nr n num number index idx id i row point pt sample std standard step")
REPEATS = _words("rep repl replicate repeat r trial run scan read measurement meas messung wdh")
REPEATING = REPEATS | _words(
    "reading no nr st nd rd th first second third fourth duplicate dup triplicate again ii iii iv"
)
PERCENT = _words("% percent percentage pct perc prozent pourcent pourcentage porcentaje")
NOT_BY_MASS = _words("vol volume volumetric v mol mole molar volumen")

# What was taken off a reading does not make it a blank, and where it was read is no other quantity.
CORRECTION = re.compile(
    r"(blank|background|bg|dark|baseline|lamp|ref(erence)?)[\W_]*(corr(ected)?|sub(tracted)?)\b"
    r"|(minus|less|[-−] )\s*(blank|background|dark)",
    re.IGNORECASE,
)
AT_WAVELENGTH = re.compile(
    r"(?:λ?[ _]?(?<![a-z])e[xm][a-z]*[\W_]{0,3})?(?<![\d.])[2-9]\d\d(?:\.\d+)?(?!\d)(?:[ _]?nm)?",
    re.IGNORECASE,
)
WITH_SPREAD = re.compile(
    r"(?:±|\+/-)\s*(?:\d?\s?(?:s\.?d\.?|s\.?e\.?m?\.?|std\w*|err\w*|[usσ])(?!\w))?", re.I
)
