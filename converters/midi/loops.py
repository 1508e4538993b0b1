"""Finds a game's loop points, in markers or in controllers that MIDI leaves undefined."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from mmml_core.forms.score import Control, Loop, Part, Text
from mmml_core.messages.report import Place, Report
from mmml_core.theory.timeline import Bars

START_MARKER, END_MARKER = "loopStart", "loopEnd"
_GAME_CONTROLLERS = range(110, 120)
_HMI_START, _RPG_MAKER_START = 110, 111
_EMIDI_PAIRS = ((118, 119), (116, 117))
"""The controllers that open and close a loop: of the whole song, and of one track."""
_FOR_EVER = (0, 127)
_START = re.compile(r"loop(start|begin|point|in)?0?|(start|begin)(of)?loop|\[")
_END = re.compile(r"loop(end|stop|out)0?|end(of)?loop|\]")
_NOT_SPELLING = re.compile(r"[\s\0_:=#*<>().-]")


def take_marked_loop(texts: Sequence[Text]) -> tuple[Loop | None, set[Text]]:
    """The loop from the first start to the first end after it, and all the texts that are loop points."""
    names = {text: _NOT_SPELLING.sub("", text.text[:40]).lower() for text in texts if text.kind != "karaoke"}
    has_brackets = {"[", "]"} <= set(names.values())

    def points(pattern: re.Pattern[str]) -> list[Text]:
        return [
            text
            for text, name in names.items()
            if pattern.fullmatch(name)
            and text.kind != "lyric"
            and (name != "loop" or text.kind != "comment")
            and (name not in "[]" or has_brackets)
        ]

    starts, ends = points(_START), points(_END)
    if not starts and not ends:
        return None, set()
    # A section may be named "Loop" in a file that also marks the exact point.
    starts = [text for text in starts if names[text] != "loop"] or starts
    start = min((text.start for text in starts), default=Fraction(0))
    end = min((text.start for text in ends), key=lambda beat: (beat <= start, beat), default=None)
    return (start, end), {*starts, *ends}


def controller_loop(controls: Iterable[Control], parts: Sequence[Part]) -> Loop | None:
    """A sign counts only if it stands at one beat: a controller that keeps changing is a knob."""
    signs = [each for each in controls if each.number in _GAME_CONTROLLERS and each.kind == "control"]
    if not signs or not parts:
        return None
    numbers, values = {sign.number for sign in signs}, {(sign.number, sign.value) for sign in signs}

    def beat_of(number: int) -> Fraction | None:
        beats = {sign.start for sign in signs if sign.number == number}
        return beats.pop() if len(beats) == 1 else None

    for opening, closing in _EMIDI_PAIRS:
        start, end = beat_of(opening), beat_of(closing)
        is_endless = all(value in _FOR_EVER for number, value in values if number == opening)
        if start is not None and end is not None and start < end and is_endless:
            return start, end
    mark = beat_of(_RPG_MAKER_START)
    if mark is None:
        return None
    if numbers == {_RPG_MAKER_START}:
        # Before the first note, EMIDI uses it to name a sound card that must skip the track.
        is_in_song = mark > min(part.notes[0].start for part in parts)
        return (mark, None) if is_in_song or values == {(_RPG_MAKER_START, 0)} else None
    start = beat_of(_HMI_START)
    if numbers == {_HMI_START, _RPG_MAKER_START} and start is not None:
        return (start, mark) if start < mark > max(part.notes[-1].start for part in parts) else None
    return None


def with_stray_start(parts: tuple[Part, ...], loop: Loop) -> tuple[Part, ...]:
    """RPG Maker's sign may be on a channel with no notes, and so in no part. The first part then takes it."""
    if loop[1] is not None or controller_loop((each for part in parts for each in part.controls), parts):
        return parts
    controls = (*parts[0].controls, Control(loop[0], "control", 0, _RPG_MAKER_START))
    return replace(parts[0], controls=tuple(sorted(controls, key=lambda each: each.start))), *parts[1:]


def playable(loop: Loop | None, parts: Sequence[Part], bars: Bars, report: Report) -> Loop | None:
    """The loop, unless no note starts within it."""
    if loop is None:
        return None
    start, end = loop
    place = Place(bar=bars.number_at(start))
    if end is not None and end <= start:
        text = f"the loop ends before it starts, so it is not followed; put {END_MARKER} after {START_MARKER}"
        report.warn("loop-points", text, place)
    elif any(
        start <= note.start and (end is None or note.start < end) for part in parts for note in part.notes
    ):
        return loop
    else:
        report.note(
            "silent-loop", "the loop holds no notes and is not followed; --stop plays a song once", place
        )
    return None
