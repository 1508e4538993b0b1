"""Reads μMML source as the original compiler does, and reports the faults which it ignores."""

import re
from bisect import bisect_left
from collections import defaultdict
from functools import partial
from itertools import islice

from converters.mmml.comments import Comment, with_manuscript
from converters.mmml.header import check_tempo, has_preface, read_header
from converters.mmml.in_step import check_in_step
from converters.mmml.structure import build_program
from converters.settings import Settings
from converters.text import decode_text, straightened
from mmml_core.forms.manuscript import Manuscript
from mmml_core.forms.opcodes import LENGTHS, NOTE_NAMES, OPCODES, REST, Op
from mmml_core.forms.program import Command, Program
from mmml_core.messages import limits
from mmml_core.messages.report import LineIndex, Message, Place, Report, Severity, failure

_TOKEN = re.compile(
    r"""\s*(?:(?P<note>[a-g][+\#]?|r)(?:\s*(?P<length>[0-9]+\.?))?
    |(?P<setting>[ov][ \t]*[0-9]*|[\[mti][0-9]*|[Kp][-+]?[0-9]*)
    |(?P<sign>[]&;])|(?P<shift>[<>]+)|(?P<chunk>@)|(?P<comment>%.*)
    |(?P<number>[0-9]+\.?)|(?P<stray>[^\sa-gimoprtvK0-9\[\]&;<>@%?.+\#-]+|\S)|$)""",
    re.VERBOSE,
)
_COMMENT, _CAPITAL = re.compile("%.*"), re.compile("[A-GORTV]")
_WIDE_AT, _WIDE_CODE = "\uff20", re.compile("^[^%\uff05\n]*\uff05?", re.MULTILINE)
_TRIPLETS = ("3", "6", "12", "24", "48")
_OPS = {opcode.symbol: op for op, opcode in OPCODES.items()}
_TICKS = {length.name: ticks for ticks, length in LENGTHS.items()}
_NOTES = {name: value for value, name in enumerate(NOTE_NAMES)} | {"e+": 6, "b+": 1}
_EXAMPLES = {"o": "o4", "v": "v8", "[": "[2", "m": "m1", "t": "t52", "i": "i1", "K": "K-1", "p": "p20"}
FIRST_OCTAVE, FIRST_TICKS = 3, 32
_LONGEST_NUMBER = 8


def read(data: bytes, settings: Settings, report: Report) -> Program:
    limits.SOURCE_SIZE.check(len(data))
    text = decode_text(data, settings.encoding)
    if _WIDE_AT in text and "@" not in _COMMENT.sub("", text):
        text = _WIDE_CODE.sub(lambda code: straightened(code[0]), text)
    return parse(text, settings, report, data)


def parse(text: str, settings: Settings, report: Report, saved: bytes = b"") -> Program:
    """`saved` is the file that the text was decoded from."""
    if len(text) > limits.SOURCE_COMMANDS.most:
        tokens = islice(_TOKEN.finditer(text), limits.SOURCE_COMMANDS.most + 1)
        limits.SOURCE_COMMANDS.check(sum(1 for _ in tokens))
    _refuse_capitals(text)
    opening = read_header(text, report)
    parser = Parser(text, report)
    parser.run(opening.end)
    if not parser.chunks:
        raise failure("no-channels", "no channel found; in μMML each of the four channels opens with @")
    chunks = [tuple(chunk) for chunk in parser.chunks]
    program = build_program(chunks, opening, settings, parser.locate, report)
    check_tempo(program, opening, report)
    comments = list(map(parser.comments_of, range(len(chunks))))
    check_in_step(program, comments[: len(program.channels)], report)
    manuscript = Manuscript(text, saved, has_preface=has_preface(opening.header))
    return with_manuscript(program, manuscript, comments)


def note_places(text: str) -> list[tuple[int, int, int]]:
    """The line, the column and the length of each note and rest, in order. Counting starts at 0."""
    return [
        (number, match.start("note"), match.end() - match.start("note"))
        for number, line in enumerate(text.split("\n"))
        for match in _TOKEN.finditer(line)
        if match["note"]
    ]


def _refuse_capitals(text: str) -> None:
    """Each capital would be ignored, with a message of its own, and no music would be left."""
    code = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
    capitals = list(islice(_CAPITAL.finditer(code), 1000))
    if "@" in code and len(capitals) > 2 * sum(map(code.count, "abcdefgortv")):
        words = "this is in capitals, and μMML is lower case; write all its commands in lower case, except K"
        raise failure("upper-case", words, Place.in_text(text, capitals[0].start()))


def _triplet_advice(length: int) -> str:
    return (
        f"there is no length {length}; for triplets count 24 ticks to the beat: write {length * 4 // 3} "
        "here, 8. for a quarter note and 16. for an eighth, make t a third larger, "
        "and put '% TICKS PER BEAT : 24' at the top"
    )


