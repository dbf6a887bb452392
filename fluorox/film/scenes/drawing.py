"""Paint bubbles and strokes onto a scene."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluorox.film.compiled import compiled
from fluorox.film.tone import Grey

# `lobes` are the cosine and sine parts of the outline's harmonics 2 to 5. `ripple` bends what is
# seen inside. `turn` points to the light. `solid` is how far it hides what is behind it, and
# `strength` fades a mirror image or a shadow. Drawing fills in `contrast` and `behind`.
_NUMBERS = "x y diameter aspect angle blur turn light solid strength ripple rim contrast behind"
BODY = np.dtype(
    [(name, "f4") for name in _NUMBERS.split()]
    + [("look", "i4"), ("lobes", "f4", 8), ("waves", "f4", 6)]
)
Bodies = NDArray[Any]


@compiled
def draw_bodies(image: Grey, ground: Grey, looks: Grey, bodies: Bodies) -> None:
    """Each in front of those before it, with a blur of its own."""
    height, width = image.shape
    for body in bodies:
        wobble = 1 + np.abs(body.lobes).sum()
        reach = body.diameter / 2 * math.sqrt(body.aspect) * wobble + 2.5 * body.blur + 1.5
        top, left = max(int(body.y - reach), -4), max(int(body.x - reach), -4)
        bottom = min(int(body.y + reach) + 1, height + 4)
        right = min(int(body.x + reach) + 1, width + 4)
        if bottom <= top or right <= left:
            continue
        patch = _shaded(body, looks[body.look], top, left, bottom - top, right - left)
        if body.blur > 0.3:
            _blur(patch, body.blur)
        change = level = count = 1e-9
        for y in range(max(top, 0), min(bottom, height)):
            for x in range(max(left, 0), min(right, width)):
                cover, passed, added = patch[:, y - top, x - left]
                before = image[y, x]
                seen = before + body.solid * (ground[y, x] - before)
                step = body.strength * (passed * seen + body.light * added - cover * before)
                image[y, x] = max(before + step, 0)
                change, level, count = change + step**2, level + cover * before, count + cover
        body.contrast, body.behind = math.sqrt(change / count), level / count


@compiled
def _shaded(body: Any, look: Grey, top: int, left: int, rows: int, columns: int) -> Grey:
    """Planes of what the body covers, lets through and adds."""
    patch = np.zeros((3, rows, columns), np.float32)
    a, b = body.diameter / 2 * math.sqrt(body.aspect), body.diameter / 2 / math.sqrt(body.aspect)
    cos, sin = math.cos(body.angle), math.sin(body.angle)
    light_cos, light_sin = math.cos(body.angle - body.turn), math.sin(body.angle - body.turn)
    fine = 3 if b < 3 else 2 if b < 7 else 1
    lobes, waves, half = body.lobes, body.waves, (look.shape[1] - 1) / 2
    furthest = (1 + np.abs(lobes).sum() + 1 / b) ** 2
    for i in range(rows * fine):
        dy = top + (i + 0.5) / fine - 0.5 - body.y
        for j in range(columns * fine):
            dx = left + (j + 0.5) / fine - 0.5 - body.x
            u, v = (dx * cos + dy * sin) / a, (dy * cos - dx * sin) / b
            if u * u + v * v > furthest:
                continue
            radius = math.sqrt(u * u + v * v) + 1e-6
            c1, s1 = u / radius, v / radius
            c, s, outline = c1, s1, 1.0
            for k in range(4):
                c, s = c * c1 - s * s1, s * c1 + c * s1
                outline += lobes[2 * k] * c + lobes[2 * k + 1] * s
            depth = (outline - radius) / math.sqrt((c1 / a) ** 2 + (s1 / b) ** 2 + 1e-12)
            cover = min(depth * fine + 0.5, 1.0) / fine**2
            if cover <= 0:
                continue
            u, v = u / outline, v / outline
            if body.ripple > 0:
                bend = body.ripple * max(1.1 - u * u - v * v, 0.0)
                u, v = (
                    u + bend * math.sin(waves[0] * u + waves[1] * v + waves[2]),
                    v + bend * math.sin(waves[3] * u + waves[4] * v + waves[5] + 2 * u * v),
                )
            column = half * (1 + min(max(u * light_cos - v * light_sin, -0.999), 0.999))
            row = half * (1 + min(max(u * light_sin + v * light_cos, -0.999), 0.999))
            m, n = int(row), int(column)
            p, q = row - m, column - n
            shown = cover * (1 - body.rim * min(max(1.8 - depth, 0.0), 1.0))
            patch[0, i // fine, j // fine] += cover
            for plane in range(2):
                upper = look[plane, m, n] * (1 - q) + look[plane, m, n + 1] * q
                lower = look[plane, m + 1, n] * (1 - q) + look[plane, m + 1, n + 1] * q
                patch[plane + 1, i // fine, j // fine] += shown * (upper + p * (lower - upper))
    return patch


@compiled
def _blur(patch: Grey, sigma: float) -> None:
    reach = int(2.5 * sigma + 0.7)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2).astype(np.float32)
    kernel /= kernel.sum()
    rows, columns = patch.shape[1:]
    lines = np.zeros((rows, columns + 2 * reach), np.float32)
    for plane in patch:
        lines[:] = 0
        for y in range(rows):
            line = lines[y, reach:]
            for k in range(kernel.size):
                row, weight = plane[min(max(y + k - reach, 0), rows - 1)], kernel[k]
                for x in range(columns):
                    line[x] += weight * row[x]
        plane[:] = 0
        for y in range(rows):
            row = plane[y]
            for k in range(kernel.size):
                line, weight = lines[y, k:], kernel[k]
                for x in range(columns):
                    row[x] += weight * line[x]


@compiled
def draw_strokes(image: Grey, strokes: NDArray[np.float64]) -> None:
    """Rows of x, y, heading, bend, length, width, opacity and the level that it paints."""
    height, width = image.shape
    cover = np.zeros(image.shape, np.float32)
    for x, y, heading, bend, length, thickness, opacity, level in strokes:
        reach, spacing = thickness / 2 + 1, max(0.7, thickness / 5)
        for painting in range(2):
            px, py = x, y
            for step in range(int(length / spacing) + 1):
                for row in range(max(int(py - reach), 0), min(int(py + reach) + 1, height)):
                    for column in range(max(int(px - reach), 0), min(int(px + reach) + 1, width)):
                        if painting:
                            image[row, column] += cover[row, column] * (level - image[row, column])
                            cover[row, column] = 0
                        else:
                            inside = reach - 0.5 - math.sqrt((row - py) ** 2 + (column - px) ** 2)
                            cover[row, column] = max(cover[row, column], opacity * min(inside, 1.0))
                turned = heading + bend * step * spacing / (length + 1)
                px, py = px + spacing * math.cos(turned), py + spacing * math.sin(turned)
