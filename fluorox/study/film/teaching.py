"""From a file of labels to a detector that knows the rig, with its score on labels it never saw."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from fluorox.core.errors import InputError, OverLimit, needs
from fluorox.core.notices import Notices, Setting
from fluorox.core.result import Result
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.detection import find_bubbles
from fluorox.film.network.model import DetectorModel, shipped_model
from fluorox.film.scoring import Score, score_within
from fluorox.film.tone import relative
from fluorox.io.file_kinds import Kind
from fluorox.io.files import PathLike, check_outputs, naming, staged
from fluorox.io.stores.model import model_bytes

if TYPE_CHECKING:
    from fluorox.film.teaching.crops import LabelledFrame
    from fluorox.io.labels.labelled import LabelledImage

    _Test = tuple[LabelledFrame, np.ndarray]  # a frame, and the part of it that is held out

FEWEST_LABELS, STEPS = 30, 1100
_ENOUGH_LABELS, _MOST_PIXELS = 150, 300_000_000
_HELD_OUT, _FRAMES_FOR_WHOLE, _MOST_SCORED = 0.2, 5, 12
# The last steps learn the held-out labels too, gently, once those have given their score.
_LAST_STEPS, _RATE, _LAST_RATE = 0.3, 2e-3, 7e-4
_LOBED_FROM_PX = 45


@dataclass(frozen=True, eq=False, repr=False)
class Teaching(Result):
    """`before` and `after` are scores on the held-out labels, which the model learned last."""

    model: DetectorModel
    images: int
    labels: int
    before: Score
    after: Score
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {
            "model": str(self.model),
            "images": self.images,
            "labelled bubbles": self.labels,
            "held out": self.after.true_px.size,
            "F1 before": self.before.f1,
            "F1 after": self.after.f1,
        }


def teach_detector(
    labels: PathLike,
    out: PathLike,
    *,
    images: PathLike | None = None,
    roi_px: tuple[int, int, int, int] | None = None,
    steps: int = STEPS,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    channel: int | None = None,
    raw_size_px: tuple[int, int] | None = None,
) -> Teaching:
    """Adapt the built-in detector to the labelled bubbles of a rig, and save it.

    It needs PyTorch, which the extra ``teach`` installs, and takes minutes.

    Parameters
    ----------
    labels : str or Path
        In any format of `fluorox.io.read_labels`. It needs 30 bubbles; a few hundred are best.
    out : str or Path
        The model's file, for `fluorox.io.load_model`.
    images : str or Path, optional
        Where the images are, if the labels do not say.
    roi_px : (int, int, int, int), optional
        The part that is fully labelled: x, y, width and height, in pixels. The default is what the
        labels say, or else all of each image. An unlabelled bubble there teaches the model to miss
        its like.
    steps : int, default 1100
        The steps of training.
    seed : int, default 0
        The same labels, steps and seed give the same model on one machine.
    progress : callable, optional
        Is told the steps done and their total.
    channel : int, optional
        Which to read of stacks that have several, from 0.
    raw_size_px : (int, int), optional
        The width and height of ``.raww`` frames, in pixels.

    Returns
    -------
    Teaching
        The ``model``, and the scores ``before`` and ``after`` on about a fifth of the labels, which
        were held out until the last 30 % of the steps. They are from the rig's frames that taught
        it, so other frames usually score lower.

    Examples
    --------
    Export what is found, correct that file until every bubble is labelled, and teach:

    >>> from fluorox.study import bubbles_from_film, example_folder, teach_detector
    >>> image = example_folder("samples") / "bubbles.png"
    >>> found = bubbles_from_film(image, export_labels="labels.csv")
    >>> teaching = teach_detector("labels.csv", "rig.model", images=image)  # doctest: +SKIP
    """
    from fluorox.io.films.opening import Source
    from fluorox.io.labels.reading import labels_of
    from fluorox.study.film.labelling import distinct

    if not 2 <= steps <= 100_000 or seed < 0:
        raise needs("give 2 to 100,000 steps, and a seed that is not negative.", "steps", "seed")
    check_outputs([(out, Kind.MODEL)], [labels])
    read = distinct(labels_of(labels, images, Source(Path(labels), channel, raw_size_px)), labels)
    with naming(labels):
        settings = DetectionSettings(roi=roi_px)
        frames = _frames(read.images, settings, channel=channel, raw_size_px=raw_size_px)
        count = sum(len(_within(frame)) for frame in frames)
        if count < FEWEST_LABELS:
            raise InputError(
                f"{count} labelled bubbles are too few to teach from. Label at least "
                f"{FEWEST_LABELS}; a few hundred are best.",
                code="too_few_labels",
            )
    with staged(out) as (draft,):
        model, before, after = _taught(Path(out).name, frames, steps, seed, progress)
        said = _notices(count, before, after)
        result = Teaching(model, len(frames), count, before, after, (*read.warnings, *said))
        record = {"labels": Path(labels).name, "steps": steps, "seed": seed} | result.summary()
        draft.write_bytes(model_bytes(model, record))
    return result


def _taught(
    name: str,
    frames: list[LabelledFrame],
    steps: int,
    seed: int,
    progress: Callable[[int, int], None] | None,
) -> tuple[DetectorModel, Score, Score]:
    if importlib.util.find_spec("torch") is None:
        raise InputError(
            "teaching needs PyTorch. Install it with: pip install torch==2.13.0",
            code="missing_extra",
        )
    from fluorox.film.teaching.adapting import adapted

    done = iter(range(1, steps + 1))

    def stepped() -> None:
        if progress:
            progress(next(done), steps)

    lessons, held = _split(frames)
    start, last = shipped_model(), max(round(_LAST_STEPS * steps), 1)
    trial = replace(
        start, weights=adapted(start.weights, lessons, steps - last, _RATE, seed, stepped)
    )
    weights = adapted(trial.weights, frames, last, _LAST_RATE, seed, stepped)
    return replace(trial, name=name, weights=weights), _score(start, held), _score(trial, held)


def _frames(
    images: Sequence[LabelledImage], settings: DetectionSettings, **opening: Any
) -> list[LabelledFrame]:
    from skimage.draw import disk

    from fluorox.film.teaching.crops import LabelledFrame
    from fluorox.study.film.labelling import labelled_part

    if sum(image.shape[0] * image.shape[1] for image in images) > _MOST_PIXELS:
        raise OverLimit(
            f"the images have over {_MOST_PIXELS / 1e6:.0f} million pixels. Teach from fewer."
        )
    frames = []
    for image in images:
        if (known := labelled_part(image, settings))[::4, ::4].any():
            bubbles = np.c_[image.x_px, image.y_px, image.diameter_px, image.aspect, image.angle]
            lobed = np.where(known, np.float32(0), np.float32(np.nan))
            for x, y, size in bubbles[image.diameter_px > _LOBED_FROM_PX, :3]:
                lobed[disk((y, x), size, shape=image.shape)] = np.nan
            grey = relative(image.pixels(**opening))
            frames.append(_only(LabelledFrame(grey, bubbles, known, lobed), known))
    return frames


def _within(frame: LabelledFrame) -> np.ndarray:
    """The bubbles whose centres lie in its labelled part."""
    from fluorox.study.film.labelling import centred_in

    return frame.bubbles[centred_in(frame.labelled, *frame.bubbles[:, :2].T)]


def _only(frame: LabelledFrame, part: np.ndarray) -> LabelledFrame:
    frame = replace(frame, labelled=frame.labelled & part)
    return replace(frame, bubbles=_within(frame))


def _split(frames: list[LabelledFrame]) -> tuple[list[LabelledFrame], list[_Test]]:
    """What to learn from, and what to hold out: whole frames of many, else a band of each."""
    filled = [frame for frame in frames if len(frame.bubbles)]
    if len(filled) >= _FRAMES_FOR_WHOLE:
        whole = filled[2 :: round(1 / _HELD_OUT)][:_MOST_SCORED]
        return [frame for frame in frames if frame not in whole], [(f, f.labelled) for f in whole]
    lessons, held = [frame for frame in frames if frame not in filled], []
    for frame in filled:
        axis = int(np.ptp(frame.bubbles[:, 1]) > np.ptp(frame.bubbles[:, 0]))
        # From near the middle, so that it is like what lies on both sides of it.
        low, high = np.quantile(frame.bubbles[:, axis], [0.55, 0.55 + _HELD_OUT])
        along: np.ndarray = np.indices(frame.image.shape, sparse=True)[1 - axis]
        band = (low - 1 <= along) & (along <= high + 1) & frame.labelled
        lessons.append(_only(frame, ~band))
        held.append((frame, band))
    return [frame for frame in lessons if frame.labelled[::4, ::4].any()], held


def _score(model: DetectorModel, held: Sequence[_Test]) -> Score:
    scores = []
    for frame, part in held:
        x, y, size = frame.bubbles[:, :3].T
        found = find_bubbles(frame.image, DetectionSettings(model=model), judge=False)
        truth = SimpleNamespace(x_px=x, y_px=y, diameter_px=size)
        scores.append(score_within(found, truth, frame.labelled, part))
    return reduce(add, scores)


def _notices(count: int, before: Score, after: Score) -> Notices:
    said = Notices()
    if count < _ENOUGH_LABELS:
        text = f"With only {count} labels, the model and its score are rough. Label a few hundred."
        said.add("few_labels", text)
    if before.found_px.size > 2 * before.true_px.size + 10 and before.recall > 0.6:
        said.add(
            "labels_incomplete",
            "The built-in detector finds the labelled bubbles and as many again. If those are "
            "real, the model has learned to miss them: say which region is fully labelled.",
            Setting("roi_px"),
        )
    if after.f1 < before.f1 - 0.02:
        said.add(
            "no_better",
            "The taught model scores below the built-in one. Check that the labels are complete "
            "and consistent, or keep to the built-in detector.",
        )
    return said
