"""Joins tunes into one program, with a track mark before each."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.header import PLAIN_TICKS_PER_BEAT, Header, Heading
from mmml_core.forms.manuscript import Manuscript
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import CHANNELS, Command, Program
from mmml_core.forms.score import Metre
from mmml_core.pack import spell
from mmml_core.theory.timeline import source_bars

_Value = TypeVar("_Value")


def join(tunes: Sequence[Arrangement], stop: bool) -> Program:
    """Each tune sets its own tempo, octaves and volumes, so that a player can skip to it.

    A tune with an intro plays through once, like the others.
    """
    programs = [
        spell(replace(tune, intro=0, stops=stop and number == len(tunes)))
        for number, tune in enumerate(tunes, 1)
    ]
    channels = tuple(
        tuple(command for program in programs for command in (Command(Op.MARK), *program.channels[index]))
        for index in range(CHANNELS)
    )
    return Program(channels, header=_joined_header(tunes))


def _joined_header(tunes: Sequence[Arrangement]) -> Header:
    """Each tune keeps its bars, its form and its comments, under a heading of its own."""
    headers = [tune.header for tune in tunes]
    per_beat = _shared({each.ticks_per_beat for each in headers}) or PLAIN_TICKS_PER_BEAT
    titles = [(f"track {n}", dict(each.metadata).get("title", "")) for n, each in enumerate(headers, 1)]
    album, tick = Header(tuple(titles), per_beat, style=_shared({each.style for each in headers})), 0
    for tune, (track, _) in zip(tunes, titles, strict=True):
        album = _followed_by(album, tick, tune, track.capitalize())
        tick += tune.length
    if not any(each.metres for each in headers):
        album = replace(album, metres=(), pickup=Fraction(0), triplet_bars=())
    files = {each.manuscript.text: each.manuscript.has_preface for each in headers if each.manuscript}
    kept = album.manuscript or Manuscript("")
    if len(files) == 1 and all(each.manuscript and "track 2" in dict(each.metadata) for each in headers):
        return replace(album, manuscript=kept._replace(text=next(iter(files))))  # It was one album before.
    return replace(album, manuscript=kept._replace(unplaced=kept.unplaced + sum(files.values())))


def _shared(values: set[_Value | None]) -> _Value | None:
    return values.pop() if len(values) == 1 else None


def _followed_by(album: Header, tick: int, tune: Arrangement, name: str) -> Header:
    """A tune with other ticks to the beat gets other metres, so that its bars keep their length."""
    own, scale = tune.header, Fraction(tune.header.ticks_per_beat, album.ticks_per_beat)

    def moved(beat: Fraction) -> Fraction:
        return Fraction(tick, album.ticks_per_beat) + beat * scale

    # A metre starts a bar, so the one after a pickup is stated again.
    starts = {Fraction(0), own.pickup * bool(tick), *(metre.start for metre in own.metres)}
    bars, metres = source_bars(own), []
    for start in sorted(starts):
        _, count, unit = bars.metre_of(bars.number_at(start))
        metres.append(Metre(moved(start), count * scale.numerator, unit * scale.denominator))
    album = replace(
        album, metres=(*album.metres, *metres), pickup=album.pickup if tick else moved(own.pickup)
    )
    skipped = source_bars(album).number_at(moved(own.pickup)) - own.first_bar
    triplet_bars = (bar + skipped for bar in own.triplet_bars if scale == 1 and bar >= own.first_bar)
    headings = dict.fromkeys([Heading(Fraction(0), name), *own.sections])
    before, text = album.manuscript or Manuscript(""), own.manuscript or Manuscript("")
    end = Fraction(tune.length, own.ticks_per_beat)
    remarks = [each._replace(start=moved(each.start)) for each in text.remarks if 0 <= each.start <= end]
    unplaced = before.unplaced + text.unplaced + len(text.remarks) - len(remarks)
    return replace(
        album,
        sections=(*album.sections, *(each._replace(start=moved(each.start)) for each in headings)),
        phrases=(*album.phrases, *map(moved, own.phrases)),
        triplet_bars=(*album.triplet_bars, *triplet_bars),
        manuscript=Manuscript("", remarks=(*before.remarks, *remarks), unplaced=unplaced),
    )
