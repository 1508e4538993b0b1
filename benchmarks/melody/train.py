"""Trains the melody model on the songs that `training-songs.txt` lists.

usage: python -m benchmarks.melody.train FOLDER [--weights FILE] [--without KIND] [--steps N] [--resume FILE]

A first round learns all kinds of music, and a short second one dwells on game songs.
It needs the `train` extra. `songs` says what the folder holds.
"""

from __future__ import annotations

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.random import Generator

from benchmarks.melody.games import for_console
from benchmarks.melody.labels import UNKNOWN, Labelled
from benchmarks.melody.songs import training_songs
from benchmarks.melody.variants import varied
from benchmarks.melody.weights import blended, in_bytes, in_numbers
from mmml_core.analysis.melody.model import CERTAIN, UNIT, WEIGHTS_FILE, Guess
from mmml_core.analysis.melody.model.inference import LARGEST
from mmml_core.analysis.melody.model.network import log_odds
from mmml_core.analysis.melody.model.table import Column, Groups, Spans
from mmml_core.analysis.whole_numbers import Weights


class Round(NamedTuple):
    """`shares` says how often each kind of song is drawn, and `as_games` how often it is rescored as one."""

    steps: int
    learning_rate: float
    excerpt_notes: tuple[int, int]
    shares: Mapping[str, float]
    as_games: Mapping[str, float]


FIRST = Round(
    9_600,
    3e-3,
    (900, 2500),
    {"pop909": 0.33, "lieder": 0.25, "bands": 0.19, "orchestra": 0.11, "games": 0.05, "hymns": 0.07},
    {},
)
SECOND = Round(
    700,
    6e-4,
    (600, 1600),
    {"pop909": 0.2, "lieder": 0.2, "bands": 0.24, "orchestra": 0.1, "games": 0.08, "hymns": 0.04}
    | {"more-games": 0.14},
    {"bands": 0.6, "games": 0.5, "more-games": 0.3},
)
SECOND_SHARE = 0.5
"""The weights that ship lie between the two rounds, since the second alone is worse for orchestras."""
BATCH, DECAY = 5, 0.1
STAGE_WEIGHTS = (0.3, 0.5, 1.0)
LIMIT = LARGEST / UNIT

Tensor = Any


class RealNumbers:
    """The network's arithmetic in torch. A layer is made when it is first used."""

    def __init__(self) -> None:
        self.layers: dict[str, Any] = {}

    def load(self, features: Any) -> Tensor:
        return torch.from_numpy(features / UNIT)

    def dense(self, name: str, inputs: Sequence[Tensor], width: int, rectified: bool = False) -> Tensor:
        values = torch.cat([*inputs], 1) if inputs[1:] else inputs[0]
        if name not in self.layers:
            self.layers[name] = torch.nn.Linear(values.shape[1], width)
        result = self.layers[name](values)
        return result.relu_() if rectified else result

    def add(self, state: Tensor, change: Tensor) -> Tensor:
        return torch.nn.functional.hardtanh(state + change, -LIMIT, LIMIT)

    def take(self, values: Tensor, rows: Column) -> Tensor:
        padded = torch.nn.functional.pad(values, (0, 0, 0, 1))
        return _Take.apply(padded, torch.from_numpy(rows.ravel() % len(padded))).reshape(len(rows), -1)

    def group_mean(self, values: Tensor, groups: Groups) -> Tensor:
        index = torch.from_numpy(groups.number)[:, None].expand_as(values)
        sums = torch.zeros(len(groups.sizes), values.shape[1]).scatter_add(0, index, values)
        return sums / torch.from_numpy(groups.sizes)[:, None]

    def group_max(self, values: Tensor, groups: Groups) -> Tensor:
        index = torch.from_numpy(groups.number)[:, None].expand_as(values)
        empty = values.new_zeros(len(groups.sizes), values.shape[1])
        return empty.scatter_reduce(0, index, values, "amax", include_self=False)

    def span_mean(self, values: Tensor, spans: Spans) -> Tensor:
        sums = torch.nn.functional.pad(self.take(values, spans.order).cumsum(0), (0, 0, 1, 0))
        return (self.take(sums, spans.last) - self.take(sums, spans.first)) / torch.from_numpy(spans.count)[
            :, None
        ]

    def guess(self, log_odds: Tensor) -> Guess:
        return Guess(*(CERTAIN * log_odds.detach().T.softmax(0)).round().long().numpy())

    def take_up(self, weights: Weights) -> None:
        for name, (weight, bias) in in_numbers(weights).items():
            self.layers[name].weight.data.copy_(torch.from_numpy(weight.T))
            self.layers[name].bias.data.copy_(torch.from_numpy(bias))


