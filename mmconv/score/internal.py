"""Turns the internal Score into the public one, and a public one that was built or changed back."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from mmconv.score.public import (
    LAST_BEAT,
    Note,
    Origin,
    Part,
    Score,
    link_of,
    note_order,
    opening_metre,
    origin_of,
)
from mmconv.score.values import PROGRAMS, exact
from mmml_core.forms import score as forms
from mmml_core.messages import limits
from mmml_core.theory.keys import parse_metre
from mmml_core.theory.tempo import opening_bpm, with_speed
from mmml_core.theory.timeline import COMMON_TIME, Bars, Clock

_ZERO = Fraction(0)


def public_score(origin: Origin) -> Score:
    return Score((_public_part(part, origin) for part in origin.score.parts), _read=origin)


def _public_part(part: forms.Part, origin: Origin) -> Part:
    def unchecked(read: forms.Note) -> Note:
        note = object.__new__(Note)
        vars(note).update(zip(("start", "length", "pitch", "velocity"), read, strict=False), _read=read)
        return note

    program = None if part.drums else part.program
    notes = map(unchecked, part.notes)
    return Part(part.name, notes, drums=part.drums, instrument=program, _read=(part, origin))


def internal_score(score: Score) -> forms.Score:
    """Raises ConversionError for a song that is over a limit."""
    limits.NOTES.check(sum(len(part.notes) for part in score.parts))
    origin = origin_of(score)
    old = origin.score if origin else forms.Score(())
    parts = tuple(_internal_part(part, number) for number, part in enumerate(score.parts, 1))
    new = replace(old, parts=parts)
    if score.bpm != float(opening_bpm(old.tempos)) or not origin:
        new = with_speed(new, (exact(score.bpm) or Fraction(score.bpm)) / opening_bpm(old.tempos))
    if score.metre != opening_metre(old) and (metre := parse_metre(score.metre or "")):
        new = replace(new, metres=(metre,), pickup=new.pickup % metre.bar_length)
    if score.title != dict(old.metadata).get("title"):
        others = (pair for pair in old.metadata if pair[0] != "title")
        new = replace(new, metadata=(*[("title", score.title or "")] * bool(score.title), *others))
    if new == old:
        return old
    if origin:
        new = _with_fitting_end(new, old)
        new = replace(new, keys=()) if _is_transposed(score) else new
    end = min(new.end, LAST_BEAT)
    limits.DURATION.check(Clock(new.tempos).seconds(end))
    limits.BARS.check(Bars(new.metres, new.pickup).number_at(end) - 1)
    return new


def _internal_part(part: Part, number: int) -> forms.Part:
    notes = tuple(map(_internal_note, part.notes))
    old: forms.Part = link[0] if (link := link_of(part)) else forms.Part("", ())
    is_unchanged = len(notes) == len(old.notes) and list(notes) == sorted(old.notes, key=note_order)
    name = part.name or (f"Part {number}" if old.name or not link else "")
    new = replace(old, name=name, notes=old.notes if is_unchanged else notes, drums=part.drums)
    program = None if part.instrument is None else PROGRAMS[part.instrument.casefold()]
    if not part.drums and program != old.program:
        chosen = [] if program is None else [forms.Control(_ZERO, "program", program)]
        new = replace(new, controls=(*chosen, *(each for each in old.controls if each.kind != "program")))
    return new


def _internal_note(note: Note) -> forms.Note:
    """A note of a new length no longer has the length that was written for it."""
    read: forms.Note | None = link_of(note)
    written = read and read.written and (read.written if read.length == note.length else note.length)
    return forms.Note(note.start, note.length, note.pitch, note.velocity, written or (read and read.written))


def _with_fitting_end(new: forms.Score, old: forms.Score) -> forms.Score:
    """A song that has grown must not stop at its old loop, nor a shortened one run on in silence."""
    new_end, old_end = (replace(score, written_end=_ZERO).end for score in (new, old))
    loop_start, loop_end = old.loop or (_ZERO, None)
    if new_end < old_end - (old.metres[-1] if old.metres else COMMON_TIME).bar_length:
        parts = [
            replace(part, controls=_until(part.controls, new_end), texts=_until(part.texts, new_end))
            for part in new.parts
        ]
        tempos, metres, keys = (_until(marks, new_end) for marks in (new.tempos, new.metres, new.keys))
        new = replace(new, parts=tuple(parts), tempos=tempos, metres=metres, keys=keys, written_end=_ZERO)
        new = replace(new, texts=_until(new.texts, new_end))
        loop_end = loop_end if loop_end is not None and loop_end <= new_end else None
    elif new_end > max(old_end, loop_end or _ZERO):
        loop_end = None
    starts = (note.start for part in new.parts for note in part.notes)
    has_notes = old.loop and any(loop_start <= start < (loop_end or new_end) for start in starts)
    return replace(new, loop=(loop_start, loop_end) if has_notes else None)


def _until(marks: tuple[Any, ...], end: Fraction) -> tuple[Any, ...]:
    return tuple(mark for mark in marks if mark.start <= end)


def _is_transposed(score: Score) -> bool:
    """Whether most notes have left the key that the song was read in."""
    notes = (note for part in score.parts if not part.drums for note in part.notes)
    moved = [(note.pitch - read.pitch) % 12 != 0 for note in notes if (read := link_of(note))]
    return 2 * sum(moved) > len(moved)
