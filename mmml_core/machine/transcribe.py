"""Turns what the chip plays back into notes."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

from mmml_core.forms.arrangement import Arrangement, Drum, Tone, Voices
from mmml_core.forms.program import channel_name
from mmml_core.forms.score import EXPRESSION, Control, Note, Part, Score, Tempo, Text
from mmml_core.machine.effects import bare_notes
from mmml_core.theory.pitches import folded
from mmml_core.theory.stretch import Stretch, without_triplet_bars

GENERAL_MIDI_KEYS = {Drum.POP: 37, Drum.BEEP: 56, Drum.KICK: 36, Drum.SNARE: 38, Drum.HI_HAT: 42}
SQUARE_LEAD = Control(Fraction(0), "program", 80)
HIGHEST_MIDI_PITCH = FULL = 127
LONGEST_HIT = Fraction(1, 4)
LONGEST_ATTACK_STEP = Fraction(1, 8)


def transcribe(arrangement: Arrangement, notes: Voices | None = None, literal: bool = False) -> Score:
    """A part for each channel that sounds. Unless it is to be `literal`, a style's effects are left out.

    The arranger can give the `notes` that lie under them. Otherwise they are found from the tones.
    """
    header, shrink = without_triplet_bars(arrangement.header)
    beat = cache(lambda tick: shrink.beat(Fraction(tick, header.ticks_per_beat)))
    notes = None if literal or not header.style else notes or bare_notes(arrangement)
    channels = len(arrangement.voices) + 1
    names = [f"Channel {channel_name(index, channels)}" for index in range(channels - 1)]
    attack_ticks = int(LONGEST_ATTACK_STEP * header.ticks_per_beat)
    parts = [
        _part(name, [[tone] for tone in voice] if notes else _envelopes(voice, attack_ticks), beat)
        for name, voice in zip(names, notes or arrangement.voices, strict=True)
    ]
    for index, instrument in enumerate(header.channel_parts[: len(parts)]):
        parts[index] = replace(parts[index], instrument=instrument)
    parts.append(Part("Drums", tuple(_drum_notes(arrangement, beat)), drums=True))
    sections = [] if [name for _, name in header.sections] == ["A"] else header.sections
    return Score(
        parts=tuple(part for part in parts if part.notes),
        tempos=_counted_tempos(arrangement.tempo_map(), shrink, beat(arrangement.length)),
        metres=header.metres,
        keys=header.keys,
        pickup=header.pickup,
        metadata=header.metadata,
        from_chip=True,
        loop=(beat(arrangement.intro), None) if arrangement.intro else None,
        written_end=beat(0 if arrangement.stops else arrangement.length),
        texts=tuple(Text(start, "marker", name) for start, name in sections),
        manuscript=header.manuscript,
    )


def _counted_tempos(written: Sequence[Tempo], shrink: Stretch, end: Fraction) -> tuple[Tempo, ...]:
    """The tempos in the beats that a musician counts, which are longer in a triplet bar."""
    starts = [start for start, _ in written]
    tempos: list[Tempo] = []
    for start in sorted({*starts, *shrink.edges}):
        bpm = written[bisect_right(starts, start) - 1].bpm * shrink.factor(start)
        if not tempos or (bpm != tempos[-1].bpm and shrink.beat(start) < end):
            tempos.append(Tempo(shrink.beat(start), bpm))
    return tuple(tempos)


def _part(name: str, envelopes: Iterable[Sequence[Tone]], beat: Callable[[int], Fraction]) -> Part:
    """A note's velocity is its loudest volume, and expression gives the share of it that each step has."""
    notes, controls, expression = [], [SQUARE_LEAD], FULL
    for envelope in envelopes:
        first, last = envelope[0], envelope[-1]
        start, length = beat(first.start), beat(last.end) - beat(first.start)
        peak = max(tone.volume for tone in envelope)
        # `K` can transpose past MIDI's range.
        notes.append(Note(start, length, folded(first.pitch, 0, HIGHEST_MIDI_PITCH), 16 * peak - 1))
        for tone in envelope:
            if (share := FULL * tone.volume // peak) != expression:
                expression = share
                controls.append(Control(beat(tone.start), "control", share, EXPRESSION))
    return Part(name, tuple(notes), controls=tuple(controls))


def _envelopes(voice: Sequence[Tone], attack_ticks: int) -> Iterator[Sequence[Tone]]:
    """Touching tones of one pitch are one note that swells and fades. A later rise strikes it again."""

    def run_end(index: int, rising: bool) -> int:
        while index + 1 < len(voice):
            tone, following = voice[index : index + 2]
            touches = (tone.end, tone.pitch) == (following.start, following.pitch)
            if not touches or (following.volume > tone.volume) != rising:
                break
            index += 1
        return index

    first = 0
    while first < len(voice):
        peak = run_end(first, rising=True)
        # One rise after a tone of some length is an accented repeat, not a swell.
        is_repeat = peak == first + 1 and voice[first].length > attack_ticks
        last = first if is_repeat else run_end(peak, rising=False)
        yield voice[first : last + 1]
        first = last + 1


def _drum_notes(arrangement: Arrangement, beat: Callable[[int], Fraction]) -> Iterator[Note]:
    ends = [*(hit.start for hit in arrangement.hits[1:]), arrangement.length]
    for hit, end in zip(arrangement.hits, ends, strict=False):
        start = beat(hit.start)
        yield Note(start, min(beat(end) - start, LONGEST_HIT), GENERAL_MIDI_KEYS[hit.drum])
