"""The network's shape, once, for both the runtime and the training.

Model files hold weights for exactly these layers, so a change here is a new format version.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Weights: TypeAlias = dict[str, NDArray[np.float32]]


class Layer(NamedTuple):
    """A convolution of `source`. The output of `plus` is added before the ReLU, if there is one.

    With `enlarge`, its output is doubled in size first.
    """

    name: str
    source: str
    channels: int
    kernel: int = 3
    stride: int = 1
    plus: str | None = None
    enlarge: bool = False
    relu: bool = True


@dataclass(frozen=True)
class Head:
    """An output: a grid of cells of `cell_px`, each with a score and the bubble that it sees.

    It answers for diameters within `sizes_px`. The planes are the score's log-odds; the centre's
    offset in `unit_px`; the log of the diameter in `unit_px`; and the log of the aspect ratio,
    times the cosine and the sine of twice the angle.
    """

    name: str
    cell_px: int
    unit_px: float
    sizes_px: tuple[float, float]


PLANES = 6
FINE, COARSE = Head("fine", 2, 8.0, (3.0, 32.0)), Head("coarse", 8, 32.0, (24.0, 88.0))
HEADS = FINE, COARSE
INPUT, INPUT_CHANNELS, MULTIPLE_PX = "image", 2, 32

# A U-shape; the number in a name is the size of its pixels. Channels come in eights, which
# processors work on at once. The fine head holds 2 × 2 cells in each of its pixels. "cover" is
# the log-odds that a place lies within some bubble, and "lobed" within a large lobed one.
LAYERS = (
    Layer("down2", INPUT, 16, kernel=4, stride=2),
    Layer("down4", "down2", 24, stride=2),
    Layer("think4", "down4", 24, plus="down4"),
    Layer("down8", "think4", 32, stride=2),
    Layer("think8", "down8", 32, plus="down8"),
    Layer("down16", "think8", 48, stride=2),
    Layer("think16", "down16", 48, plus="down16"),
    Layer("down32", "think16", 64, stride=2),
    Layer("think32", "down32", 64, plus="down32"),
    Layer("again32", "think32", 64, plus="think32"),
    Layer("join16", "again32", 48, kernel=1, plus="think16", enlarge=True),
    Layer("up16", "join16", 48, plus="join16"),
    Layer("join8", "up16", 32, kernel=1, plus="think8", enlarge=True),
    Layer("up8", "join8", 32, plus="join8"),
    Layer("join4", "up8", 24, kernel=1, plus="think4", enlarge=True),
    Layer("up4", "join4", 24, plus="join4"),
    Layer("read8", "up8", 48, kernel=1),
    Layer("read4", "up4", 32, kernel=1),
    Layer("fine", "read4", 4 * PLANES, kernel=1, relu=False),
    Layer("coarse", "read8", PLANES, kernel=1, relu=False),
    Layer("cover", "read8", 1, kernel=1, relu=False),
    Layer("lobed", "read4", 1, kernel=1, relu=False),
)
OUTPUTS = ("fine", "coarse", "cover", "lobed")
LOBED_CELL_PX = 4


def weight_shapes() -> dict[str, tuple[int, ...]]:
    channels = {INPUT: INPUT_CHANNELS} | {layer.name: layer.channels for layer in LAYERS}
    shapes: dict[str, tuple[int, ...]] = {}
    for name, source, count, kernel, *_ in LAYERS:
        shapes[f"{name}_weight"] = count, channels[source], kernel, kernel
        shapes[f"{name}_bias"] = (count,)
    return shapes
