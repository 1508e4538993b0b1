"""Puts a tune's writes on the player's steps. Each is rounded from its true time, so no error adds up."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import ceil
from typing import NamedTuple, TypeVar

from converters.gameboy.player import ROM, STEP_RATE
from converters.gameboy.registers import DRUMS, Sounds, Voices, Writes
from converters.gameboy.tunes import SeatedTune
from mmml_core.forms.arrangement import Arrangement, Drum
from mmml_core.theory.timeline import Clock

_SHORTEST_LOOP_SECONDS = 2
"""A loop is a whole number of steps. A shorter one is written out again, to keep its tempo."""
_SILENCE = (None, None, None)
_Event = TypeVar("_Event")


class Schedule(NamedTuple):
    """The writes of each step that has any, in order from step 0.

    After the last step's writes the tune ends, or else goes on as it did after those of step `loop`.
    """

    writes: dict[int, list[Writes]]
    loop: int | None
    first_sound: int


class _Steps:
    """Where a song's ticks fall."""

    def __init__(self, song: Arrangement, loops: bool) -> None:
        self._clock, self._per_beat = Clock(song.tempo_map()), song.header.ticks_per_beat
        self._intro, self._length = song.intro if loops else 0, song.length
        self._body = self._at(song.length) - self._at(self._intro)
        loops = loops and self._body > 0
        self._passes = ceil(_SHORTEST_LOOP_SECONDS * STEP_RATE / self._body) if loops else 1
        self.loop = round(self._at(self._intro)) if loops else None
        self.end = (self.loop or 0) + round(self._passes * self._body)

    def _at(self, tick: int) -> float:
        return self._clock.seconds(tick / self._per_beat) * STEP_RATE

    def place(self, events: Iterable[tuple[int, _Event]], lasting: bool) -> dict[int, _Event]:
        """By step. Each pass of the loop takes up a `lasting` event that the intro leaves in force."""
        given = {tick: event for tick, event in events if tick < self._length}
        if lasting and given:
            given[self._intro] = given[max(tick for tick in given if tick <= self._intro)]
        timed = [(tick >= self._intro, self._at(tick), given[tick]) for tick in sorted(given)]
        placed = {
            round(step + passes * self._body): event
            for passes in range(self._passes)
            for is_in_loop, step, event in timed
            if is_in_loop or not passes
        }
        return {step: event for step, event in placed.items() if step < self.end}


def schedule(tune: SeatedTune, loops: bool, shows_progress: bool) -> Schedule:
    steps = _Steps(tune.song, loops)
    writes: defaultdict[int, list[Writes]] = defaultdict(list)
    sounds, hits = steps.place(tune.moments, lasting=True), steps.place(tune.song.hits, lasting=False)
    for part in (_tones(sounds, steps), _drums(hits, steps), _progress(steps) if shows_progress else ()):
        for step, more in part:
            writes[step] += more
    first_sound = min([*hits, *(step for step, sounding in sounds.items() if any(sounding))], default=0)
    marked = {0, steps.loop or 0, steps.end}
    return Schedule({step: writes[step] for step in sorted(writes.keys() | marked)}, steps.loop, first_sound)


def _tones(sounds: dict[int, Sounds], steps: _Steps) -> Iterator[tuple[int, list[Writes]]]:
    now = Voices()
    at_loop = None
    for step, sounding in sounds.items():
        before, now = now, now.playing(sounding)
        if writes := now.writes_after(before):
            yield step, writes
        if step == steps.loop:
            at_loop = now
    yield steps.end, (at_loop or now.playing(_SILENCE)).writes_after(now)


def _drums(hits: dict[int, Drum], steps: _Steps) -> Iterator[tuple[int, list[Writes]]]:
    for step, cut in pairwise([*hits, steps.end]):
        for later, writes in DRUMS[hits[step]].items():
            if step + later < cut:
                yield step + later, [writes]
    if steps.loop is not None and steps.loop in hits:
        yield steps.end, [DRUMS[hits[steps.loop]][0]]


def _progress(steps: _Steps) -> Iterator[tuple[int, list[Writes]]]:
    """The bar's cells fill at even times, and the last before the end."""
    address, stages = ROM.symbols["progress"], ROM.symbols["BAR_CELLS"] + 1
    starts = [steps.end * cells // stages for cells in range(stages)]
    for cells, step in enumerate(starts):
        yield step, [bytes([address, cells])]
    if steps.loop is not None:
        yield steps.end, [bytes([address, sum(step <= steps.loop for step in starts) - 1])]
