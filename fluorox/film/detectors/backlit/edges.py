"""Edge points of an image, to a fraction of a pixel and at several scales, linked into chains."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fluorox.film.compiled import compiled
from fluorox.film.tone import BANDS, Grey, pixel_noise
from fluorox.stats.arrays import BoolArray

# (nx, ny) points to the bright side. `width` is the edge's blur and `jitter` the noise in its
# place, both in px. `step` is the size of a pixel at the scale where the point was found.
EDGE = np.dtype(
    [(name, "f4") for name in ("x", "y", "nx", "ny", "slope", "width", "level", "jitter", "step")]
    + [(name, "i4") for name in ("next", "previous", "arc", "taken")]
)
Points: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int32]
NONE, OUTSIDE = -1, -2

_SIGMAS_ABOVE_NOISE = 4.5
_LEAST_SLOPE = 0.004
_COARSEST_STEP = 8


# The points; the number of the point in each pixel; the smoothed image; and what the outlines
# accepted so far cover. Numba takes a plain tuple more quickly than a named one.
Edges: TypeAlias = tuple[Points, Indices, Grey, BoolArray]


def find_edges(grey: Grey, allowed: BoolArray | None, least_smoothing: float) -> Edges:
    """The points where the image is steepest, in it and in copies of ever half the size."""
    overall, noise = pixel_noise(grey)
    sigma = float(np.clip(3.25 * overall**0.5, least_smoothing, 2.5))
    finest = smooth = smoothed(grey, sigma)
    step, variance = 1, sigma**2
    points, index = _edges_at(smooth, step, variance, noise)
    scales = [points]
    while min(smooth.shape) >= 64 and step < _COARSEST_STEP:
        smooth = smoothed(np.ascontiguousarray(smooth[::2, ::2]), 0.9)
        step, variance = 2 * step, variance / 4 + 0.9**2
        points, _ = _edges_at(smooth, step, variance, noise)
        for link in "next", "previous":
            points[link][points[link] >= 0] += sum(scale.size for scale in scales)
        scales.append(points)

    # Joining bytes is many times faster than joining records.
    points = np.concatenate([scale.view(np.uint8) for scale in scales]).view(EDGE)
    _enter_blurred(points, scales[0].size, index)
    if allowed is not None:
        index[~allowed] = OUTSIDE
        rows, columns = (np.rint(points[axis]).astype(int) for axis in "yx")
        points["taken"] = ~allowed[rows, columns]
    return points, index, finest, np.zeros(grey.shape, bool)


def smoothed(image: Grey, sigma: float) -> Grey:
    reach = int(2.5 * sigma + 0.5)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    smooth, line = np.empty_like(image), np.empty(image.shape[1] + 2 * reach, np.float32)
    _convolve(image, (kernel / kernel.sum()).astype(np.float32), smooth, line)
    return smooth


def _edges_at(
    smooth: Grey, step: int, variance: float, noise: NDArray[Any]
) -> tuple[Points, Indices]:
    slope_noise = (0.2 * noise / (variance + 0.35) / step).astype(np.float32)
    floor = np.maximum(_SIGMAS_ABOVE_NOISE * slope_noise, np.float32(_LEAST_SLOPE))
    index = np.full(smooth.shape, NONE, np.int32)
    points, slopes = np.empty(smooth.size // 2, EDGE), np.zeros((3, smooth.shape[1]), np.float32)
    points = points[: _trace(smooth, floor, floor.min(), slope_noise, slopes, points, index)]
    _link(points, index, np.empty(points.size, np.float32))
    # Take out the blur that smoothing, differencing and the pixels themselves have added.
    points["width"] = np.sqrt(np.maximum(points["width"] - variance - 0.6, 0))
    points["step"] = step
    if step > 1:
        points["slope"] /= step
        for length in "x", "y", "width", "jitter":
            points[length] *= step
    return points, index


@compiled
def _convolve(image: Grey, kernel: Grey, out: Grey, line: Grey) -> None:
    height, width = image.shape
    reach = kernel.size // 2
    middle = line[reach:]
    for y in range(height):
        result = out[y]
        for x in range(width):
            middle[x] = result[x] = 0
        for k in range(kernel.size):
            row, weight = image[min(max(y + k - reach, 0), height - 1)], kernel[k]
            for x in range(width):
                middle[x] += weight * row[x]
        for k in range(reach):
            line[k], middle[width + k] = middle[0], middle[width - 1]
        for k in range(kernel.size):
            row, weight = line[k:], kernel[k]
            for x in range(width):
                result[x] += weight * row[x]


@compiled
def _trace(
    smooth: Grey,
    floor: Grey,
    lowest: float,
    noise: Grey,
    slopes: Grey,
    points: Points,
    index: Indices,
) -> int:
    """Record each peak of the slope along the row or column that crosses the edge more squarely."""
    height, width = smooth.shape
    count, steep = 0, np.empty(width, np.uint32)
    for y in range(height - 2):
        row, second, third, below = smooth[y], smooth[y + 1], smooth[y + 2], slopes[(y + 1) % 3]
        right, up, down, result = second[2:], row[1:], third[1:], below[1:]
        for x in range(width - 2):  # with one index for all, this loop is vectorised
            gx, gy = right[x] - second[x], down[x] - up[x]
            result[x] = np.float32(0.5) * np.sqrt(gx * gx + gy * gy)
        if y < 2:
            continue
        above, here = slopes[(y - 1) % 3], slopes[y % 3]
        peaks = 0
        for x in range(width - 4):  # most pixels are flat, and this skips them without a branch
            steep[peaks] = x + 2
            peaks += here[x + 2] >= lowest
        for peak in range(peaks):
            x = steep[peak]
            slope = here[x]
            gx, gy = row[x + 1] - row[x - 1], second[x] - smooth[y - 1, x]
            in_row = abs(gx) > abs(gy)
            before, after = (here[x - 1], here[x + 1]) if in_row else (above[x], below[x])
            if slope <= before or slope < after or count == points.size:
                continue
            band = min(int(row[x] * BANDS), BANDS - 1)
            if slope < floor[band]:
                continue
            bend, along = 2 * slope - before - after, gx if in_row else gy
            shift = 0.5 * (after - before) / bend
            variance = slope / bend * along**2 / (gx * gx + gy * gy)
            p = points[count]
            p.x, p.y = (x + shift, y + 0.0) if in_row else (x + 0.0, y + shift)
            p.nx, p.ny = 0.5 * gx / slope, 0.5 * gy / slope
            p.slope, p.width, p.level = slope, min(variance, 25.0), row[x] + 0.5 * shift * along
            p.jitter = min(variance, 6.0) * noise[band] / slope
            p.next = p.previous = p.arc = NONE
            p.taken = 0
            index[y, x] = count
            count += 1
    return count


@compiled
def _link(points: Points, index: Indices, gaps: Grey) -> None:
    """Join each point to the nearest ahead that faces the same way, unless another is nearer it."""
    for i in range(points.size):
        p = points[i]
        column, row = int(p.x + 0.5), int(p.y + 0.5)
        best, least = NONE, 9.0
        for y in range(row - 1, row + 2):
            for x in range(column - 1, column + 2):
                j = index[y, x]
                if j < 0 or j == i:
                    continue
                q = points[j]
                dx, dy = q.x - p.x, q.y - p.y
                ahead, gap = dy * (p.nx + q.nx) - dx * (p.ny + q.ny), dx * dx + dy * dy
                if ahead > 0 and gap < least and p.nx * q.nx + p.ny * q.ny > 0.5:
                    best, least = j, gap
        if best >= 0:
            rival = points[best].previous
            if rival < 0 or least < gaps[best]:
                if rival >= 0:
                    points[rival].next = NONE
                p.next, points[best].previous, gaps[best] = best, i, least


@compiled
def _enter_blurred(points: Points, first: int, index: Indices) -> None:
    """Enter coarse points as short strokes, where the edge is too blurred for the fine scale."""
    for i in range(first, points.size):
        p = points[i]
        if p.width < 0.85 * p.step:
            continue
        upright, half = abs(p.nx) > abs(p.ny), int(p.step) // 2
        for k in range(-half, half + 1):
            x = int(p.x + 0.5 + (-k * p.ny / p.nx if upright else k))
            y = int(p.y + 0.5 + (k if upright else -k * p.nx / p.ny))
            if index[y, x] >= 0:
                x, y = (x + 1, y) if upright else (x, y + 1)
            if index[y, x] < 0:
                index[y, x] = i
