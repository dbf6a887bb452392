import numpy as np
import pytest

from fluorox.film.network.model import DetectorModel

pytest.importorskip("torch")
from training.__main__ import train
from training.lessons import TRAINING_FRAMES, labelled_frames, lesson


def test_a_few_steps_are_the_same_after_a_pause(tmp_path):
    train(tmp_path / "whole.npz", tmp_path / "whole", None, steps=3, seed=1)
    train(tmp_path / "paused.npz", tmp_path / "paused", None, steps=3, seed=1, stop=1)
    assert not (tmp_path / "paused.npz").exists()
    with pytest.raises(SystemExit, match="another run"):
        train(tmp_path / "paused.npz", tmp_path / "paused", None, steps=3, seed=2)
    train(tmp_path / "paused.npz", tmp_path / "paused", None, steps=3, seed=1)
    whole, paused = (
        DetectorModel(n, dict(np.load(tmp_path / n))) for n in ("whole.npz", "paused.npz")
    )
    assert whole == paused


def test_only_frames_that_may_train_are_read(shared):
    assert set(TRAINING_FRAMES) == {"zerog_backlit", "channel"}
    frames = labelled_frames(shared / "bubbles")
    examples = [e for n in range(3) for e in lesson(np.random.default_rng(n), 1, n, frames)]
    assert 0 < sum(example.labelled is not None for example in examples) < len(examples) / 2