class _Take(torch.autograd.Function):  # type: ignore[misc]
    """This is `index_select` with a faster gradient."""

    @staticmethod
    def forward(saved: Any, values: Tensor, rows: Tensor) -> Tensor:
        saved.rows, saved.shape = rows, values.shape
        return values.index_select(0, rows)

    @staticmethod
    def backward(saved: Any, *gradients: Tensor) -> tuple[Tensor, None]:
        gradient = gradients[0].contiguous()
        index = saved.rows[:, None].expand_as(gradient)
        return torch.zeros(saved.shape).scatter_add_(0, index, gradient), None


def excerpt(song: Labelled, sizes: tuple[int, int], dice: Generator) -> Labelled:
    size = dice.integers(*sizes) if dice.random() < 0.9 else dice.integers(30, 400)
    first = dice.integers(max(len(song.roles) - int(size), 0) + 1)
    return song.where(slice(first, first + size))


def loss(use: RealNumbers, song: Labelled) -> Tensor:
    """A short song counts for more than its share of the notes."""
    roles = torch.from_numpy(song.roles)
    errors = (
        weight
        * torch.nn.functional.nll_loss(
            answer.T.log_softmax(0).T, roles, ignore_index=UNKNOWN, reduction="sum"
        )
        for weight, answer in zip(STAGE_WEIGHTS, log_odds(use, song.notes), strict=True)
    )
    return sum(errors) / (1000 * (len(roles) + 200)) ** 0.5


def train(songs: Mapping[str, Sequence[Labelled]], plan: Round, before: Weights | None = None) -> Weights:
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    dice, use, kinds = np.random.default_rng(1), RealNumbers(), sorted({*songs} & {*plan.shares})
    steps, shares = plan.steps, np.array([plan.shares[kind] for kind in kinds])
    loss(use, songs[kinds[0]][0])
    if before:
        use.take_up(before)
    matrices, biases = zip(*((layer.weight, layer.bias) for layer in use.layers.values()), strict=True)
    optimisers = [
        torch.optim.Muon(matrices, weight_decay=DECAY, momentum=0.9, adjust_lr_fn="match_rms_adamw"),
        torch.optim.Adam(biases, fused=True),
    ]
    recent = 0.0
    for step in range(1, steps + 1):
        for kind in dice.choice(kinds, BATCH, p=shares / shares.sum()):
            song = excerpt(songs[kind][int(dice.integers(len(songs[kind])))], plan.excerpt_notes, dice)
            if kind in plan.as_games and dice.random() < plan.as_games[kind]:
                song = for_console(song, dice)
            error = loss(use, varied(song, kind, dice)) / BATCH
            error.backward()
            recent += error.item()
        torch.nn.utils.clip_grad_norm_([*matrices, *biases], 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = plan.learning_rate * min(step / 60, 1 - step / steps)
            optimiser.step()
            optimiser.zero_grad()
        if step % 200 == 0:
            print(f"step {step:,} of {steps:,}: loss {recent / 200:.3f}", flush=True)
            recent = 0.0
    return in_bytes(
        {name: (one.weight.detach().numpy().T, one.bias.detach().numpy()) for name, one in use.layers.items()}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--weights", type=Path, default=WEIGHTS_FILE)
    parser.add_argument(
        "--without", action="append", default=[], choices=SECOND.shares, help="a kind to leave out"
    )
    parser.add_argument("--steps", type=int, default=FIRST.steps, help="the steps of the first round")
    parser.add_argument("--resume", type=Path, help="weights that take the place of the first round")
    given = parser.parse_args()
    songs = training_songs(given.folder, [kind for kind in SECOND.shares if kind not in given.without])
    first = dict(np.load(given.resume)) if given.resume else train(songs, FIRST._replace(steps=given.steps))
    weights = blended(first, train(songs, SECOND, first), SECOND_SHARE)
    np.savez_compressed(given.weights, allow_pickle=False, **weights)


if __name__ == "__main__":
    main()
