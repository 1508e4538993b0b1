"""A channel's tones as a line on which effects can be laid."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import attrgetter

from mmml_core.forms.arrangement import Tone

_START = attrgetter("start")


def overlaid(base: Sequence[Tone], top: Sequence[Tone]) -> list[Tone]:
    """All of `top`, and what it leaves of `base`. Each is in order and has one tone at a time."""
    if not top:
        return list(base)
    left, at = [], 0
    for tone in base:
        start, end = tone.start, tone.end
        while at < len(top) and top[at].end <= start:
            at += 1
        cover = at
        while cover < len(top) and top[cover].start < end:
            if top[cover].start > start:
                left.append(Tone(start, top[cover].start - start, tone.pitch, tone.volume))
            start, cover = top[cover].end, cover + 1
        if start < end:
            left.append(tone if cover == at else Tone(start, end - start, tone.pitch, tone.volume))
    return sorted([*left, *top])


def rest_around(tones: Sequence[Tone], tick: int, song_length: int) -> range:
    """The channel's rest that holds this tick, which is empty if a tone sounds there."""
    at = bisect_right(tones, tick, key=_START)
    start = tones[at - 1].end if at else 0
    return range(start, tones[at].start if at < len(tones) else song_length) if start <= tick else range(0)


def sounding_at(tones: Sequence[Tone], tick: int) -> int | None:
    """The index of the tone that sounds at this tick."""
    at = bisect_right(tones, tick, key=_START) - 1
    return at if at >= 0 and tones[at].end > tick else None


def in_turn(pitches: Iterable[int], span: range, volume: int) -> list[Tone]:
    """A tone for each step of the span, while there are pitches."""
    return [
        Tone(start, min(span.step, span.stop - start), pitch, volume)
        for start, pitch in zip(span, pitches, strict=False)
    ]
