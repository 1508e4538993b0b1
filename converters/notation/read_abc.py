"""Reads one tune of an ABC file.

music21's reader gives wrong notes for much of the standard (accidentals through the bar, inline
fields, voices, overlays, multi-bar rests), and says nothing, so the text is read here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from converters.notation.abc.barlines import BarRow
from converters.notation.abc.music import MusicReader
from converters.notation.abc.scan import tune_tokens
from converters.notation.perform.order import play_order
from converters.notation.perform.play import perform
from converters.notation.perform.written import Signs, System
from converters.settings import Settings
from converters.text import decode_text
from mmml_core.forms.score import Score
from mmml_core.messages import limits
from mmml_core.messages.report import Report, failure


def read(data: bytes, settings: Settings, report: Report) -> Score:
    text = decode_text(data, settings.encoding)
    tokens = tune_tokens(text, settings.tune, report)
    reader = MusicReader(text, report)
    reader.read(tokens)
    report.raise_errors()
    tune = reader.tune
    rows = list(_merged([voice.row for voice in tune.voices.values() if voice.row.bars]))
    if not rows:
        raise failure("empty", "the tune has no music after its K: field")
    if tune.bpm:
        rows[0].bars[0].tempos.setdefault(Fraction(0), tune.bpm)
    rows[0].bars[0].words[:0] = ((Fraction(0), words) for words in tune.opening_words)
    systems, played = [], 0
    for row in rows:
        systems.append(System(row.bars, _order(row, tune.order, report)))
        played += len(systems[-1].order)
        limits.NOTES.check(played)
    score = perform(systems, settings, report)
    return replace(score, metadata=tuple(tune.metadata), unread=("lyrics",) * tune.has_lyrics)


def _merged(rows: Sequence[BarRow]) -> Iterator[BarRow]:
    """Voices whose bars agree share them, since repeats and jumps are often written in only one."""
    by_lengths: dict[tuple[Fraction, ...], BarRow] = {}
    for row in rows:
        first = by_lengths.setdefault(tuple(bar.length for bar in row.bars), row)
        if first is row:
            yield row
            continue
        is_plain = all(bar.signs == Signs(section=bar.signs.section) for bar in first.bars)
        for bar, other in zip(first.bars, row.bars, strict=True):
            bar.sounds += other.sounds
            bar.graces += other.graces
            bar.dynamics += other.dynamics
            bar.words += other.words
            bar.fermatas |= other.fermatas
            bar.chords = other.chords | bar.chords
            bar.tempos = other.tempos | bar.tempos
            bar.signs = other.signs if is_plain else bar.signs


def _order(row: BarRow, names: str, report: Report) -> list[int]:
    """The bars in playing order: by the header's P: field if the music has parts, after any lead-in."""
    if not names or not row.parts:
        return play_order(row.bars, report)
    parts: dict[str, list[int]] = {}
    for start, end in pairwise(sorted({0, *row.parts, len(row.bars)})):
        order = [start + index for index in play_order(row.bars[start:end], report)]
        parts.setdefault(row.parts.get(start, ""), []).extend(order)
        limits.BARS.check(sum(map(len, parts.values())))
    for name in sorted(set(names) - set(parts)):
        cause = f"the header's P: field plays part {name}, which no P:{name} in the music starts"
        report.warn("abc-part", cause)
    limits.BARS.check(sum(len(parts.get(name, ())) for name in names))
    return [index for name in ("", *names) for index in parts.get(name, ())]
