"""The fixed forms of the styles' effects, and how to find the notes under them again."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, islice, pairwise, takewhile

from mmml_core.forms.arrangement import Arrangement, Tone, Voices
from mmml_core.theory.timeline import Clock

VIBRATO = (1, 0, -1, 0)
"""In semitones, the smallest step that μMML has."""
LONGEST_SLIDE, SLIDE_SHARE = 3, 1 / 3
"""A slide passes at most so many semitones, and takes at most this share of its note."""
ECHO_DELAY, ECHO_FALL = 0.36, 4
"""The echo comes at most these seconds late, and so many widths down."""
KICK_BLIP, TOM_BLIP = (48, 43, 36), (12, 9, 5, 0)
"""The pitches under a kick, and the semitones above a tom's key."""
LONGEST_ATTACK = 0.25
_LONGEST_FLICK, _SOONEST_VIBRATO, _TEMPO_SLACK = 0.05, 0.3, 1.3

_Seconds = Callable[[int, int], float]
"""The time from one tick to another."""


def bare_notes(song: Arrangement) -> Voices:
    """One tone for each note of a song that mmconv gave a style, and for each pitch of its arpeggios."""
    clock, per_beat = Clock(song.tempo_map()), song.header.ticks_per_beat

    def seconds(start: int, end: int) -> float:
        return clock.seconds(end / per_beat) - clock.seconds(start / per_beat)

    is_chiptune, hits = song.header.style == "chiptune", {hit.start for hit in song.hits}
    voices = []
    for voice in song.voices:
        line = _straightened(voice, seconds)
        line, chords = _without_chords_and_blips(line, hits, seconds) if is_chiptune else (line, [])
        voices.append(sorted([*_notes(line, seconds), *chords]))
    return _without_echoes(voices, seconds) if is_chiptune else tuple(map(tuple, voices))


def _flicks(tones: Sequence[Tone], first: int, seconds: _Seconds) -> Iterator[Tone]:
    """The very short tones that follow one another from this index, and do not grow louder."""
    for at in range(first, len(tones)):
        tone, last = tones[at], tones[at - 1]
        follows = at == first or (last.end == tone.start and tone.volume <= last.volume)
        if not follows or seconds(tone.start, tone.end) > _LONGEST_FLICK:
            return
        yield tone


def _without_chords_and_blips(
    tones: Sequence[Tone], hits: set[int], seconds: _Seconds
) -> tuple[list[Tone], list[Tone]]:
    """The rest of the line, and the notes of its arpeggios."""
    line, chords, at = [], [], 0
    while at < len(tones):
        first = tones[at]
        if first.start in hits and (
            blip := _blip_length([*islice(_flicks(tones, at, seconds), len(TOM_BLIP))])
        ):
            at += blip
        elif len(rounds := _arpeggio(_flicks(tones, at, seconds))) >= 3:
            ticks = rounds[-1].end - first.start
            chords += [first._replace(length=ticks, pitch=pitch) for pitch in {tone.pitch for tone in rounds}]
            at += len(rounds)
        else:
            line.append(first)
            at += 1
    return line, chords


def _blip_length(flicks: Sequence[Tone]) -> int:
    steps = [tone.pitch - flicks[0].pitch for tone in flicks]
    blips = (
        blip for blip in (KICK_BLIP, TOM_BLIP) if steps[: len(blip)] == [pitch - blip[0] for pitch in blip]
    )
    return len(next(blips, ()))


def _arpeggio(flicks: Iterator[Tone]) -> list[Tone]:
    """The opening flicks that rise within an octave and then go round."""
    found: list[Tone] = []
    period = 0
    for tone in flicks:
        rises = not found or found[-1].pitch < tone.pitch < found[0].pitch + 12
        period = period or (0 if rises else len(found))
        if period == 1 or (period and tone.pitch != found[-period].pitch):
            break
        found.append(tone)
    return [] if period == 1 else found


