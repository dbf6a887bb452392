from importlib import resources

import numpy as np
import pytest

from fluorox.film.network import model
from fluorox.film.network.decoding import merged, votes_of
from fluorox.film.network.features import features
from fluorox.film.network.layers import HEADS, PLANES
from fluorox.film.network.runtime import run_network
from fluorox.film.scenes.example import Example
from fluorox.film.teaching.targets import head_targets


def test_the_weights_are_small():
    assert len(resources.files(model.__package__).joinpath(model.SHIPPED).read_bytes()) < 5e6


def test_the_runtime_agrees_with_pytorch():
    torch = pytest.importorskip("torch")
    from fluorox.film.teaching.learner import Learner

    planes = features(np.random.default_rng(0).random((64, 96), np.float32))
    with torch.no_grad():
        expected = Learner(model.shipped_model().weights)(torch.from_numpy(planes[None]))
    for ours, theirs in zip(run_network(model.shipped_model(), planes), expected, strict=True):
        ours = ours.transpose(0, 3, 1, 4, 2) if ours.ndim == 5 else ours
        assert ours.reshape(theirs[0].shape) == pytest.approx(theirs[0].numpy(), abs=2e-3)


@pytest.mark.parametrize("way", range(8))
def test_a_perfect_output_decodes_to_the_truth_however_it_is_turned(way):
    truth = np.array([[20.3, 90.8, 6, 1.2, 0.3], [70.6, 41.1, 50, 2, -1]])
    image = np.zeros((128, 128), np.float32)
    image[91, 20] = 1
    example = Example(image, truth, np.zeros(2, bool)).turned(way)
    assert example.image[tuple(np.rint(example.bubbles[0, 1::-1]).astype(int))] == 1
    votes = []
    for head in HEADS:
        output = head_targets(head, example)[:PLANES]
        output[0] = 20 * output[0] - 15
        votes.append(votes_of(head, output[:, None, None], image.shape))
    found = merged([np.concatenate(votes)])
    _, x, y, size, cos, sin = found[np.argsort(found[:, 3])].T
    assert np.c_[x, y, np.exp(size), np.exp(np.hypot(cos, sin))] == pytest.approx(
        example.bubbles[:, :4], abs=1e-3
    )
    assert np.exp(1j * np.arctan2(sin, cos)) == pytest.approx(
        np.exp(2j * example.bubbles[:, 4]), abs=1e-4
    )
