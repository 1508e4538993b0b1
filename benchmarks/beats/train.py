"""Trains the beat model on sequenced songs, which made-up players perform.

usage: python -m benchmarks.beats.train FOLDER [--weights FILE] [--steps N]

It needs the `train` extra. The folder is the one that `benchmarks.melody.train` takes.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from benchmarks.beats.playing import at_any_tempo, performed
from benchmarks.beats.songs import (
    COUNT,
    IS_COMPOUND,
    SIZE,
    TIME,
    Song,
    Table,
    is_held_out,
    paths_by_kind,
    read_songs,
)
from benchmarks.beats.variants import excerpt, for_a_chip, varied
from mmml_core.analysis.beats.model import network
from mmml_core.analysis.beats.model.features import UNIT, describe
from mmml_core.analysis.beats.model.network import COUNTS, ODD_COUNT, PHASES, WIDTH, WINDOW
from mmml_core.analysis.beats.model.onsets import OCTAVE, Notes, Onsets
from mmml_core.analysis.whole_numbers import Weights

STEPS, BATCH, LEARNING_RATE, DECAY, DROPOUT = 9_000, 16, 3e-3, 0.08, 0.1
COOLING = 0.4
"""The learning rate falls to nothing in this last share of the steps."""
NOVICE = 800
REUSE = 4
"""Making up a performance takes longer than learning from it, so each is used this many times."""
SHARES = {
    "lieder": 0.36, "quartets": 0.22, "bands": 0.16, "pop909": 0.13, "games": 0.03, "hymns": 0.02,
    "chorales": 0.04, "dances": 0.03, "piano": 0.01,
}  # fmt: skip
"""How often each kind of song is drawn."""
TRUST = {"pop909": 0.0, "hymns": 0.0, "bands": 1.5, "games": 1.5}
"""These files' bar lines may be wrong. The network's own choice replaces them if it beats them by these log
odds for each bar. Those with no trust teach no bars in the first `NOVICE` steps."""
UNMARKED = ("quartets", "chorales", "dances", "piano")
"""These scores mostly state no tempo."""
PLACE, IS_BEAT, PERIOD, BAR_SIZE, BAR_COUNT, COMPOUND, TRUSTED = range(7)
"""The columns of the labels. `PLACE` counts beats. A row of zeros pads a short song."""

Tensor = Any


def made_up(song: Song, kind: str, dice: Generator) -> Song:
    onsets = 3 * WINDOW - 12 if dice.random() < 0.85 else int(dice.integers(16, WINDOW))
    is_classical = kind in ("lieder", "quartets", "piano")
    is_marked = kind not in UNMARKED and not (is_classical and dice.random() < 0.3)
    song = excerpt(song, dice, onsets)
    if kind == "pop909":  # These files state any metre, and nearly all are in 4/4.
        song.beats[:, SIZE], song.beats[:, COUNT] = 4, np.arange(len(song.beats)) % 4
    song = at_any_tempo(varied(song, kind, dice), dice, is_marked)
    if dice.random() < (0.15 if is_classical else 0.45):
        return for_a_chip(song, dice) if dice.random() < 0.55 else song
    return performed(song, dice, dice.uniform(0.25, 1.25) if is_classical else dice.uniform(0.1, 0.9))


def as_notes(song: Song) -> Notes:
    start, end, pitch, velocity, _, is_drum = (
        np.rint(song.notes * [1000, 1000, 1, 1, 1, 1]).astype(np.int64).T
    )
    return Notes(start, end, np.clip(pitch, 0, 127), velocity, is_drum, (1000 * song.lifts).astype(np.int64))


def labels_of(song: Song, onsets: Onsets, trust: float) -> Table:
    """Of the onsets near a beat, only the nearest is on it."""
    times, beats = onsets.times / 1000, song.beats
    places = np.interp(times, beats[:, TIME], np.arange(len(beats)))
    nearest = np.rint(np.interp(beats[:, TIME], times, np.arange(len(times)))).astype(int)
    periods = np.diff(beats[:, TIME], append=2 * beats[-1, TIME] - beats[-2, TIME])
    is_met = abs(times[nearest] - beats[:, TIME]) < np.minimum(0.075, periods / 6)
    places[nearest[is_met]] = np.flatnonzero(is_met)
    beat = (places + 0.5 / PHASES).astype(int)
    period = (OCTAVE * np.log2(1000 * periods[beat] + 1) - network.SHORTEST_PERIOD) / network.PERIOD_STEP
    is_beat = np.isin(np.arange(len(times)), nearest[is_met])
    period = np.clip(period, 0, network.PERIODS - 1)
    return np.column_stack(
        [places, is_beat, period, *beats[beat][:, [SIZE, COUNT, IS_COMPOUND]].T, trust + 0 * places]
    )


def batches(songs: Mapping[str, Sequence[Song]], dice: Generator) -> Iterator[tuple[Tensor, Tensor]]:
    """Features and labels, each with an axis for the steps and one for the windows."""
    sizes = {kind: np.sqrt([len(song.notes) for song in songs[kind]]) for kind in songs}
    while True:
        windows = []
        for kind in dice.choice([*SHARES], 500, p=[*SHARES.values()]):
            song = made_up(
                songs[kind][dice.choice(len(sizes[kind]), p=sizes[kind] / sizes[kind].sum())], kind, dice
            )
            onsets = Onsets(notes := as_notes(song))
            rows = np.column_stack(
                [labels_of(song, onsets, TRUST.get(kind, 1e3)), describe(notes, onsets) / UNIT]
            )
            rows = np.pad(rows.astype(np.float32), ((0, max(WINDOW - len(rows), 0)), (0, 0)))
            firsts = np.linspace(0, len(rows) - WINDOW, min(round(len(rows) / WINDOW + 0.2), 4)).astype(int)
            windows += [rows[first : first + WINDOW] for first in firsts]
        order = np.concatenate([dice.permutation(len(windows)) for _ in range(REUSE)])
        for chosen in order[: len(order) // BATCH * BATCH].reshape(-1, BATCH):
            batch = torch.from_numpy(np.stack([windows[index] for index in chosen], axis=1))
            yield batch[..., TRUSTED + 1 :], batch[..., : TRUSTED + 1]


class Network(torch.nn.Module):  # type: ignore[misc]
    """The same layers as in the product, in real numbers."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.first, self.last = torch.nn.Linear(features, WIDTH), torch.nn.Linear(WIDTH, sum(network.OUTPUTS))
        self.layers = torch.nn.ModuleList(
            torch.nn.LSTM(WIDTH, WIDTH // 2, bidirectional=True) for _ in range(network.LAYERS)
        )
        for name, values in self.layers.named_parameters():
            if "bias_ih" in name:
                values.data[WIDTH // 2 : WIDTH] += torch.linspace(
                    0, 3, WIDTH // 2
                )  # Some cells forget slowly.

    def forward(self, features: Tensor) -> Tensor:
        kept = (torch.rand(features.shape[1:]) > DROPOUT) / (1 - DROPOUT) if self.training else 1
        state = functional.hardtanh(self.first(features * kept), 0, 1)
        for layer in self.layers:
            state = state + layer(state)[0]
        return self.last(state)

    def in_bytes(self) -> Weights:
        """Each column is scaled to fill a byte."""
        layers = {"in": (self.first.weight, self.first.bias), "out": (self.last.weight, self.last.bias)}
        for number, layer in enumerate(self.layers):
            for way, (weight, memory, *biases) in zip(
                ("forward", "backward"), layer.all_weights, strict=True
            ):
                layers[f"{number}.{way}"] = weight, sum(biases)
                layers[f"{number}.{way}.memory"] = memory, 0 * biases[0]
        weights = {}
        for name, tensors in layers.items():
            weight, bias = (tensor.detach().numpy().T for tensor in tensors)
            divisor = np.floor(np.minimum(127 / np.abs(weight).max(axis=0), 2000))
            weights[name] = np.rint(weight * divisor).astype(np.int8)
            weights[name + ".scale"] = np.rint([bias * divisor * UNIT, divisor]).astype(np.int32)
        return weights


def likeliest_bars(downbeat: Tensor, labels: Tensor) -> tuple[Tensor, Tensor]:
    """The size and count of each onset's bar: as labelled, or as the network would have it in that window."""
    beat, size, count = (
        (labels[..., PLACE] + 0.5 / PHASES).floor(),
        labels[..., BAR_SIZE],
        labels[..., BAR_COUNT],
    )
    others = [
        (torch.where(size == 4, beats, size).clamp(min=1), shift)
        for beats in (4, 3)
        for shift in range(beats)
    ]
    sizes = torch.stack([size, *(other * (size > 0) for other, _ in others)])
    counts = torch.stack([count, *((beat + shift) % other for other, shift in others)])
    is_first = (counts == 0) * labels[..., IS_BEAT]
    odds = downbeat - (downbeat * labels[..., IS_BEAT]).sum(0) / labels[..., IS_BEAT].sum(0).clamp(min=1)
    scores = (is_first * odds).sum(1)
    scores[0] += labels[0, :, TRUSTED] * (is_first[0].sum(0) + 1)
    best = scores.argmax(0).expand(1, *size.shape)
    return sizes.gather(0, best)[0], counts.gather(0, best)[0]


def losses(answer: Tensor, labels: Tensor, trusts_itself: bool) -> Tensor:
    """One for each of the network's outputs."""
    beat, downbeat, compound, phase, period, count = (
        head.squeeze(2) for head in answer.split(network.OUTPUTS, 2)
    )
    size, bar_count = likeliest_bars(downbeat.detach(), labels)
    is_known = size > 0
    is_barred = is_known * ((labels[..., TRUSTED] > 0) | trusts_itself)
    column = torch.full_like(size, ODD_COUNT)
    for beats, first in COUNTS.items():
        column = torch.where(size == beats, first + bar_count, column)
    near = (-(((torch.arange(network.PERIODS) - labels[..., PERIOD, None]) / 0.8) ** 2) / 2).softmax(2)

    def whether(odds: Tensor, truth: Tensor) -> Tensor:
        return functional.binary_cross_entropy_with_logits(odds, truth, reduction="none")

    def which(odds: Tensor, truth: Tensor) -> Tensor:
        return -odds.log_softmax(2).gather(2, truth.long()[..., None])[..., 0]

    errors = (
        whether(beat, labels[..., IS_BEAT]) * is_known,
        whether(downbeat, labels[..., IS_BEAT] * (bar_count == 0)) * is_barred,
        whether(compound, labels[..., COMPOUND]) * is_known,
        which(phase, (labels[..., PLACE] * PHASES).round() % PHASES) * is_known,
        -(period.log_softmax(2) * near).sum(2) * is_known,
        which(count, column) * is_barred,
    )
    return torch.stack([error.mean() for error in errors])


def orthogonal(matrix: Tensor) -> Tensor:
    """Muon's step (Jordan et al., 2024). Torch's uses 16-bit floats, which are slow on most processors."""
    wide = matrix.T if len(matrix) > matrix.shape[1] else matrix
    wide = wide / (wide.norm() + 1e-7)
    for _ in range(5):
        square = wide @ wide.T
        wide = 3.4445 * wide + (2.0315 * square @ square - 4.775 * square) @ wide
    return 0.2 * max(matrix.shape) ** 0.5 * (wide.T if len(matrix) > matrix.shape[1] else wide)


def train(songs: Mapping[str, Sequence[Song]], steps: int, file: Path) -> None:
    torch.manual_seed(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    examples = batches(songs, np.random.default_rng(1))
    model = Network(next(examples)[0].shape[2])
    momenta = {values: torch.zeros_like(values) for values in model.parameters() if values.ndim == 2}
    adam = torch.optim.Adam([values for values in model.parameters() if values.ndim == 1], fused=True)
    importance, recent = torch.tensor([2, 3, 0.2, 0.6, 0.4, 0.7]), torch.zeros(len(network.OUTPUTS))
    for step, (features, labels) in zip(range(1, steps + 1), examples, strict=False):
        errors = losses(model(features), labels, step > NOVICE)
        (errors @ importance).backward()
        recent += errors.detach()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        adam.param_groups[0]["lr"] = rate = LEARNING_RATE * min(
            step / 50, 1, (steps - step) / (COOLING * steps)
        )
        adam.step()
        for matrix, momentum in momenta.items():
            change = orthogonal(matrix.grad.lerp(momentum.lerp_(matrix.grad, 0.1), 0.9))
            matrix.data -= rate * (change + DECAY * matrix.data)
        model.zero_grad()
        if step % 200 == 0 or step == steps:
            print(f"step {step:,} of {steps:,}: losses", *(f"{x / 200:.3f}" for x in recent), flush=True)
            recent.zero_()
            np.savez_compressed(file, allow_pickle=False, **model.in_bytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--weights", type=Path, default=network.WEIGHTS_FILE)
    parser.add_argument("--steps", type=int, default=STEPS)
    given = parser.parse_args()
    songs = {
        kind: [*read_songs(path for path in paths if not is_held_out(path))]
        for kind, paths in paths_by_kind(given.folder).items()
    }
    train(songs, given.steps, given.weights)


if __name__ == "__main__":
    main()
