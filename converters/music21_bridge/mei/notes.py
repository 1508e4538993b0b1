"""Gives each note its pitch, and puts music21's notes on the staves."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from operator import attrgetter
from typing import Any

from music21 import articulations, chord, expressions, key, note, tie

from converters.music21_bridge.mei.layers import Head, Step
from converters.music21_bridge.staves import Event, Staff
from mmml_core.messages import limits

Voices = defaultdict[tuple[str, str], list[Step]]
"""The key is the number of a staff and that of a layer."""

ALTERS = {
    "s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "n": 0, "ns": 1, "nf": -1, "xs": 3, "sx": 3, "ts": 3,
    "tf": -3, "su": 1.5, "sd": 0.5, "fu": -0.5, "fd": -1.5, "nu": 0.5, "nd": -0.5,
    "1qs": 0.5, "3qs": 1.5, "1qf": -0.5, "3qf": -1.5,
}  # fmt: skip
_TIES = {(True, False): "start", (True, True): "continue", (False, True): "stop"}
_FORMS = dict.fromkeys(("pname", "pname.ges"), "[a-gA-G]")
_FORMS |= dict.fromkeys(("oct", "oct.ges", "oct.default", "loc", "pnum"), r"[-+]?\d{1,3}")
_LETTERS = "cdefgab"
_BOTTOM_LINE = 30  # E4, in steps of the scale from C0


def check_pitch(head: Head) -> None:
    """Pitches are worked out after the last bar, when a fault would no longer have a place."""
    if any(head.told.get(name) and not re.fullmatch(form, head.told[name]) for name, form in _FORMS.items()):
        raise ValueError


def put_on_staves(voices: Voices, staves: Mapping[str, Staff], bar_lines: Sequence[Fraction]) -> None:
    """Most files state each note's accidental. In the others, the key and the bar supply it."""
    steps: defaultdict[str, list[Step]] = defaultdict(list)
    for (name, _), voice in voices.items():
        _fill_octaves(voice)
        steps[name] += voice
    altered = [head for name in steps for head in _imply(steps[name], staves[name], bar_lines)]
    if 2 * sum(_stated(head, "accid.ges") is not None for head in altered) > len(altered):
        for head in altered:
            head.implied = 0
    for (name, layer), voice in voices.items():
        staves[name].events += _events(voice, layer)


def _fill_octaves(voice: Sequence[Step]) -> None:
    """A note with no octave has the staff's default, or else that of the note before."""
    octave = "4"
    for head in (head for step in voice for head in step.heads if head.source.tag == "note"):
        octave = head.told.setdefault("oct", head.told["oct.default"] or octave)


def _stated(head: Head, name: str) -> float | None:
    values = (each.get(name, "") for each in (head.source, *head.source.iter("accid")))
    return next((ALTERS[value] for value in values if value in ALTERS), None)


def _imply(steps: list[Step], staff: Staff, bar_lines: Sequence[Fraction]) -> Iterator[Head]:
    """Sets what each note with no printed accidental implies. Yields those that the key or the bar alters."""
    keys = {each.beat: each.element for each in staff.events if isinstance(each.element, key.KeySignature)}
    changes = sorted(keys)
    in_bars: dict[tuple[int, str], float] = {}
    tied: dict[str, float] = {}
    for step in sorted(steps, key=attrgetter("beat")):
        bar, change = bisect_right(bar_lines, step.beat), bisect_right(changes, step.beat)
        for head in (head for head in step.heads if head.source.tag == "note" and head.told.get("pname")):
            letter = head.told["pname"]
            line = letter + head.told["oct"]
            held = tied.pop(line, None)
            if (printed := _stated(head, "accid")) is not None:
                in_bars[bar, line] = printed
            elif held is not None:
                head.implied = held
            else:
                sign = keys[changes[change - 1]].accidentalByStep(letter.upper()) if change else None
                head.implied = in_bars.get((bar, line), sign.alter if sign else 0)
                yield from [head] if head.implied else []
            if {"i", "m"} & set(head.told.get("tie", "")):
                tied[line] = _alter(head)


def _alter(head: Head) -> float:
    stated = (_stated(head, "accid.ges"), _stated(head, "accid"), head.implied)
    return next(each for each in stated if each is not None)


def _events(voice: Sequence[Step], layer: str) -> list[Event]:
    """A sign that repeats plays again what this layer had just before it."""
    events: list[Event] = []
    filled = Fraction(0)
    for step in voice:
        length = step.length or Fraction(0)
        if step.beat < filled and step.heads[0].source.tag != "note":
            continue  # A sign that repeats several bars has filled this time.
        if "Rpt" in step.tag:
            beats = (step.beat - length, step.beat)
            first, last = (bisect_left(events, beat, key=attrgetter("beat")) for beat in beats)
            events += [each._replace(beat=each.beat + length) for each in events[first:last]]
            filled = step.beat + length
            limits.NOTES.check(len(events))
        else:
            sounds = [_sound(head, length) for head in step.heads]
            if "grace" in step.heads[0].told:
                sounds = [chord.Chord([each for each in sounds if each.isNote]).getGrace()]
            shift = int(step.heads[0].told["trans.semi"])
            events += [Event(step.beat, sound, layer, shift) for sound in sounds]
    return events


def _sound(head: Head, length: Fraction) -> Any:
    told, sound = head.told, _pitched(head) if head.source.tag == "note" else note.Rest()
    sound.quarterLength = head.length or length
    sound.expressions = head.marks + [expressions.Fermata()] * ("fermata" in told)
    marks, ties = set(told.get("artic", "").split()), told.get("tie", "")
    sound.articulations = [articulations.Staccato()] if marks & {"stacc", "stacciss", "spicc"} else []
    sound.articulations += [articulations.Accent()] if marks & {"acc", "marc"} else []
    if kind := _TIES.get(("i" in ties or "m" in ties, "t" in ties or "m" in ties)):
        sound.tie = tie.Tie(kind)
    return sound


def _pitched(head: Head) -> Any:
    told = head.told
    letter = told.get("pname.ges") or told.get("pname")
    if not letter and "pnum" in told:
        return note.Note(int(told["pnum"]))
    if told["clef.shape"] == "perc" or (not letter and "loc" in told):
        octave, index = divmod(_BOTTOM_LINE + int(told.get("loc", 0)), len(_LETTERS))
        drum = note.Unpitched(f"{letter}{told['oct']}" if letter else f"{_LETTERS[index]}{octave}")
        drum.notehead = "x" if told.get("head.shape") == "x" else "normal"
        return drum
    if not letter:
        return note.Rest()
    sound = note.Note(letter.upper())
    sound.octave = int(told.get("oct.ges") or int(told["oct"]) + head.octaves)
    sound.pitch.accidental = _alter(head) or None
    return sound
