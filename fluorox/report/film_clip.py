"""The first frames of a film with outlines, tracks and sites drawn on, to judge them by eye."""

import io

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from fluorox.io.films.opening import DamagedFrame, Film
from fluorox.report.style import COLORS
from fluorox.study.film.results import FilmAnalysis

_MOST_FRAMES, _TRAIL_FRAMES = 120, 12
_LONGEST_SIDE_PX = 640
_FRAME_MS = 70
_GREYS = 64  # the palette holds these, and then the colours
_COLORS = COLORS[:6]
_PALETTE = [
    *np.repeat(np.linspace(0, 255, _GREYS).astype(int), 3).tolist(),
    *(part for color in _COLORS for part in ImageColor.getrgb(color)),
]
_AROUND = np.linspace(0, 2 * np.pi, 33)


def annotated_clip(analysis: FilmAnalysis, film: Film) -> bytes:
    """An animated GIF, in which each track keeps a colour. `film` is the one that was analysed."""
    zoom = _LONGEST_SIDE_PX / max(film.height, film.width)
    size = max(1, round(film.width * zoom)), max(1, round(film.height * zoom))
    levels = np.quantile(analysis.picture, [0.001, 0.999])
    pages = []
    for frame in range(min(max(analysis.excerpt_frames, analysis.picture_frame + 1), len(film))):
        try:
            image = film[frame]
        except DamagedFrame:
            continue
        grey = np.interp(image, levels, [0, _GREYS - 1]).astype(np.uint8)
        page = Image.fromarray(grey).resize(size, Image.Resampling.BILINEAR)
        page.putpalette(_PALETTE)
        stretch = size[0] / image.shape[1], size[1] / image.shape[0]
        _annotate(ImageDraw.Draw(page), analysis, frame, stretch)
        pages.append(page)
        if len(pages) == _MOST_FRAMES:
            break
    buffer = io.BytesIO()
    pages[0].save(buffer, "GIF", save_all=True, append_images=pages[1:], duration=_FRAME_MS, loop=0)
    return buffer.getvalue()


def _annotate(
    pen: ImageDraw.ImageDraw, analysis: FilmAnalysis, frame: int, stretch: tuple[float, float]
) -> None:
    def on_page(x: np.ndarray, y: np.ndarray) -> list[float]:
        return ((np.column_stack([x, y]) + 0.5) * stretch - 0.5).ravel().tolist()

    rows, found = analysis.excerpt, analysis.nucleation
    recent = rows[(rows["frame"] > frame - _TRAIL_FRAMES) & (rows["frame"] <= frame)]
    for row in recent[recent["frame"] == frame]:
        color = _GREYS + (int(row["track"]) % len(_COLORS) if found else 4)
        outline = row["major_px"] * np.cos(_AROUND) + 1j * row["minor_px"] * np.sin(_AROUND)
        outline *= np.exp(1j * row["angle"]) / 2
        pen.line(on_page(row["x_px"] + outline.real, row["y_px"] + outline.imag), color, 2)
        if found:
            trail = recent[recent["track"] == row["track"]]
            pen.line(on_page(trail["x_px"], trail["y_px"]), color, 2)
    for site in range(found.x_px.size) if found else ():
        x, y = on_page(found.x_px[site], found.y_px[site])  # type: ignore[union-attr]
        pen.rectangle((x - 3, y - 3, x + 3, y + 3), _GREYS + 1)
        pen.text((x + 7, y - 5), str(site), _GREYS + 1)
    pen.rectangle((0, 0, 58, 13), 0)
    pen.text((3, 1), f"frame {frame}", _GREYS - 1)
