"""Describes each onset among its neighbours, in whole numbers of which `UNIT` counts as one."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mmml_core.analysis.beats.model.onsets import OCTAVE, TOGETHER, Column, Notes, Onsets, logarithm

UNIT = OCTAVE
LARGEST = 2 * UNIT
_SILENCE = 4000
"""The song is taken to have this many milliseconds of silence before and after it."""
_DRUMS = ((35, 36), (37, 38, 39, 40), (42, 44, 51, 59), (46, 53, 54), (49, 52, 55, 57))
"""The General MIDI keys of kicks, snares, ticking cymbals, open cymbals and crashes."""
_DRUM_KINDS = np.array([next((n for n, keys in enumerate(_DRUMS) if key in keys), 5) for key in range(128)])
_SCALES = np.array([np.roll([3, 0, 2, 0, 3, 2, 0, 3, 0, 2, 0, 2], tonic) for tonic in range(12)])
_PULSES = np.array([period << octave for octave in range(4) for period in (200, 224, 252, 283, 317, 356)])
_COSINES = np.rint(UNIT * np.cos(np.arange(64) * np.pi / 32)).astype(np.int64)
_SINES = np.roll(_COSINES, 16)


def describe(notes: Notes, onsets: Onsets) -> NDArray[np.float32]:
    """A row for each onset."""
    heard = _Heard(notes, onsets)
    groups = (heard.timing, heard.strength, heard.contour, heard.harmony, heard.repetition, heard.pulses)
    columns = np.column_stack([column for group in groups for column in group()])
    return np.clip(columns, -LARGEST, LARGEST).astype(np.float32)


class _Heard:
    def __init__(self, notes: Notes, onsets: Onsets) -> None:
        self.notes, self.onsets, self.times = notes, onsets, onsets.times
        self.rows = np.arange(len(self.times))
        self.gaps = np.minimum(np.diff(self.times, append=self.times[-1] + _SILENCE), _SILENCE)
        self.after = logarithm(self.gaps)
        self.usual_gap = self._mean(self.after, 12)
        pitched = 1 - notes.is_drum
        self.voices = onsets.sum(pitched)
        self.has_pitch = np.minimum(self.voices, 1)
        latest = np.maximum.accumulate(self.rows * self.has_pitch)
        self.top = onsets.max(notes.pitch * pitched)[latest]
        self.bottom = 127 - onsets.max((127 - notes.pitch) * pitched)[latest]
        self.lengths = logarithm(np.clip(notes.end - notes.start, TOGETHER, _SILENCE)) * pitched
        self.longest = (onsets.max(self.lengths) - self.usual_gap) * self.has_pitch
        self.drums = np.minimum(self._count(onsets.number, _DRUM_KINDS[notes.pitch], 6, notes.is_drum), 1)
        self.struck = np.minimum(self._count(onsets.number, notes.pitch % 12, 12, pitched), 1)
        ends = np.maximum(np.searchsorted(self.times, notes.end - TOGETHER), onsets.number + 1)
        changes = self._count(onsets.number, notes.pitch, 132, pitched)
        changes -= self._count(ends, notes.pitch, 132, pitched)
        self.sounding = np.minimum(changes.cumsum(axis=0), 1)
        self.lowest = self.sounding.argmax(axis=1)
        self.is_bass = (self.bottom <= self.lowest) * self.has_pitch
        self.depth = (self._mean(self.bottom * 8, 8) - self.bottom * 8) * self.has_pitch

    def _count(self, rows: Column, columns: Column, width: int, weights: Column) -> Column:
        size = len(self.rows) * width
        counts = np.bincount((rows * width + columns)[weights > 0], minlength=size)
        return counts[:size].reshape(-1, width)

    def _at(self, values: Column, offset: int) -> Column:
        return values.take(self.rows + offset, axis=0, mode="clip")

    def _mean(self, values: Column, reach: int) -> Column:
        first, last = np.maximum(self.rows - reach, 0), np.minimum(self.rows + reach + 1, len(self.rows))
        sums = running(values)
        return np.asarray((sums[last] - sums[first]) // (last - first))

    def timing(self) -> Iterator[Column]:
        before = np.roll(self.after, 1)
        for gaps in (before, self.after):
            yield _spread(gaps, range(11 * OCTAVE // 2, 23 * OCTAVE // 2, OCTAVE // 2), OCTAVE // 2)
            yield from ((gaps - 8 * OCTAVE) // 2, gaps - self.usual_gap)
        yield _spread(self.after - before, range(-2 * OCTAVE, 2 * OCTAVE + 1, OCTAVE // 2), OCTAVE // 2)
        yield np.clip(4 * (self.after - before), -UNIT, UNIT)
        yield from (self.gaps // 4, np.roll(self.gaps, 1) // 4, (self.usual_gap - 8 * OCTAVE))
        yield 3 * (self.onsets.max(self.notes.start) - self.notes.start[self.onsets.firsts])
        yield from (UNIT * (self.rows == 0), UNIT * (self.rows == self.rows[-1]), UNIT + 0 * self.rows)

    def strength(self) -> Iterator[Column]:
        notes, onsets = self.notes, self.onsets
        for count in (self.voices, self.sounding.sum(axis=1)):
            fullness = logarithm(count + 1)
            yield from (fullness // 3, fullness - self._mean(fullness, 8))
        for velocity in (onsets.max(notes.velocity), onsets.sum(notes.velocity) // onsets.sizes):
            yield 8 * velocity - self._mean(8 * velocity, 6)
        yield from (self.longest // 2, (onsets.max(self.lengths) - self.after) * self.has_pitch // 2)
        for voice in (self.top, self.bottom):
            length = onsets.max(self.lengths * (notes.pitch == voice[onsets.number]))
            yield (length - self.usual_gap) * self.has_pitch // 2
            yield np.clip(length - self.after, -UNIT, UNIT) * self.has_pitch
        lifts = [np.searchsorted(notes.lifts, self.times + delay) for delay in (-TOGETHER, 150)]
        yield from (UNIT * (lifts[1] > lifts[0]), UNIT * self.drums, UNIT * self.has_pitch)

    def contour(self) -> Iterator[Column]:
        highest = 131 - self.sounding[:, ::-1].argmax(axis=1)
        yield from (UNIT * self.is_bass, UNIT * (self.top >= highest), self.depth)
        yield from (8 * self.top - self._mean(8 * self.top, 8), 6 * (self.top - 66), 6 * (self.bottom - 54))
        for line, sign in ((self.top, 1), (self.bottom, -1)):
            for side in (-1, 1):
                others = sign * np.array([self._at(line, side * step) for step in range(1, 8)])
                leap = sign * line - others[0]
                yield from (np.clip(32 * leap, -UNIT, UNIT), 12 * abs(leap), UNIT * (leap == 0))
                for reach in (3, 7):
                    yield np.clip(32 * (sign * line - others[:reach].max(axis=0)), -UNIT, UNIT)

    def harmony(self) -> Iterator[Column]:
        """How much the harmony changes here, and what is struck, as degrees of the key and over the bass."""
        chords = np.minimum(self.sounding.reshape(-1, 11, 12).sum(axis=1), 2)
        bass = np.eye(12, dtype=np.int64)[self.lowest % 12] * self.sounding.max(axis=1)[:, None]
        held = [running(each * np.minimum(self.gaps, 1000)[:, None]) for each in (chords, bass)]
        for span in (300, 600, 1200, 2400):
            first, last = (np.searchsorted(self.times, self.times + way * span) for way in (-1, 1))
            yield from (_change(sums, first, last) for sums in held)
        struck = running(self.struck)
        for reach in (2, 3, 4, 6, 8):
            yield _change(struck, np.maximum(self.rows - reach, 0), np.minimum(self.rows + reach, len(bass)))
        around = struck.take(self.rows + 32, axis=0, mode="clip")
        tonic = ((around - struck.take(self.rows - 32, axis=0, mode="clip")) @ _SCALES.T).argmax(axis=1)
        for pitches, root in ((self.struck, tonic), (bass, tonic), (np.minimum(chords, 1), self.lowest)):
            yield UNIT * np.take_along_axis(pitches, (root[:, None] + np.arange(12)) % 12, axis=1)

    def repetition(self) -> Iterator[Column]:
        """Whether the pitches, the step and the gap are those of some onsets before and after."""
        step = self._at(self.top, 1) - self.top
        for lag in (2, 3, 4, 6, 8, 12, 16):
            same_notes = _likeness(self.struck, self._at(self.struck, -lag))
            same_step = UNIT // (1 + abs(step - self._at(step, -lag)))
            same_gap = np.maximum(UNIT - 2 * abs(self.after - self._at(self.after, -lag)), 0)
            alike = np.column_stack([same_notes, same_step, same_gap])
            yield from (alike, self._at(alike, lag))

    def pulses(self) -> Iterator[Column]:
        """How well the accents around an onset keep each period, and where in that period the onset lies."""
        accents = logarithm(self.voices + 1) // 2 + np.clip(self.longest, 0, 3 * UNIT) // 2
        accents += np.clip(self.depth, 0, UNIT) * self.is_bass + self.drums @ [UNIT, UNIT, 16, 32, UNIT, 16]
        times, columns = self.times[:, None], np.arange(len(_PULSES))
        angles = times * len(_COSINES) // _PULSES % len(_COSINES)
        first, last = (np.searchsorted(self.times, times.T + way * _PULSES[:, None]).T for way in (-3, 3))
        cosine, sine, total = _COSINES[angles], _SINES[angles], running(accents)
        real, imaginary = (
            (sums[last, columns] - sums[first, columns]) // (total[last] - total[first] + UNIT)
            for sums in (running(accents[:, None] * wave) for wave in (cosine, sine))
        )
        yield 3 * (real * cosine + imaginary * sine) // UNIT
        yield 3 * (real * sine - imaginary * cosine) // UNIT
        yield 3 * np.sqrt(real * real + imaginary * imaginary).astype(np.int64) - UNIT // 2


def running(values: Column) -> Column:
    """The sums of the rows before each row, and of all rows."""
    return np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)])


def _spread(values: Column, centres: range, width: int) -> Column:
    """Each value is shared between the two nearest centres."""
    distance = abs(np.clip(values, centres[0], centres[-1])[:, None] - np.array(centres))
    return np.asarray(np.maximum(UNIT - distance * UNIT // width, 0))


def _likeness(these: Column, those: Column) -> Column:
    """The cosine between each two rows. Every machine rounds a square root alike."""
    sizes = np.sqrt(np.einsum("ij,ij->i", these, these) * 1.0 * np.einsum("ij,ij->i", those, those))
    return np.asarray(UNIT * np.einsum("ij,ij->i", these, those) / np.maximum(sizes, 1), np.int64)


def _change(sums: Column, first: Column, last: Column) -> Column:
    return UNIT - 2 * _likeness(sums[:-1] - sums[first], sums[last] - sums[:-1])
