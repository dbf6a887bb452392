"""Render scenes and train the detector's weights. Run it again to go on from the last checkpoint.

python -m training --labelled FOLDER
"""

import argparse
import time
from pathlib import Path

import numpy as np
import torch

from fluorox.film.network import model
from fluorox.film.teaching.learner import Learner
from fluorox.io.files import staged
from training.lessons import labelled_frames, lesson
from training.muon import Muon

_STEPS = 24_000
_CHECKPOINT_STEPS = 250
_WARM_UP_STEPS, _COOLING_SHARE = 60, 0.7


def train(
    out: Path,
    checkpoint: Path,
    labelled: Path | None,
    steps: int,
    seed: int,
    stop: int | None = None,
) -> None:
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    learner, frames = Learner(), labelled_frames(labelled) if labelled else []
    inner = [layer.weight for layer in learner.convolutions.values() if layer.bias is None][1:]
    others = [weight for weight in learner.parameters() if all(weight is not w for w in inner)]
    parts = {
        "learner": learner,
        "muon": Muon(inner, lr=0.012, weight_decay=0.02),
        "adam": torch.optim.AdamW(others, lr=0.004, weight_decay=0),
    }
    rates = {name: parts[name].defaults["lr"] for name in ("muon", "adam")}
    recipe, first = [steps, seed, len(frames)], 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        if saved["recipe"] != recipe:
            raise SystemExit(f"{checkpoint} is of another run. Delete it, or name another.")
        first = saved["step"]
        for name, part in parts.items():
            part.load_state_dict(saved[name])

    losses, began, last = [], time.monotonic(), min(stop or steps, steps)
    for step in range(first, last):
        rng = np.random.default_rng([seed, 0, step])
        learner.zero_grad()
        loss = learner.loss(rng, lesson(rng, seed, step, frames))
        loss.backward()
        torch.nn.utils.clip_grad_norm_(learner.parameters(), 30)
        pace = min((step + 1) / _WARM_UP_STEPS, 1, (1 - step / steps) / _COOLING_SHARE)
        for name, rate in rates.items():
            parts[name].param_groups[0]["lr"] = rate * pace
            parts[name].step()
        losses.append(loss.item())
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == last:
            state = {name: part.state_dict() for name, part in parts.items()}
            with staged(checkpoint) as (draft,):
                torch.save(state | {"step": step + 1, "recipe": recipe}, draft)
            minutes = (time.monotonic() - began) / 60
            print(f"step {step + 1}: loss {np.mean(losses):.3f}, {minutes:.1f} min", flush=True)
            losses.clear()

    if last == steps:
        with staged(out) as (draft,), draft.open("wb") as file:
            np.savez(file, **{name: w.astype(np.float16) for name, w in learner.weights().items()})


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("--labelled", type=Path, help="the real frames; see training/README.md")
    parser.add_argument("--out", type=Path, default=Path(model.__file__).with_name(model.SHIPPED))
    parser.add_argument("--checkpoint", type=Path, default=Path("training.checkpoint"))
    parser.add_argument("--steps", type=int, default=_STEPS)
    parser.add_argument("--stop", type=int, help="pause after this step")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    chosen = vars(parser.parse_args(arguments))
    torch.set_num_threads(chosen.pop("threads"))
    train(**chosen)


if __name__ == "__main__":
    main()
