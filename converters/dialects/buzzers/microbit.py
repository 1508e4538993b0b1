"""Reads the tunes of a micro:bit program, in MicroPython or MakeCode: lists such as `["c4:2", "e", "g"]`."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from converters.dialects.buzzers.code import Code, Literal, read_code
from converters.dialects.buzzers.note_names import MIDDLE_OCTAVE, named_pitch
from converters.dialects.core.draft import HIGHEST, PartDraft, ScoreDraft
from converters.dialects.core.lengths import FINE
from converters.dialects.core.scanner import number, pitch_of
from converters.dialects.core.source import Excerpt, Source
from converters.dialects.core.tunes import choose_tune
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report, failure
from mmml_core.theory.pitches import SHARP_NAMES

_NOTE = re.compile(r" *([a-gr-])([#b]?)(\d?)([#b]?)(?::(\d{1,4}))? *", re.IGNORECASE | re.ASCII)
_TICKS = 4  # A beat and a note have this many ticks, until the program says otherwise.
_NAMED = re.compile(r"(\w+)(?: *:[^=\n]{1,20})? *= *[\[(]?\s*$")
_BEATS = {"breve": 64, "double": 32, "whole": 16, "half": 8, "quarter": 4, "eighth": 2, "sixteenth": 1}
_BEAT = r"music\.beat\((?:BeatFraction\.(\w+))?\)"
_STEP = re.compile(
    rf"""set_?tempo\((?P<tempo>[^()]{{0,80}})\)
    |change_?tempo_?by\(\s*+(?P<change>-?\w++)
    |(?:play_?tone|tone_?playable)\(\s*+(?:music\.note_?frequency\()?(?P<tone>[\w.]++)\)?,\s*+{_BEAT}
    |\.rest\({_BEAT}
    |(?:\.play|melody|playable)\(\s*+(?!music\.)(?P<list>\w*+)
    |(?P<block>\b(?:def|function|if|elif|else)\b|=>)""",
    re.VERBOSE | re.IGNORECASE,
)
_OWN_TEMPO = re.compile(r"\s*,\s*(\d+)\s*\)")


class _Phrase(NamedTuple):
    """Notes as they are written. A tempo of 0 is the program's."""

    notes: list[Excerpt]
    name: str = ""
    bpm: int = 0
    ticks: int = _TICKS
    is_string: bool = False


def read(data: bytes, settings: Settings, report: Report) -> Score:
    source = Source.decode(data, settings, report)
    tunes = _find_tunes(source)
    if not tunes:
        raise failure("no-notes", 'there is no list of notes here; one looks like ["c4:4", "e", "g"]')
    names = [tune[0].name or f"line {source.place(tune[0].notes[0].offsets[0]).line}" for tune in tunes]
    voice = PartDraft(ScoreDraft(source), "Melody")
    for phrase in tunes[choose_tune(names, settings.tune, report)]:
        _play(phrase, voice)
    if re.search(r"\bfor\b.{0,80}(?:range\(|\+\+)", read_code(source.text).outline):
        report.note("assumed-time", "the program's loops and pauses are not followed: each call plays once")
    return voice.draft.score()


def has_tune(source: Source) -> bool:
    """Any program may have a list of letters, so it must use `music`, or be little else than notes."""
    words = [note.text for tune in _find_tunes(source) for phrase in tune for note in phrase.notes]
    notes = list(filter(_NOTE.fullmatch, words))
    is_mostly_notes = 6 * sum(map(len, notes)) > len("".join(read_code(source.text).text.split()))
    return 4 * len(notes) > 3 * len(words) and (
        is_mostly_notes or bool(re.search(r"\bmusic\.\w+\(", source.text))
    )


def _find_tunes(source: Source) -> list[list[_Phrase]]:
    """What one block of the program plays, call after call, is a tune. So is each list that none plays."""
    code = read_code(source.text)
    if not code.literals and "(" not in code.text:
        notes = _words(Excerpt.of(code.text))
        return [[_Phrase(notes)]] if notes else []
    lists = dict(_lists(code))
    named = {phrase.name: phrase for phrase in lists.values() if phrase.name}
    # Each variable keeps its first value.
    numbers = dict(re.findall(r"\b(\w++) *= *([0-9]+)", code.outline)[::-1])
    steps = list(_STEP.finditer(code.outline))
    bpm, ticks = next(
        (_tempo(step["tempo"], numbers, 120, _TICKS) for step in steps if step["tempo"]), (120, _TICKS)
    )
    tunes: list[list[_Phrase]] = [[]]
    unplayed = {id(phrase): phrase for phrase in lists.values()}
    for step in steps:
        if step["block"]:
            tunes.append([])
        elif step["tempo"] is not None:
            bpm, ticks = _tempo(step["tempo"], numbers, bpm, ticks)
        elif change := step["change"]:
            amount = change.lstrip("-")
            amount = amount if amount.isdecimal() else numbers.get(amount, "")
            bpm = max(bpm + number(amount) * (-1 if change[0] == "-" else 1), 0) or bpm
        elif step["list"] is None:
            tunes[-1].append(_tone(step, bpm))
        elif phrase := lists.get(code.text.index("(", step.start())) or named.get(step["list"]):
            unplayed.pop(id(phrase), None)
            bpm = phrase.bpm or bpm
            tunes[-1].append(phrase._replace(bpm=bpm, ticks=ticks))
    tunes += [
        [phrase._replace(bpm=phrase.bpm or bpm, ticks=ticks)]
        for phrase in unplayed.values()
        if phrase.notes[1:]
    ]
    return [tune for tune in tunes if any(note.text[0] not in "Rr-" for each in tune for note in each.notes)]


def _words(text: Excerpt) -> list[Excerpt]:
    return [word for word in text.split(r"[\s,\[\]]+") if word.text]


def _lists(code: Code) -> Iterator[tuple[int, _Phrase]]:
    """Each row of strings that are mostly notes, by the place of the last round bracket before it."""
    rows: list[list[Literal]] = [code.literals[:1]]
    for before, literal in pairwise(code.literals):
        if code.text[before.end : literal.start].strip() not in ("", ","):
            rows.append([])
        rows[-1].append(literal)
    for row in filter(None, rows):
        notes = [word for literal in row for word in _words(literal.content)]
        if 4 * sum(bool(_NOTE.fullmatch(note.text)) for note in notes) > 3 * len(notes):
            lead_in = code.text[max(row[0].start - 200, 0) : row[0].start]
            name, call = _NAMED.search(lead_in), re.search(r"\([\s\[(]*$", lead_in)
            tempo = _OWN_TEMPO.match(code.text, row[-1].end)
            phrase = _Phrase(notes, name[1] if name else "", number(tempo[1]) if tempo else 0)
            key = row[0].start - (len(call[0]) if call else 0)
            is_string = len(row) == 1 and not code.text.startswith(".split", row[0].end)
            yield key, phrase._replace(is_string=is_string)


def _tempo(arguments: str, numbers: dict[str, str], bpm: int, ticks: int) -> tuple[int, int]:
    """MicroPython's `set_tempo` takes keywords, and MakeCode's a bare tempo."""
    values = {"bpm": bpm, "ticks": ticks}
    for key, value in re.findall(r"(?:(\w+) *= *)?(\w+)", arguments):
        values[key or "bpm"] = number(value if value.isdecimal() else numbers.get(value, ""))
    return values["bpm"] or bpm, values["ticks"] or ticks


def _tone(step: re.Match[str], bpm: int) -> _Phrase:
    """MakeCode's blocks for one tone or rest, spelt as a list would have it."""
    tone, beats = step["tone"] or "0", (step[4] or step[5] or "whole").lower()
    name = re.sub("(?i)_?sharp", "#", tone.removeprefix("Note."))
    if tone.isdecimal():
        octave, key = divmod(round(pitch_of(max(number(tone), 17))), 12)
        name = f"{SHARP_NAMES[key]}{octave - 1}" if number(tone) else "r"
    text = f"{name}:{_BEATS.get(beats, _BEATS['whole'])}"
    return _Phrase([Excerpt(text, [step.start()] * len(text))], bpm=bpm, ticks=_BEATS["whole"])


def _play(phrase: _Phrase, voice: PartDraft) -> None:
    """The length carries over from note to note. So does the octave, except in one of MakeCode's strings."""
    source, octave, length = voice.draft.source, MIDDLE_OCTAVE, _TICKS
    voice.draft.tempos[voice.now] = phrase.bpm or 120
    for note in phrase.notes:
        if not (match := _NOTE.fullmatch(note.text)):
            text = f"{note.text[:20]!r} is not a note; write a letter or r, any # or b, an octave, and :ticks"
            source.error("mml-syntax", text, note.offsets[0])
            continue
        octave, length = number(match[3], octave), number(match[5] or "", length)
        if match[1] in "Rr-":
            voice.advance(FINE * length // phrase.ticks)
        else:
            pitch = named_pitch(match[1], match[2] + match[4], octave)
            voice.play(min(pitch, HIGHEST), FINE * length // phrase.ticks)
        if phrase.is_string:
            octave = MIDDLE_OCTAVE
