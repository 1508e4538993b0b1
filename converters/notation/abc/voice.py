"""One voice of an ABC tune: turns its notes, chords, rests and marks into sounds in bars."""

from dataclasses import dataclass, field
from fractions import Fraction

from converters.notation.abc.barlines import BarRow
from converters.notation.abc.fields import ALTERS, Signature, parse_length, signature
from converters.notation.abc.scan import NOTE
from converters.notation.drums import drum_key
from converters.notation.perform.ornaments import neighbours
from converters.notation.perform.written import Graces, Instrument, Ornament, WrittenNote, tamed
from mmml_core.theory.pitches import SEMITONES, concert_key

PLAIN = Fraction(1)
"""The factor of a length that nothing changes."""
_MIDDLE_OCTAVE = 4
_TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}


@dataclass
class Style:
    """What fields set. A voice starts with a copy of the header's."""

    key: Signature = field(default_factory=lambda: signature(0))
    metre: tuple[int, int] | None = None
    unit: Fraction | None = None
    name: str = ""
    program: int | None = None
    drum_channel: bool = False
    drum_map: dict[int, int] = field(default_factory=dict)
    clef: str = ""
    octave: int = 0
    transpose: int = 0
    accidentals_reach: str = "pitch"

    @property
    def unit_length(self) -> Fraction:
        """With no L: field, short metres count in sixteenths."""
        is_short = self.metre is not None and 4 * self.metre[0] < 3 * self.metre[1]
        return self.unit or Fraction(1, 4 if is_short else 2)


@dataclass
class Head:
    """A note as written, before it has a place in time. `line` is its letter and octave."""

    line: tuple[str, int]
    alter: int
    factor: Fraction
    tied: bool = False

    @property
    def plain_pitch(self) -> int:
        return 12 * (self.line[1] + 1) + SEMITONES[self.line[0]] + self.alter


