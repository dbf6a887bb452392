"""What the network is shown: contrast against the surroundings, so that gain drops out."""

import numpy as np
from scipy import ndimage

from fluorox.film.compiled import compiled
from fluorox.film.network.layers import INPUT_CHANNELS, MULTIPLE_PX
from fluorox.film.tone import Grey

_TOE = 0.02  # keeps the logarithm from blowing up the noise in black
_BLOCK_PX, _SURROUNDINGS_PX, _LEAST_SPREAD = 8, 18, 0.025


def features(grey: Grey, toe: float = _TOE) -> Grey:
    """The log of brightness less its local mean, and the same over its local spread.

    White is near 1 in `grey`. The bottom and the right are padded to a size that the network takes.
    """
    padding = [(0, -side % MULTIPLE_PX) for side in grey.shape]
    level = (np.pad(grey, padding, "edge") if np.any(padding) else grey) + np.float32(toe)
    np.log(level, out=level)
    blocks = _block_moments(level)
    mean = ndimage.gaussian_filter(blocks[0], _SURROUNDINGS_PX / _BLOCK_PX, mode="nearest")
    # A slope in the light is no contrast, so blocks' means count for less than their insides.
    variance = blocks[1] + 0.1 * (blocks[0] - mean) ** 2
    spread = np.sqrt(
        ndimage.gaussian_filter(variance, _SURROUNDINGS_PX / _BLOCK_PX, mode="nearest")
    )
    planes = np.empty((INPUT_CHANNELS, *level.shape), np.float32)
    _contrast(level, mean, np.float32(0.3) / (spread + np.float32(_LEAST_SPREAD)), planes)
    planes[:, grey.shape[0] :] = planes[:, :, grey.shape[1] :] = 0
    return planes


@compiled
def shrunk(grey: Grey, factor: int) -> Grey:
    """The means of blocks of pixels. What is left over at the bottom and right is dropped."""
    result = np.zeros((grey.shape[0] // factor, grey.shape[1] // factor), np.float32)
    line = np.empty(grey.shape[1], np.float32)
    for y in range(result.shape[0]):
        line[:] = 0
        for k in range(factor):
            row = grey[y * factor + k]
            for x in range(line.size):
                line[x] += row[x]
        for x in range(result.shape[1]):
            for k in range(factor):
                result[y, x] += line[x * factor + k]
    result /= np.float32(factor**2)
    return result


def _block_moments(level: Grey) -> tuple[Grey, Grey]:
    mean = shrunk(level, _BLOCK_PX)
    return mean, np.maximum(shrunk(level * level, _BLOCK_PX) - mean**2, 0)


@compiled
def _contrast(level: Grey, mean: Grey, gain: Grey, planes: Grey) -> None:
    height, width = level.shape
    wide = np.empty((2, mean.shape[0], width), np.float32)
    for x in range(width):
        left, right, share = _between(x, mean.shape[1])
        for y in range(mean.shape[0]):
            wide[0, y, x] = mean[y, left] + share * (mean[y, right] - mean[y, left])
            wide[1, y, x] = gain[y, left] + share * (gain[y, right] - gain[y, left])
    for y in range(height):
        above, below, share = _between(y, mean.shape[0])
        m0, m1, g0, g1 = wide[0, above], wide[0, below], wide[1, above], wide[1, below]
        row, plain, scaled = level[y], planes[0, y], planes[1, y]
        for x in range(width):
            plain[x] = row[x] - m0[x] - share * (m1[x] - m0[x])
            scaled[x] = plain[x] * (g0[x] + share * (g1[x] - g0[x]))


@compiled
def _between(pixel: int, blocks: int) -> tuple[int, int, np.float32]:
    place = min(max((pixel + 0.5) / _BLOCK_PX - 0.5, 0.0), blocks - 1.0)
    return int(place), min(int(place) + 1, blocks - 1), np.float32(place - int(place))
