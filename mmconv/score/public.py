"""The public Score, Part and Note: a small view of the internal forms, checked when a program builds them.

Each keeps a hidden link to what it was read from, which `dataclasses.replace` passes on. Through that link a
changed song keeps all that the public fields do not show, such as its pedal and its changes of tempo.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import InitVar, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsFloat

from mmconv.score.values import exact, listed_up_to, program_of, shown, whole
from mmml_core.forms import score as forms
from mmml_core.messages import limits
from mmml_core.theory.instruments import INSTRUMENTS
from mmml_core.theory.keys import metre_name, parse_metre
from mmml_core.theory.tempo import opening_bpm

if TYPE_CHECKING:
    from mmconv.recipes import Playlist
    from mmconv.route import Source
LAST_BEAT = Fraction(10**15)  # A much larger number would not fit in a float.


class Origin(NamedTuple):
    """The song that was read, its notes, and the recipe that named it."""

    source: Source
    score: forms.Score
    playlist: Playlist | None = None


@dataclass(frozen=True, init=False)
class Note:
    """One note. A wrong value raises ValueError.

    start: quarter notes from the start of the song. Any real number, kept as a Fraction.
    length: how long it sounds, in quarter notes.
    pitch: MIDI's note number, 0 to 127, where 60 is middle C. For drums, the General MIDI key.
    velocity: how hard it is struck, 1 to 127.
    """

    start: Fraction
    length: Fraction
    pitch: int
    velocity: int
    _read: InitVar[forms.Note | None] = None

    def __init__(
        self,
        start: SupportsFloat,
        length: SupportsFloat,
        pitch: SupportsFloat,
        velocity: SupportsFloat = forms.DEFAULT_VELOCITY,
        *,
        _read: forms.Note | None = None,
    ) -> None:
        begins, lasts, key, force = exact(start), exact(length), whole(pitch), whole(velocity)
        if begins is None or begins < 0:
            fault = "start must be a number of quarter notes, 0 or more"
        elif lasts is None or lasts <= 0:
            fault = "length must be a number of quarter notes, more than 0"
        elif key not in range(128):
            fault = "pitch must be a whole MIDI note number from 0 to 127"
        elif force not in range(1, 128):
            fault = "velocity must be a whole number from 1 to 127"
        else:
            vars(self).update(start=begins, length=lasts, pitch=key, velocity=force, _read=_read)
            return
        raise ValueError(f"{_note_text(start, length, pitch, velocity)}: {fault}")

    def __repr__(self) -> str:
        return _note_text(self.start, self.length, self.pitch, self.velocity)


@dataclass(frozen=True, init=False)
class Part:
    """The notes of one player, which may overlap.

    name: what options such as `melody` call it.
    notes: any iterable of Note, in any order. They are kept as a tuple, sorted by start and pitch.
    drums: whether the pitches are General MIDI's drum keys.
    instrument: a General MIDI name such as "Flute", or its program number from 0. Kept as the name.
    """

    name: str
    notes: tuple[Note, ...]
    drums: bool
    instrument: str | None
    _read: InitVar[tuple[forms.Part, Origin] | None] = None

    def __init__(
        self,
        name: str = "",
        notes: Iterable[Note] = (),
        *,
        drums: bool = False,
        instrument: str | int | None = None,
        _read: tuple[forms.Part, Origin] | None = None,
    ) -> None:
        if not isinstance(name, str):
            raise ValueError(f"a part's name must be text, not {shown(name)}; write Part(notes=...)")
        if drums not in (True, False):
            raise ValueError(f"part {name!r}: drums must be True or False")
        listed = sorted(listed_up_to(notes, Note, f"part {name!r}: note", limits.NOTES), key=note_order)
        named = None if instrument is None else INSTRUMENTS[program_of(instrument, name)]
        vars(self).update(name=name, notes=tuple(listed), drums=bool(drums), instrument=named, _read=_read)

    def __repr__(self) -> str:
        kind = ", drums=True" if self.drums else f", instrument={self.instrument!r}" * bool(self.instrument)
        return f"Part(name={self.name!r}, notes=<{len(self.notes):,} notes>{kind})"


@dataclass(frozen=True, init=False)
class Score:
    """A song as notes. What is left out is taken from the song that the parts came from, if there is one.

    parts: any iterable of Part, kept as a tuple.
    bpm: the opening tempo in quarter notes a minute, 120 unless given. Later changes keep their ratio to it.
    metre: the opening time signature, such as "3/4", or None. A new one holds for the whole song.
    title: the song's name, or None.
    """

    parts: tuple[Part, ...]
    bpm: float
    metre: str | None
    title: str | None
    _read: InitVar[Origin | None] = None

    def __init__(
        self,
        parts: Iterable[Part] = (),
        *,
        bpm: SupportsFloat | None = None,
        metre: str | None = None,
        title: str | None = None,
        _read: Origin | None = None,
    ) -> None:
        listed = tuple(listed_up_to(parts, Part, "part", limits.PARTS))
        origin = _read or next((link[1] for part in listed if (link := link_of(part))), None)
        old = origin.score if origin else forms.Score(())
        tempo = opening_bpm(old.tempos) if bpm is None else exact(bpm)
        if tempo is None or tempo <= 0 or (tempo > 10_000 and float(tempo) != float(opening_bpm(old.tempos))):
            raise ValueError(f"bpm must be a number above 0 and up to 10,000, not {shown(bpm)}")
        if metre not in (None, opening_metre(old)) and not (isinstance(metre, str) and parse_metre(metre)):
            raise ValueError(f"metre cannot be {shown(metre)}; write it like '3/4'")
        if not isinstance(title, str | None):
            raise ValueError(f"title must be text, not {shown(title)}")
        vars(self).update(
            parts=listed,
            bpm=float(tempo if bpm is None else bpm),
            metre=metre or opening_metre(old),
            title=dict(old.metadata).get("title") if title is None else title,
            _read=origin,
        )


def link_of(public: Note | Part | Score) -> Any:
    return vars(public)["_read"]


def origin_of(score: Score) -> Origin | None:
    origin: Origin | None = link_of(score)
    return origin


def opening_metre(score: forms.Score) -> str | None:
    return metre_name(score.metres[0]) if score.metres else None


def note_order(note: Note | forms.Note) -> tuple[float, Fraction, int, Fraction, int]:
    """The float comes first only because comparing fractions is slow."""
    return float(min(note.start, LAST_BEAT)), note.start, note.pitch, note.length, note.velocity


def _note_text(start: object, length: object, pitch: object, velocity: object) -> str:
    values = {"start": start, "length": length, "pitch": pitch, "velocity": velocity}
    return f"Note({', '.join(f'{name}={shown(value)}' for name, value in values.items())})"