class AbcVoice:
    def __init__(self, number: int, style: Style) -> None:
        self.number, self.style, self.row = number, style, BarRow()
        self.staccato = self.accent = self.fermata = False  # These marks belong to the next note.
        self.ornament: Ornament | None = None
        self.graces: list[list[int]] = []  # Each item is a chord, mostly of one note.
        self.accidentals: dict[tuple[str, int], int] = {}
        self._last: list[Head] = []  # A tie or `>` may still change the last note or chord.
        self._last_sounds: list[WrittenNote] = []  # The last note or chord is at the end of this list.
        self._last_length = Fraction(0)
        self._broken = PLAIN
        # Each open tuplet has its ratio and the number of notes left.
        self._tuplets: list[tuple[Fraction, int]] = []

    def head(self, text: str) -> Head:
        match = NOTE.fullmatch(text)
        assert match
        name, marks = match["letter"], match["octaves"]
        line = name.upper(), _MIDDLE_OCTAVE + name.islower() + marks.count("'") - marks.count(",")
        if sign := match["accidental"]:
            alter = ALTERS.get(sign) or round(ALTERS[sign[0]] * parse_length(sign.lstrip("^_=")))
            if self.style.accidentals_reach != "not":
                self.accidentals[self._scope(*line)] = alter
        else:  # A tie carries its accidental over the bar line.
            held = (head.alter for head in self._last if head.tied and head.line == line)
            alter = next(held, self._alter_of(*line))
        return Head(line, alter, parse_length(match["length"]))

    def _scope(self, letter: str, octave: int) -> tuple[str, int]:
        return letter, octave if self.style.accidentals_reach == "octave" else 0

    def _alter_of(self, letter: str, octave: int) -> int:
        return self.accidentals.get(self._scope(letter, octave), self.style.key.alters[letter])

    def pitch(self, head: Head) -> int:
        plain, style = head.plain_pitch, self.style
        if not self._on_drums:
            octaves = style.octave + style.clef.endswith("+8") - style.clef.endswith("-8")
            return plain + style.transpose + 12 * octaves
        by_place = plain if style.drum_channel else drum_key(*head.line, "x" if head.alter else "normal")
        return style.drum_map.get(plain, by_place)

    @property
    def _on_drums(self) -> bool:
        return self.style.drum_channel or self.style.clef.startswith(("perc", "drum"))

    @property
    def _instrument(self) -> Instrument:
        program = None if self._on_drums else self.style.program
        return Instrument(self.number, self.style.name, self._on_drums, program)

    def play(self, heads: list[Head], factor: Fraction) -> None:
        """A note, a chord or, with no heads, a rest. A chord lasts as long as its first note."""
        style, row = self.style, self.row
        unit = _scaled(_scaled(style.unit_length, factor), self._broken)
        for ratio, _ in self._tuplets:
            unit *= ratio
        self._tuplets = [(ratio, left - 1) for ratio, left in self._tuplets if left > 1]
        if not row.time:
            row.bar.metre = style.metre
            row.bar.key = concert_key(style.key.sharps, style.transpose), style.key.minor
        length = _scaled(unit, heads[0].factor) if heads else unit
        self.place_graces(length if heads else Fraction(0))
        instrument = self._instrument
        top = max(heads, key=lambda head: head.plain_pitch, default=None) if self.ornament else None
        for head in heads:
            sound = WrittenNote(
                row.time,
                _scaled(unit, head.factor),
                self.pitch(head),
                instrument,
                str(row.layer),
                head.tied,
                self.staccato,
                self.accent,
                ornament=self._ornament_on(head, is_top=head is top),
            )
            row.bar.sounds.append(sound)
        if self.fermata:
            row.bar.fermatas.add((row.time, length))
        self._last, self._last_sounds = heads, row.bar.sounds
        self._last_length, self._broken, self.ornament = length, PLAIN, None
        self.staccato = self.accent = self.fermata = False
        row.time = tamed(row.time + length)

    def _ornament_on(self, head: Head, is_top: bool) -> Ornament | None:
        """A tremolo shakes a whole chord, and the others decorate its top note. On a drum, all are rolls."""
        if not self.ornament or self.ornament.figure == "tremolo":
            return self.ornament
        if self._on_drums:
            return Ornament("tremolo")
        if not is_top:
            return None
        return Ornament(self.ornament.figure, *neighbours(*head.line, head.alter, self._alter_of))

    def place_graces(self, next_length: Fraction = Fraction(0)) -> None:
        if chords := tuple(tuple(chord) for chord in self.graces if chord):
            row = self.row
            row.bar.graces.append(Graces(row.time, chords, self._instrument, str(row.layer), next_length))
        self.graces = []

    def tie(self) -> None:
        for index, head in enumerate(self._last, -len(self._last)):
            head.tied = True
            self._last_sounds[index] = self._last_sounds[index]._replace(tied=True)

    def break_rhythm(self, signs: str) -> bool:
        """`>` dots the last note and halves the next. False if the bar has no note to change."""
        if not self.row.time:
            return False
        short = Fraction(1, 2 ** len(signs))
        first, self._broken = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
        for index in range(-len(self._last), 0):
            sound = self._last_sounds[index]
            self._last_sounds[index] = sound._replace(length=sound.length * first)
        self.row.time += self._last_length * (first - 1)
        self._last_length *= first
        return True

    def open_tuplet(self, text: str) -> bool:
        """`(p:q:r` puts p notes into the time of q, for the next r notes. False if p is 0."""
        count, time, notes = (int(item or 0) for item in [*text[1:].split(":"), "", ""][:3])
        is_compound = self.style.metre is not None and self.style.metre[0] in (6, 9, 12)
        if count:
            ratio = Fraction(time or _TUPLET_TIMES.get(count, 3 if is_compound else 2), count)
            self._tuplets = [*self._tuplets[-1:], (ratio, notes or count)]
        return count > 0


def _scaled(length: Fraction, factor: Fraction) -> Fraction:
    """Most factors are 1, and multiplying fractions is the slowest part of reading a note."""
    return length if factor == 1 else length * factor
