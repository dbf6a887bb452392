"""A blend that is given by its composition: `R32/R125 50/50 by mass`."""

import re
from typing import NamedTuple

from fluorox.core.errors import InputError

_WRITTEN = re.compile(
    r"(?P<names>.+?)[\s(\[:,]+(?P<shares>[\d.]+(?:\s*/\s*[\d.]+)+)(?P<rest>[^/\d]*)"
)
_BASES = {"mass": r"mass|weight|wt", "mole": r"mol"}


class Composition(NamedTuple):
    names: tuple[str, ...]
    fractions: tuple[float, ...]
    basis: str  # mass or mole

    def __str__(self) -> str:
        shares = "/".join(f"{100 * fraction:.6g}" for fraction in self.fractions)
        return f"{'/'.join(self.names)} {shares} by {self.basis}"


def parse_composition(text: str) -> Composition:
    """Shares are fractions or percentages. Their basis is never assumed."""
    example = 'Write it as "R32/R125 50/50 by mass", or "by mole".'
    written = _WRITTEN.fullmatch(text.strip())
    if written is None:
        raise InputError(f"the blend {text!r} has no composition. {example}")
    bases = [basis for basis, word in _BASES.items() if re.search(word, written["rest"].casefold())]
    if len(bases) != 1:
        raise InputError(f"the blend {text!r} does not say by mass or by mole. {example}")
    names = tuple(name.strip() for name in written["names"].split("/"))
    try:
        shares = [float(share) for share in written["shares"].split("/")]
    except ValueError:
        shares = []
    if len(shares) != len(names) or min(shares) <= 0:
        raise InputError(f"the blend {text!r} needs one share above 0 for each fluid. {example}")
    total = sum(shares)
    if min(abs(total - 1), abs(total / 100 - 1)) > 2e-3:
        raise InputError(
            f"the shares of the blend {text!r} add to {total:g}. Make them add to 100."
        )
    return Composition(names, tuple(share / total for share in shares), bases[0])
