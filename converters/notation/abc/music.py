"""Reads an ABC tune's tokens into its voices."""

import re
from collections.abc import Sequence
from fractions import Fraction

from converters.notation.abc.fields import parse_length, plain_text
from converters.notation.abc.scan import Token
from converters.notation.abc.tune import TuneState
from converters.notation.abc.voice import PLAIN, Head
from converters.notation.dynamics import velocity_of
from converters.notation.perform.chords import read_chord_symbol
from converters.notation.perform.words import jump_in
from converters.notation.perform.written import Dynamic, Hairpin, Ornament
from mmml_core.messages import limits
from mmml_core.messages.report import LineIndex, Place, Report, failure

_HAIRPINS: dict[str, Hairpin] = {
    **dict.fromkeys(("crescendo(", "<("), "crescendo"),
    **dict.fromkeys(("diminuendo(", ">("), "diminuendo"),
    **dict.fromkeys(("crescendo)", "<)", "diminuendo)", ">)"), "stop"),
}
_ORNAMENTS = {
    **dict.fromkeys(("trill", "trill("), Ornament("trill")),
    **dict.fromkeys(("mordent", "lowermordent"), Ornament("lower mordent")),
    **dict.fromkeys(("pralltriller", "uppermordent"), Ornament("upper mordent")),
    **dict.fromkeys(("invertedturn", "turnx", "invertedturnx"), Ornament("inverted turn")),
    "turn": Ornament("turn"),
    "roll": Ornament("delayed turn"),
    **{"/" * strokes: Ornament("tremolo", stroke=Fraction(1, 2**strokes)) for strokes in (1, 2, 3)},
}
_LARGEST_CHORD = 128
_MICROTONE = re.compile(r"[\^_]+\d*/")


class MusicReader:
    def __init__(self, text: str, report: Report) -> None:
        self.tune = TuneState(report)
        self._report = report
        self._lines = LineIndex(text)
        self._chord: list[Head] | None = None
        self._in_grace = False
        self._rest_bars = 0

    def read(self, tokens: Sequence[Token]) -> None:
        for token, following in zip(tokens, [*tokens[1:], Token("bar", "|", 0)], strict=True):
            self._token = token
            if token.kind == "field":
                self.tune.apply(token.text[0], token.text[2:], self._place)
            elif token.kind in ("decoration", "words"):
                self._mark(token.text, before_note=following.kind not in ("bar", "field"))
            else:
                self._music(token.kind, token.text)
        self._close_brackets()
        for voice in self.tune.voices.values():
            voice.place_graces()
            voice.row.finish(self._place)

    @property
    def _place(self) -> Place:
        return self._lines.place(self._token.at)

    def _warn(self, cause: str) -> None:
        self._report.warn("abc-syntax", cause, self._place)

    def _music(self, kind: str, text: str) -> None:
        voice = self.tune.voice
        if kind == "bar" and text.startswith("]") and self._chord is not None:  # As in [ceg]|
            self._close_chord(PLAIN)
            text = text[1:]
        match kind:
            case "note":
                if _MICROTONE.match(text):
                    self._report.lose("microtones", "microtones are rounded to semitones")
                self._note(voice.head(text))
            case "rest" if self._chord is None and not self._in_grace:
                self._rest(text)
            case "bar" | "ending" | "overlay":
                self._close_brackets()
                voice.accidentals.clear()
                voice.fermata = False  # Over a bar line, a fermata marks an end and not a pause.
                if voice.row.time:
                    voice.place_graces()
                if kind == "overlay":
                    voice.row.overlay()
                else:
                    voice.row.bar_line(text, self._place)
            case "chord" if self._chord is None:
                self._chord = []
                if self._in_grace:
                    voice.graces.append([])
            case "chord_end" if self._chord is not None:
                self._close_chord(parse_length(text[1:]))
            case "grace" | "grace_end":
                self._in_grace = kind == "grace"
            case "tie" if self._chord:
                self._chord[-1].tied = True
            case "tie" | "broken" if self._in_grace:
                pass
            case "tie":
                voice.tie()
            case "broken" if voice.break_rhythm(text):
                pass
            case "tuplet" if voice.open_tuplet(text):
                pass
            case "too_long":
                cause = f"'{text[:12]}...' is far too long for a note or a sign"
                self._report.error("abc-syntax", cause, self._place)
            case _ if text.startswith('"'):
                self._warn('this " is never closed, so the rest of the bar is left out; close it')
            case _:
                self._warn(f"'{text[:12]}' means nothing here in ABC and is left out")

    def _has_length(self, factor: Fraction) -> bool:
        if not factor:
            self._warn("a length cannot be 0 or be divided by 0, so this is left out")
        return bool(factor)

    def _note(self, head: Head) -> None:
        voice = self.tune.voice
        if self._in_grace:
            if self._chord is None or not voice.graces:
                voice.graces.append([])
            voice.graces[-1].append(voice.pitch(head))
        elif not self._has_length(head.factor):
            return
        elif self._chord is None:
            voice.play([head], PLAIN)
        elif len(self._chord) < _LARGEST_CHORD:
            self._chord.append(head)
        else:
            cause = f"this chord has over {_LARGEST_CHORD} notes; close it with ]"
            raise failure("abc-syntax", cause, self._place)

    def _close_chord(self, factor: Fraction) -> None:
        heads, self._chord = self._chord, None
        if heads and self._has_length(factor):
            self.tune.voice.play(heads, factor)

    def _close_brackets(self) -> None:
        if self._chord is not None or self._in_grace:
            self._warn(f"a {'{' if self._in_grace else '['} before this is never closed; close it")
            self._close_chord(PLAIN)
            self._in_grace = False

    def _rest(self, text: str) -> None:
        """`z` and `x` count in units, `Z` and `X` in bars."""
        voice, factor = self.tune.voice, parse_length(text[1:])
        if not self._has_length(factor):
            return
        if text[0].islower():
            voice.play([], factor)
            return
        self._rest_bars += int(factor)
        limits.BARS.check(self._rest_bars, self._place)
        bar_length = 4 * Fraction(*voice.style.metre or (4, 4))
        for count in range(int(factor)):
            if count:
                voice.row.close_bar(self._place)
            voice.play([], bar_length / voice.style.unit_length)

    def _mark(self, text: str, before_note: bool) -> None:
        """A decoration, or words in quotes. Those that do not change the sound are passed over."""
        voice = self.tune.voice
        row, is_words = voice.row, text.startswith('"')
        name = text[1:-1] if len(text) > 1 else self.tune.symbols.get(text)
        if name is None:
            self._warn(f"'{text}' is not a note, and no U: field gives it a meaning; it is left out")
        elif jump := jump_in(name.lstrip("^_<>@")):
            row.mark_jump(*jump, before_note)
        elif name.lstrip("^_").lower() in ("segno", "coda"):
            row.mark_target("segno" if name.lower().endswith("segno") else "coda", self._place)
        elif is_words:
            if chord := read_chord_symbol(name, voice.style.transpose):
                row.bar.chords.setdefault(row.time, chord)
            else:
                row.bar.words.append((row.time, plain_text(name.lstrip("^_<>@"))))
        elif level := velocity_of(name) or _HAIRPINS.get(name):
            row.bar.dynamics.append(Dynamic(row.time, voice.number, level))
        elif name in _ORNAMENTS:
            voice.ornament = _ORNAMENTS[name]
        else:
            voice.staccato |= name in ("staccato", "wedge")
            voice.fermata |= name in ("fermata", "invertedfermata")
            voice.accent |= name in ("accent", ">", "emphasis", "sfz", "marcato")
