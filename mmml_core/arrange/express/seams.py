"""Where one take hands a channel over to the next.

A note that is held over the bar line may ring on, but for no more than a bar.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from mmml_core.arrange.assign.candidates import Candidate
from mmml_core.arrange.assign.result import Take
from mmml_core.arrange.express.layers import rest_around, sounding_at
from mmml_core.forms.arrangement import Tone, Voices


def turns(takes: Sequence[Take], played: Sequence[Voices], channel: int) -> list[range]:
    """The ticks in which each take has the channel. `played` has the tones of each take."""
    edges = [0]
    lines = [voices[channel] for voices in played]
    for (old, leaving), (new, entering) in pairwise(zip(takes, lines, strict=True)):
        seam, latest = new.passage.ticks.start, new.passage.second_bar
        onsets = [note.start for note in new.song.voices[channel]]
        resume = _held_until(entering, new.song.voices[channel], seam)
        if resume > latest:  # A note that is held so long cannot be left out.
            edges += [seam, seam]
            continue
        last_note = next((note for note in reversed(old.song.voices[channel]) if note.start < seam), None)
        may_ring = last_note and last_note.part in new.passage.parts.pitched
        stop = _held_until(leaving, old.song.voices[channel], seam) if may_ring else seam
        stop = min(stop, latest, max(rest_around(entering, resume, latest).stop, resume))
        last, first = sounding_at(leaving, stop - 1), sounding_at(entering, stop)
        if stop in onsets and last is not None and first is not None:
            stop -= leaving[last].pitch == entering[first].pitch  # Equal notes that touch would merge.
        edges += [stop, resume]
    edges.append(takes[-1].passage.ticks.stop)
    return [*map(range, edges[::2], edges[1::2])]


def _held_until(tones: Sequence[Tone], voice: Sequence[Candidate], tick: int) -> int:
    """The end of the sound that is held over this tick, or the tick itself if there is none."""
    at = sounding_at(tones, tick - 1)
    if at is None:
        return tick
    next_onset = next((note.start for note in voice if note.start >= tick), tones[-1].end)
    while at + 1 < len(tones) and tones[at].end == tones[at + 1].start < next_onset:
        at += 1
    return min(tones[at].end, next_onset)


def within(tones: Sequence[Tone], ticks: range) -> Iterator[Tone]:
    for tone in tones:
        start, end = max(tone.start, ticks.start), min(tone.end, ticks.stop)
        if start < end:
            yield tone._replace(start=start, length=end - start)
