"""Reads Humdrum's **kern. Each line is one moment, and each column, called a spine, is one voice."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache

from music21 import bar, dynamics, instrument
from music21.humdrum import spineParser

from converters.dialects.core.tunes import choose_tune
from converters.music21_bridge.guard import Unread, quietly, reading
from converters.music21_bridge.staves import Staff, length_of, play
from converters.notation.perform.words import jump_in, target_in
from converters.notation.perform.written import tamed
from converters.settings import Settings
from converters.text import decode_text, one_line
from mmml_core.forms.score import Metre, Score
from mmml_core.messages import limits
from mmml_core.messages.report import Place, Report, failure

_CREDITS = {"OTL": "title", "COM": "composer", "LYR": "lyricist", "LAR": "arranger", "YEC": "copyright"}
_REFERENCE = re.compile(r"!!!(\w{3})[^:]*:(.*)")
_METRE = re.compile(r"\*M(\d{1,3})/(\d{1,3})")
_PRINTED_WORDS = re.compile(r"!LO:TX:(?:[^\t]*?:)?t=([^:\t]*)")
_OTHER_MUSIC = ("mens", "koto", "pitch", "semits", "fret", "MIDI")
_NOTE = re.compile(r"[a-gA-Gr]")
_PITCHED = re.compile(r"[\d.][a-gA-G]")
_LENGTH = re.compile(r"\d+(%\d+)?\.*")
# Kern's M is the upper mordent, where music21 takes the lower. An appoggiatura, P, keeps its written length.
_FOR_MUSIC21 = str.maketrans("mMwW", "wWmM", "Pp/\\LJKk(){}")
_LONGEST_NOTE = 64  # characters


@dataclass
class _Spine:
    """`staves` are those that its notes or dynamics go to. Its last note lasts `until` that beat."""

    kind: str
    staves: list[Staff] = field(default_factory=list)
    voice: str = ""
    until: Fraction = Fraction(0)
    is_ossia: bool = False


def read(data: bytes, settings: Settings, report: Report) -> Score:
    lines = list(enumerate(decode_text(data, settings.encoding).split("\n"), 1))
    limits.EXPANSION.check(len(lines) + data.count(b"\t") + data.count(b" "))
    pieces = list(_pieces(lines))
    if not pieces:
        raise failure("notation", "the file has no **kern spine; mmconv reads no other kind of Humdrum data")
    titles = [f"from line {piece[0][0]}" for piece in pieces]
    piece = pieces[choose_tune(titles, settings.tune, report)]
    limits.BARS.check(sum(line.startswith("=") for _, line in piece) - 1)
    limits.NOTES.check(len(_PITCHED.findall("\n".join(line for _, line in piece if line[:1] not in "!*="))))
    reader = _Reader(report)
    with quietly():
        for number, line in piece:
            reader.take(line, number)
        if reader.spines:
            report.warn("cut-off", "the spines do not end with *-, so the file may be cut off")
        staves = reader.staves[::-1]  # The lowest staff is written first.
        score = play(
            staves,
            reader.bar_lines,
            settings,
            report,
            implies_bar_lines=not reader.bar_lines,
            sections=reader.sections(),
        )
    return replace(score, metadata=tuple(reader.credits.items()), unread=reader.unread.listed())


def _pieces(lines: Sequence[tuple[int, str]]) -> Iterator[Sequence[tuple[int, str]]]:
    """A file may hold several pieces. The comments between two of them belong to the second."""
    ends = [at + 1 for at, (_, line) in enumerate(lines) if set(line.split()) == {"*-"}]
    opened = [at for at, (_, line) in enumerate(lines) if line.lstrip().startswith("**")]
    cuts = [end for end in ends if opened and end <= opened[-1]]
    for start, end in zip([0, *cuts], [*cuts, len(lines)], strict=True):
        if any("**kern" in line.split() for _, line in lines[start:end] if not line.startswith("!")):
            yield lines[start:end]


class _Reader:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.spines: list[_Spine] = []
        self.staves: list[Staff] = []
        self.bar_lines: list[Fraction] = []
        self.credits: dict[str, str] = {}
        self.unread, self._has_struck = Unread(report), False
        self._jumps: list[str] = []
        self._now, self._sharps = Fraction(0), 0
        self._words: list[str] = []
        self._labels: list[tuple[str, Fraction]] = []
        self._expansion: list[str] = []
        self._note = cache(spineParser.hdStringToNote)
        self._setting = cache(spineParser.kernTandemToObject)

    def take(self, line: str, number: int) -> None:
        line = line.strip()
        if not line or line.startswith("!"):
            self._comment(line)
            return
        tokens = re.split("\t+", line)
        if len(tokens) != len(self.spines) and "\t" not in line:  # An editor has turned the tabs to spaces.
            tokens = re.split(" {2,}" if "  " in line and self.spines else " +", line)
        if not self.spines and line.startswith("**"):
            self.spines = [_Spine("") for _ in tokens]
        if len(tokens) != len(self.spines):
            text = (
                f"the line has {len(tokens)} columns for {len(self.spines)} spines; separate them with tabs"
            )
            raise failure("notation", text, Place(number, 1, line))
        at = 0
        for spine, token in zip(self.spines, map(str.strip, tokens), strict=True):
            at = line.find(token, at)
            if token not in (".", "*"):
                with reading(f"'{token[:_LONGEST_NOTE]}'", Place(number, at + 1, line)):
                    self._token(spine, token)
            at += len(token)
        while self._jumps and self.staves and (line.startswith("=") or "*-" in tokens):
            self.staves[0].add(self._now, self._jumps.pop())
        if line.startswith("*"):
            self.spines = list(self._followed(tokens))
            limits.PARTS.check(len(self.spines))
        elif line.startswith("="):
            self.bar_lines.append(self._now)
        elif self._has_struck:  # A line of only grace notes or dynamics takes no time.
            self._has_struck = False
            self._now = min(
                (spine.until for spine in self.spines if spine.until > self._now), default=self._now
            )

    def _comment(self, line: str) -> None:
        """Of the words that are to be printed, only jumps and their targets count. A jump ends its bar."""
        printed = _PRINTED_WORDS.findall(line[:1000])
        self._jumps += filter(jump_in, printed)
        self._words += filter(target_in, printed)
        if (match := _REFERENCE.match(line)) and (value := one_line(match[2])):
            if match[1] in _CREDITS:
                self.credits.setdefault(_CREDITS[match[1]], value)
            elif match[1] == "OMD":  # the movement's name, which is often its tempo
                self._words.append(value)

    def _token(self, spine: _Spine, token: str) -> None:
        if token.startswith("**"):
            self._open(spine, token[2:])
        elif spine.kind == "dynam" and (mark := re.match(r"[mpfsz]+", token)):
            for staff in spine.staves:
                staff.add(self._now, dynamics.Dynamic(mark[0]))
        elif spine.kind != "kern":
            return
        elif token.startswith("*S/") or token in ("*S-", "*Xstrophe"):
            spine.is_ossia = bool(re.fullmatch(r"\*S/(ossia|[2-9])", token))
        elif token.startswith("*"):
            self._interpret(spine.staves[0], token)
        elif token.startswith("="):
            if re.search(":[|!=]|::", token):
                spine.staves[0].add(self._now, bar.Repeat("end"))
            if re.search("[|!=]:|::", token):
                spine.staves[0].add(self._now, bar.Repeat("start"))
        else:
            self._add_notes(spine, token)

    def _open(self, spine: _Spine, kind: str) -> None:
        """Dynamics serve the staves on their left, as far as the last spine of dynamics."""
        spine.kind = kind
        if kind in ("text", "silbe", "lyrics"):
            self.unread.features.add("lyrics")
        elif kind in _OTHER_MUSIC:
            self.unread.warn(f"the **{kind} spine")
        elif kind == "kern":
            spine.staves = [Staff()]
            self.staves += spine.staves
            limits.PARTS.check(len(self.staves))
        elif kind == "dynam":
            served = {id(staff) for other in self.spines if other.kind == kind for staff in other.staves}
            spine.staves = [staff for staff in self.staves if id(staff) not in served]

    def _interpret(self, staff: Staff, token: str) -> None:
        if token.startswith("*>["):
            self._expansion = token[3:].rstrip("]").split(",")
        elif token.startswith("*>") and "[" not in token:
            if (label := (token[2:], self._now)) not in self._labels[-1:]:
                self._labels.append(label)
        elif token.startswith('*I"'):
            staff.name = token[3:]
        elif match := _METRE.match(token):
            breves = 0 if int(match[2]) else 2 ** len(match[2])
            staff.add(self._now, Metre(self._now, int(match[1]) * (breves or 1), int(match[2]) or 1))
        elif re.fullmatch(r"\*(MM.{1,40}|k\[.{0,21}]|[a-gA-G][#-]?:|I[a-z]{1,9})", token):
            setting = self._setting(token)
            if isinstance(setting, instrument.Instrument):
                staff.name, staff.program = staff.name or setting.instrumentName or "", setting.midiProgram
            elif not token.endswith(":") or setting.sharps == self._sharps:
                # A named key counts only if it agrees with the signature, since it may be a remark.
                self._sharps = getattr(setting, "sharps", self._sharps)
                staff.add(self._now, setting)

    def _add_notes(self, spine: _Spine, token: str) -> None:
        staff, lengths = spine.staves[0], []
        while self._words:
            staff.add(self._now, self._words.pop())
        first = _LENGTH.search(token)
        for text in token.split():
            if len(text) > _LONGEST_NOTE or not (first or "q" in text.lower() or _NOTE.search(text)):
                raise ValueError
            # A length with no pitch is a rest. A chord may give its length only once.
            text = text if _NOTE.search(text) else text + "r"
            text = text if _LENGTH.search(text) or not first else first[0] + text
            sound = self._note(text.translate(_FOR_MUSIC21))
            if not spine.is_ossia:
                staff.add(self._now, sound, spine.voice)
            lengths.append(length_of(sound))
        if lengths[0]:
            self._has_struck = True
            spine.until = tamed(self._now + lengths[0])

    def _followed(self, tokens: Sequence[str]) -> Iterator[_Spine]:
        """The spines after a line that splits, joins, swaps, adds or ends some."""
        spines = list(self.spines)
        swapped = [at for at, token in enumerate(tokens) if token == "*x"]
        for left, right in zip(swapped[::2], swapped[1::2], strict=False):
            spines[left], spines[right] = spines[right], spines[left]
        before: _Spine | None = None
        for spine, token in zip(spines, tokens, strict=True):
            if token == "*v" and before:
                before.until, before.is_ossia = max(before.until, spine.until), False
                continue
            before = spine if token == "*v" else None
            if token != "*-":
                yield spine
            if token == "*^":
                yield replace(spine, voice=spine.voice[-8:] + "2")
            elif token == "*+":
                yield _Spine("")

    def sections(self) -> list[tuple[Fraction, Fraction]]:
        """The order of play, if the file lists one such as `*>[A,A,B]`. Otherwise the repeat signs decide."""
        ends = [*(start for _, start in self._labels[1:]), self._now]
        spans = {name: (start, end) for (name, start), end in zip(self._labels, ends, strict=False)}
        if missing := [name for name in self._expansion if name not in spans]:
            self.report.warn("jump", f"the list of sections names '{missing[0][:20]}', which is not there")
            return []
        listed = [spans[name] for name in self._expansion]
        return listed and [(Fraction(0), self._labels[0][1]), *listed]
