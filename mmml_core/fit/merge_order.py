"""One plan for all four channels: which bars to make alike, or thinner, and in what order."""

from collections.abc import Iterator, Sequence
from heapq import merge as interleave
from math import fsum

from mmml_core.arrange.assign.candidates import PROTECTED, Candidate, bare_candidate
from mmml_core.arrange.assign.result import Assignment
from mmml_core.fit.merging import Merge, Merger
from mmml_core.fit.patterns import Pattern, bar_lines, find_places, into_bars, make_pattern, moved
from mmml_core.forms.arrangement import VOICES, Drum, Hit

DRUM_IMPORTANCE = 0.4
"""Of a drum hit, in notes."""
LEAST_TUNE = 1 / 3
"""With a smaller share of its tune left, it would be another song."""
NEARLY = 0.9


class MergeOrder:
    """`merges` are each with their channel, cheapest first, up to a price."""

    def __init__(self, song: Assignment, dearest: float) -> None:
        header, voices = song.timed.header, song.voices
        self.lines = lines = bar_lines(header, song.timed.length)
        drums = [bare_candidate(start, drum) for start, drum in song.hits]
        # No drum is out of harmony.
        beats = [place._replace(sounding=-1) for place in find_places(drums, [drums], lines)[0]]
        places = [*find_places(song.candidates, voices, lines), beats]
        self.voices = [*voices, drums]
        self.patterns = [
            [
                make_pattern(candidates, lines[bar + 1] - lines[bar])
                for bar, candidates in enumerate(into_bars(voice, lines))
            ]
            for voice in self.voices
        ]

        def of_channel(channel: int) -> Iterator[tuple[int, Merge]]:
            scale = DRUM_IMPORTANCE if channel == VOICES else 1
            for merge in Merger(self.patterns[channel], places[channel], header.ticks_per_beat).merges():
                yield channel, merge._replace(price=merge.price * scale)

        spare = (1 - LEAST_TUNE) * fsum(note.probability for voice in voices for note in voice)
        self.merges: list[tuple[int, Merge]] = []
        for channel, merge in interleave(*map(of_channel, range(VOICES + 1)), key=lambda item: item[1].price):
            spare -= merge.tune_lost
            if spare < 0 or merge.price > dearest:
                break
            self.merges.append((channel, merge))

    def apply(self, count: int) -> tuple[list[list[Candidate]], list[Hit]]:
        """The voices and drums after the first merges."""
        channels = [list(patterns) for patterns in self.patterns]
        for channel, merge in self.merges[:count]:
            for bar in merge.bars:
                channels[channel][bar] = merge.pattern
        *voices, drums = map(self._unroll, channels, self.voices)
        return voices, [Hit(note.start, Drum(note.pitch)) for note in drums]

    def _unroll(self, patterns: Sequence[Pattern], original: Sequence[Candidate]) -> list[Candidate]:
        """Like bars take the same lengths, but a note of the tune keeps its own if that is clearly longer."""
        tune = {(note.start, note.pitch): note for note in original if note.probability >= PROTECTED}
        firsts: dict[frozenset[tuple[int, int]], Pattern] = {}
        voice = []
        for line, pattern in zip(self.lines, patterns, strict=False):
            for note in firsts.setdefault(pattern.pitches, pattern).candidates:
                own = tune.get((line + note.start, note.pitch))
                shortens = own and note.pedal_end - note.start < NEARLY * (own.end - own.start)
                voice.append(own if own and shortens else moved(note, line))
        return voice
