"""The tunes of an album, which track marks divide."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from mmml_core.forms.arrangement import Arrangement, Tone
from mmml_core.forms.header import Header
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Chunk, Program, walk
from mmml_core.theory.timeline import marks_between, source_bars


def split_tracks(program: Program, played: Arrangement) -> list[Arrangement]:
    """What each tune plays. A song without track marks is one tune."""
    cuts = sorted({tick for tick in _marks(program) if 0 < tick < played.length})
    if not cuts:
        return [replace(played, header=_track_header(played.header, 1))]
    spans = enumerate(pairwise([0, *cuts, played.length]), 1)
    return [
        _between(played, start, end, _track_header(played.header, number)) for number, (start, end) in spans
    ]


def _marks(program: Program) -> list[int]:
    """The ticks at which the first channel that has track marks first reaches each."""

    def marks_in(chunk: Chunk, ticks: list[int]) -> Iterator[int]:
        for command, tick in zip(chunk, ticks, strict=False):
            if command.op is Op.MARK:
                yield tick
            elif command.op is Op.CALL:
                yield from (tick + later for later in in_macros[command.value - 1])

    in_macros = [list(marks_in(macro, walk(macro, wavexe=program.wavexe))) for macro in program.macros]
    by_channel = map(list, map(marks_in, program.channels, program.channel_ticks()))
    return next(filter(None, by_channel), [])


def _track_header(header: Header, number: int) -> Header:
    """An album's header names its tunes as `track 1` and so on. Its own title is then the album's."""
    facts = dict(header.metadata)
    if title := facts.get(f"track {number}"):
        facts |= {"album": facts.get("title", ""), "title": title}
    return replace(header, metadata=tuple(facts.items()))


def _between(song: Arrangement, start: int, end: int, header: Header) -> Arrangement:
    opening, closing = (Fraction(tick, header.ticks_per_beat) for tick in (start, end))

    def tones(voice: tuple[Tone, ...]) -> Iterator[Tone]:
        first = bisect_right(voice, start, key=lambda tone: tone.end)
        for tone in voice[first : bisect_left(voice, (end,))]:
            since = max(tone.start, start)
            yield tone._replace(start=since - start, length=min(tone.end, end) - since)

    hits = song.hits[bisect_left(song.hits, (start,)) : bisect_left(song.hits, (end,))]
    tempos = song.tempos[bisect_left(song.tempos, (start + 1,)) - 1 : bisect_left(song.tempos, (end,))]
    return Arrangement(
        voices=tuple(tuple(tones(voice)) for voice in song.voices),
        hits=tuple(hit._replace(start=hit.start - start) for hit in hits),
        tempos=tuple(change._replace(start=max(change.start - start, 0)) for change in tempos),
        length=end - start,
        stops=song.stops,
        header=_header_between(header, opening, closing, is_last=end == song.length),
    )


def _header_between(header: Header, opening: Fraction, closing: Fraction, is_last: bool) -> Header:
    """The tune's own bars, sections and comments, counted from its start."""
    bars, manuscript = source_bars(header), header.manuscript
    first = bars.number_at(opening)
    rest_of_bar = bars.start_of(first + 1) - opening
    pickup = rest_of_bar % bars.metre_of(first).bar_length if header.metres else Fraction(0)
    skipped, after = first - (not pickup), bars.number_at(closing)
    if manuscript:
        own = (
            each for each in manuscript.remarks if opening <= each.start and (is_last or each.start < closing)
        )
        manuscript = manuscript._replace(remarks=tuple(own), unplaced=manuscript.unplaced * is_last)
    return replace(
        header,
        metres=marks_between(header.metres, opening, closing),
        keys=marks_between(header.keys, opening, closing),
        pickup=pickup,
        first_bar=1,
        sections=marks_between([each for each in header.sections if each.start >= opening], opening, closing),
        triplet_bars=tuple(bar - skipped for bar in header.triplet_bars if first <= bar < after),
        manuscript=manuscript and manuscript.moved(lambda beat: beat - opening),
    )
