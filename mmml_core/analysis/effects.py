"""Finds the notes that stand for no pitch: General MIDI's sound effects, and a sampler's keyswitches."""

from dataclasses import replace

from mmml_core.forms.score import Part, Score
from mmml_core.messages.report import Place, Report
from mmml_core.theory.instruments import INSTRUMENTS, part_label

_FIRST_EFFECT, _GUNSHOT = 119, 127
_DRUM_KEYS = {115: 76, 116: 36, 117: 45, 118: 38, _GUNSHOT: 38}
"""The drum that is most like a woodblock, a taiko, a tom, a synth drum and a gunshot."""
_MOST_KEYS_OF_A_DRUM = 2
_HIGH_INSTRUMENTS = {40, 41, 56, 59, 64, 65, 68, 69, *range(71, 80)}
_LOWEST_NOTE, _LOWEST_HIGH_NOTE = 21, 36
"""Keyswitches lie under a piano's lowest key or, for a violin or a flute, under C2."""


def without_effects(score: Score, report: Report) -> Score:
    """Each part keeps its place. A song that would have no pitched note left stays as it is."""
    found = {index: heard for index, part in enumerate(score.parts) if (heard := _as_heard(part))}
    parts = tuple(found[index][0] if index in found else part for index, part in enumerate(score.parts))
    if not found or not any(part.notes and not part.drums for part in parts):
        return score
    for index, (_, text) in found.items():
        report.note("not-pitched", text, Place(part=part_label(score, index)))
    return replace(score, parts=parts)


def _as_heard(part: Part) -> tuple[Part, str] | None:
    """The part as it sounds and a sentence about it, or None if its notes are ordinary."""
    if part.drums or not part.notes:
        return None
    keys, program = {note.pitch for note in part.notes}, part.program or 0
    if program >= min(_DRUM_KEYS) and all(
        control.value >= min(program, _FIRST_EFFECT)
        for control in part.controls
        if control.kind == "program" and part.notes[0].start < control.start <= part.notes[-1].start
    ):
        name = INSTRUMENTS[program]
        if program == _GUNSHOT or (program in _DRUM_KEYS and len(keys) <= _MOST_KEYS_OF_A_DRUM):
            strokes = tuple(note._replace(pitch=_DRUM_KEYS[program]) for note in part.notes)
            return replace(part, notes=strokes, drums=True), f"{name} has no pitch, so it counts as a drum"
        if program >= _FIRST_EFFECT:
            return replace(part, notes=()), f"{name} is a sound effect with no pitch, so it is left out"
    floor = _LOWEST_HIGH_NOTE if program in _HIGH_INSTRUMENTS else _LOWEST_NOTE
    if min(keys) >= floor:
        return None
    notes = tuple(note for note in part.notes if note.pitch >= floor)
    switches, highest = len(part.notes) - len(notes), max(key for key in keys if key < floor)
    is_apart = all(note.pitch >= highest + 12 for note in notes)
    if is_apart and (switches <= len(notes) or highest < 12):
        return replace(
            part, notes=notes
        ), f"{switches:,} very low notes are left out as a sampler's keyswitches"
    return None
