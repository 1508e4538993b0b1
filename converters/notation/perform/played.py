"""One instrument's notes, as its sounds are played in turn: ties are joined and grace notes fitted in."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

from converters.notation.perform.ornaments import spell_out
from converters.notation.perform.written import Graces, Ornament, WrittenNote
from mmml_core.forms.score import DEFAULT_BPM, Note, Tempo
from mmml_core.messages import limits

_GRACE_LENGTH = Fraction(1, 8)
_LARGEST_CHORD = 16


class PlayedNotes:
    def __init__(self) -> None:
        self._notes: list[Note] = []
        self._ornaments: dict[int, Ornament] = {}  # The keys are indices of notes.
        # The outer key is a pitch and its end, and the inner one a voice.
        self._ties: dict[tuple[int, Fraction], dict[str, int]] = {}
        # This holds the start and the notes of each voice's last chord.
        self._latest: dict[str, tuple[Fraction, list[int]]] = {}
        # This holds the beat and the delay of each voice's last grace notes.
        self._graced: dict[str, tuple[Fraction, Fraction]] = {}

    def add(self, start: Fraction, sound: WrittenNote, velocity: int) -> None:
        begins, written = start, sound.length
        if (graced := self._graced.get(sound.voice)) and graced[0] == start:
            delay = graced[1] if graced[1] < written else written / 2
            begins, written = start + delay, written - delay
        length = written / 2 if sound.staccato and not sound.tied else written
        if waiting := self._ties.get((sound.pitch, start)):
            index = waiting.pop(sound.voice if sound.voice in waiting else next(iter(waiting)))
            held = self._notes[index]
            so_far = begins - held.start
            self._notes[index] = held._replace(length=so_far + length, written=so_far + written)
        else:
            index = len(self._notes)
            self._notes.append(Note(begins, length, sound.pitch, velocity, written))
        if sound.ornament:
            self._ornaments.setdefault(index, sound.ornament)
        latest = self._latest.get(sound.voice)
        chord = latest[1][-_LARGEST_CHORD:] if latest and latest[0] == start else []
        self._latest[sound.voice] = start, [*chord, index]
        if sound.tied:
            self._ties.setdefault((sound.pitch, start + sound.length), {})[sound.voice] = index

    def add_graces(self, beat: Fraction, graces: Graces, velocity: int) -> None:
        """Grace notes take their time from the note before, so the tune stays on the beat.

        They delay the next note instead where the file asks for that, or where there is no time before it.
        """
        _, chord = self._latest.get(graces.voice, (beat, []))
        since = self._notes[chord[-1]].start if chord else Fraction(0)
        graced, count = self._graced.get(graces.voice), len(graces.chords)
        leans = bool(graces.share and graces.next_length)
        is_on_beat = leans or since >= beat or bool(graced and graced[0] == beat)
        room = graces.next_length if is_on_beat else beat - since
        step = _GRACE_LENGTH
        while 0 < room < 2 * step * count:
            step /= 2
        if leans:
            step = room * graces.share / count
        first = beat if is_on_beat else beat - step * count
        for index in chord:
            held = self._notes[index]
            if held.start < first < held.start + (held.written or held.length) <= beat:
                written = first - held.start
                self._notes[index] = held._replace(length=min(held.length, written), written=written)
        self._notes += (
            Note(first + at * step, step, pitch, velocity, step)
            for at, pitches in enumerate(graces.chords)
            for pitch in pitches
        )
        self._graced[graces.voice] = beat, first + step * count - beat

    def spell_out_ornaments(self, tempos: Sequence[Tempo]) -> int:
        """Gives the number of notes that there are then."""
        for index, ornament in self._ornaments.items():
            note = self._notes[index]
            at = bisect_right(tempos, note.start, key=lambda tempo: tempo.start) - 1
            self._notes[index], *others = spell_out(note, ornament, tempos[at].bpm if tempos else DEFAULT_BPM)
            self._notes += others
            limits.NOTES.check(len(self._notes))
        return len(self._notes)

    def notes(self) -> tuple[Note, ...]:
        return tuple(sorted(self._notes, key=lambda note: (note.start, note.pitch)))