class Parser:
    """`offsets` has the place in the text of each command of `chunks`."""

    def __init__(self, text: str, report: Report) -> None:
        self.text, self.report = text, report
        self.place = LineIndex(text).place
        self.chunks: list[list[Command]] = []
        self.chunk_offsets: list[int] = []
        self.offsets: list[list[int]] = []
        self.comments: defaultdict[int, list[tuple[int, str]]] = defaultdict(list)  # by chunk, with offsets
        self.octave, self.ticks = FIRST_OCTAVE, FIRST_TICKS
        self.awaits_length = False
        self.chunk_bytes = 0
        self.at = 0

    def run(self, start: int = 0) -> None:
        for match in _TOKEN.finditer(self.text, start):
            kind = match.lastgroup
            if kind == "comment":
                self.comments[max(len(self.chunks) - 1, 0)].append((match.start(kind), match[kind]))
            if kind is None or kind == "comment":
                continue
            kind = "note" if kind == "length" else kind
            self.at, token = match.start(kind), match[kind]
            if kind == "chunk":
                self.open_chunk()
            elif kind == "stray":
                self.stray(token)
            elif not self.chunks:
                self.say("error", "before-channel", "text before the first @; a comment starts with %")
            elif kind == "note":
                self.note(token)
                if match["length"]:
                    self.at = match.start("length")
                    self.length(match["length"])
            else:
                getattr(self, kind)(token)

    def locate(self, chunk: int, index: int | None) -> Place:
        return self.place(self.chunk_offsets[chunk] if index is None else self.offsets[chunk][index])

    def token(self, chunk: int, index: int) -> re.Match[str]:
        """The text of a command, with the groups `note` and `length`, or `shift` for `<` and `>`."""
        match = _TOKEN.match(self.text, self.offsets[chunk][index])
        assert match
        return match

    def comments_of(self, chunk: int) -> list[Comment]:
        """A comment on a line of its own is about the next command."""
        offsets, found = self.offsets[chunk], []
        for at, text in self.comments[chunk]:
            line = self.text.rfind("\n", 0, at) + 1
            index = bisect_left(offsets, line)
            place = partial(self.locate, chunk, index)
            found.append(Comment(index, text.rstrip(), not self.text[line:at].strip(), place))
        return found

    def say(self, severity: Severity, code: str, text: str) -> None:
        if not self.report.is_full(code):
            self.report.add(Message(severity, code, text, self.place(self.at)))

    def open_chunk(self) -> None:
        self.chunks.append([])
        self.offsets.append([])
        self.chunk_offsets.append(self.at)
        self.awaits_length, self.chunk_bytes = False, 0

    def emit(self, command: Command) -> None:
        self.chunks[-1].append(command)
        self.offsets[-1].append(self.at)
        self.chunk_bytes += OPCODES[command.op].size
        self.awaits_length = command.op is Op.NOTE

    def note(self, name: str) -> None:
        name = name.replace("#", "+")
        if name == "b+":
            self.say("warning", "b-sharp", "b+ is the c of the same octave; write >c< for the c above")
        self.emit(Command(Op.NOTE, _NOTES[name], self.ticks))

    def length(self, name: str) -> None:
        plain = name.removesuffix(".")
        if name not in _TICKS and plain in _TICKS:
            mend = "; write two notes, as in c1 c2" if plain == "1" else ""
            self.say("warning", "ignored-dot", f"length {plain} takes no dot, so it is ignored{mend}")
            name = plain
        if name in _TICKS:
            self.ticks = _TICKS[name]
            self.chunks[-1][-1] = Command(Op.NOTE, self.chunks[-1][-1].value, self.ticks)
        else:
            text = f"there is no length {name[:_LONGEST_NUMBER]}; use 1, 2, 4, 8, 16, 32, 64 or 128"
            self.say("error", "bad-length", _triplet_advice(int(plain)) if plain in _TRIPLETS else text)
        self.awaits_length = False

    def number(self, digits: str) -> None:
        if self.awaits_length:
            self.length(digits)
        else:
            self.say("warning", "stray", "this number follows no note and is ignored; remove it")

    def setting(self, token: str) -> None:
        symbol, digits = token[0], token[1:].strip()
        op = _OPS[symbol]
        name, allowed = OPCODES[op].name, OPCODES[op].values or range(0)
        value = int(digits[:_LONGEST_NUMBER]) if digits.strip("+-") else None
        if value is None:
            text = f"'{symbol}' needs its {name} straight after it, as in {_EXAMPLES[symbol]}"
            self.say("error", "missing-number", text)
        elif value not in allowed:
            self.say("error", "out-of-range", f"the {name} must be from {allowed[0]} to {allowed[-1]}")
        if value is not None and value in allowed:
            self.emit(Command(op, value))
            self.octave = value if op is Op.OCTAVE else self.octave
        elif op is Op.LOOP:
            self.emit(Command(op, allowed[0]))  # keeps its ] from being a second error

    def sign(self, symbol: str) -> None:
        if symbol == ";" and self.awaits_length:
            text = "the original compiler needs a length on the note before ';'; write one"
            self.say("warning", "mark-after-note", text)
        self.emit(Command(_OPS[symbol]))

    def shift(self, run: str) -> None:
        octave = self.octave + run.count(">") - run.count("<")
        if octave in (OPCODES[Op.OCTAVE].values or ()):
            self.octave = octave
            self.emit(Command(Op.OCTAVE, octave))
        else:
            text = f"this leads to octave {octave}, as < and > count in the order of the text; write o1 to o5"
            self.say("error", "out-of-range", text)

    def stray(self, token: str) -> None:
        last = self.chunks[-1][-1] if self.awaits_length else None
        if token == "?":
            self.say("note", "position", f"{self.chunk_bytes} bytes into chunk {len(self.chunks)}")
        elif token == "-" and last and last.value != REST:
            name, lower = NOTE_NAMES[last.value], NOTE_NAMES[last.value - 1] if last.value > 1 else "<b>"
            self.say("warning", "flat", f"μMML has no flats, so this plays {name}; write {lower} for {name}-")
        elif token == ".":
            text = "this dot is ignored: one dot may follow a written length, as in c4."
            self.say("warning", "ignored-dot", text)
        elif token in "+#" and last and last.value == REST:
            self.say("warning", "stray", "a rest cannot be sharp, so this is ignored; remove it")
        elif token in "+#":
            self.say("warning", "stray", "this sharp is ignored: write one, straight after the note's letter")
        else:
            mend = "commands are lower case" if token.isupper() else "a comment starts with %"
            self.say("warning", "stray", f"'{token[:20]}' means nothing in μMML and is ignored; {mend}")