def _straightened(tones: Sequence[Tone], seconds: _Seconds) -> list[Tone]:
    """The same tones, with those of vibratos and slides at the pitch of their note."""
    line, at = list(tones), 0
    while at < len(line):
        count, pitch = _ornament(line, at, seconds)
        line[at : at + count] = [tone._replace(pitch=pitch) for tone in line[at : at + count]]
        at += max(count, 1)
    return line


def _ornament(line: Sequence[Tone], at: int, seconds: _Seconds) -> tuple[int, int]:
    """How many tones from this index are a vibrato or a slide, and the pitch of their note."""
    first = line[at]
    if seconds(first.start, first.end) > _LONGEST_FLICK:
        return 0, 0
    flicks = [*islice(_flicks(line, at, seconds), LONGEST_SLIDE)]
    before = _held_ticks(line, at - 1, -1) if at and line[at - 1].end == first.start else 0
    pitch = line[at - 1].pitch
    if seconds(first.start - before, first.start) >= _SOONEST_VIBRATO:
        wavers = takewhile(
            lambda pair: pair[0].pitch == pitch + pair[1], zip(_flicks(line, at, seconds), cycle(VIBRATO))
        )
        if (count := len([*wavers])) >= len(VIBRATO):
            return count, pitch
    if before and first.pitch == pitch and first.volume < line[at - 1].volume:
        return 0, 0  # It is the end of an envelope.
    runs = [
        (flicks[n - 1].end - first.start, [tone.pitch for tone in flicks[:n]])
        for n in range(len(flicks), 0, -1)
    ]
    for ticks, passed in runs:
        goal = line[min(at + len(passed), len(line) - 1)]
        is_long = SLIDE_SHARE * (ticks + _held_ticks(line, at + len(passed), 1)) >= ticks
        if goal.start == first.start + ticks and is_long and _is_chromatic([*passed, goal.pitch]):
            return len(passed), goal.pitch
    for ticks, passed in runs:
        is_same_note = SLIDE_SHARE * (ticks + before) >= ticks and first.volume <= line[at - 1].volume + 1
        if is_same_note and _is_chromatic([pitch, *passed]):
            return len(passed), pitch
    return 0, 0


def _is_chromatic(pitches: Sequence[int]) -> bool:
    return {after - pitch for pitch, after in pairwise(pitches)} in ({1}, {-1})


def _held_ticks(line: Sequence[Tone], at: int, direction: int) -> int:
    """How long the pitch at this index is held, looking a few tones forward or back."""
    near = line[at : at + 8] if direction > 0 else line[max(at - 7, 0) : at + 1][::-1]
    return sum(tone.length for tone in takewhile(lambda tone: tone.pitch == near[0].pitch, near))


def _notes(tones: Sequence[Tone], seconds: _Seconds) -> list[Tone]:
    """An envelope never returns to its first volume, and never rises by two. A swell rises with no attack."""
    notes: list[Tone] = []
    for last, tone in zip([None, *tones], tones, strict=False):
        if last and (last.end, last.pitch) == (tone.start, tone.pitch):
            note, rise = notes[-1], tone.volume - last.volume
            swells = last.volume == note.volume and seconds(last.start, last.end) > LONGEST_ATTACK
            if rise <= 0 or swells or (rise == 1 and tone.volume < note.volume):
                notes[-1] = Tone(note.start, tone.end - note.start, note.pitch, max(note.volume, tone.volume))
                continue
        notes.append(tone)
    return notes


def _without_echoes(voices: Sequence[Sequence[Tone]], seconds: _Seconds) -> Voices:
    latest: dict[tuple[int, int], list[int]] = {}
    echoes = set()
    for note in sorted(note for voice in voices for note in voice):
        delays = (
            seconds(start, note.start) for start in latest.get((note.pitch, note.volume + ECHO_FALL), ())
        )
        if any(ECHO_DELAY / 2 / _TEMPO_SLACK <= delay <= ECHO_DELAY * _TEMPO_SLACK for delay in delays):
            echoes.add(note)
        latest[note[2:]] = [*latest.get(note[2:], [])[-3:], note.start]
    return tuple(tuple(note for note in voice if note not in echoes) for voice in voices)
