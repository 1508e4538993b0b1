"""What the PLAY strings of every BASIC share: variables, ranges, and playing with no program round them."""

import re
from collections.abc import Sequence

from converters.dialects.basic.speaker import Lookup, Speaker
from converters.dialects.basic.values import POINTER, Value, offsets_of, rounded
from converters.dialects.core.draft import HIGHEST
from converters.dialects.core.lengths import WHOLE
from converters.dialects.core.play import LENGTHS, PlayScanner
from converters.dialects.core.scanner import command, ignored, number, without_spaces
from converters.dialects.core.source import Excerpt
from converters.dialects.core.timed import TimedVoice
from mmml_core.messages.limits import NESTING

LOUDEST = 15
_VARIABLE = rf"(?:[A-Z][A-Z\d.]{{0,40}}[$%!#&]?(?:[(\[][^;]{{1,80}}[)\]])?;|{POINTER})"
NUMBER = rf"(\d+|={_VARIABLE}|)"
SIGNED = rf"([+-]?\d+|={_VARIABLE}|)"
MOST_TOLERATED = 999
"""Files made for other players pass the ranges of GW-BASIC, and mean what they say up to here."""
_REMARK = re.compile(r"\s*(?:['#]|REM\b)", re.IGNORECASE)


class StringScanner(PlayScanner):
    """`variables` looks up what `X` and `=` name; bare strings have none."""

    def __init__(self, voice: TimedVoice) -> None:
        super().__init__(voice)
        self.variables: Lookup | None = None
        self._depth = 0

    def play(self, text: str, offsets: Sequence[int]) -> None:
        self.run(self.scan(*without_spaces(text, offsets)))

    def play_value(self, text: str, offset: int) -> None:
        self.play(text, offsets_of(text, self.source, offset))

    @command(rf"X({_VARIABLE})")
    def _substring(self, name: str) -> None:
        text = self._look_up(name, "")
        if not isinstance(text, str):
            self.error("mml-value", "X plays a string variable, but this is a number; add $ to its name")
            return
        self._depth += 1
        self.source.check(NESTING, self._depth, self.at)
        self.play_value(text, self.at)
        self._depth -= 1

    @command(r"X([A-Z][A-Z\d.]{0,40}\$)(?![(\[])")
    def _unclosed_substring(self, name: str) -> None:
        self.slip("X without a closing semicolon", "add one")
        self._substring(name)

    _separator = ignored(r";+")

    @command(r"([\t|])")
    def _layout(self, char: str) -> None:
        self.slip("a bar line" if char == "|" else "a tab", "use a space")

    def _look_up(self, name: str, unset: Value) -> Value:
        if self.variables:
            return self.variables(name.removesuffix(";"))
        self.warn("mml-variable", f"{name} is a variable, which only a program can set; it is empty here")
        return unset

    def value_of(self, text: str) -> int:
        if text[0] != "=":
            return number(text)
        value = self._look_up(text[1:], 0)
        if isinstance(value, float | int):
            return rounded(value)
        self.error("mml-value", "= stands for a number, but this variable is a string; play it with X")
        return 0

    def length_of(self, text: str) -> int:
        value = self.value_of(text) if text else 0
        if value and self._in_range("a length", value, LENGTHS, (1, MOST_TOLERATED)):
            return WHOLE // value
        return self.length

    def argument(
        self, name: str, text: str, valid: tuple[int, int], tolerated: tuple[int, int] = (1, MOST_TOLERATED)
    ) -> int | None:
        if not text:
            self.error("mml-value", f"{name} needs a number from {valid[0]} to {valid[1]}, or =VARIABLE;")
            return None
        value = self.value_of(text)
        return value if self._in_range(name, value, valid, tolerated) else None

    def _in_range(self, name: str, value: int, valid: tuple[int, int], tolerated: tuple[int, int]) -> bool:
        if valid[0] <= value <= valid[1]:
            return True
        if not tolerated[0] <= value <= tolerated[1]:
            return self.within(name, value, *valid)
        self.slip(f"{value} for {name}", f"keep it from {valid[0]} to {valid[1]}")
        return True


def velocity(volume: int) -> int:
    """The velocity for a volume of 0 to 15. Tandy's -1 is the loudest."""
    return HIGHEST if volume < 0 else round(min(volume, LOUDEST) * HIGHEST / LOUDEST)


def play_lines(speaker: Speaker, scanners: Sequence[StringScanner], expects_lines: bool) -> None:
    """Each line is what follows one PLAY: a string for each voice, with or without quotes."""
    source = speaker.draft.source
    lines = [(start, line) for start, line in source.lines if line.strip()]
    if len(lines) > 1 and not expects_lines:
        text = "PLAY takes no line breaks; each line was read as a PLAY of its own, as in a .ply file"
        source.warn("mml-slip", text, lines[1][0])
    for start, line in lines:
        if _REMARK.match(line):
            source.warn("mml-skipped", "PLAY strings have no comments; this line was skipped", start)
            continue
        speaker.level()
        strings = Excerpt.of(line.replace('"', " "), start).split(",")
        for scanner, string in zip(scanners, strings, strict=False):
            scanner.play(*string)
        if len(strings) > len(scanners):
            extra = start + sum(len(string.text) + 1 for string in strings[: len(scanners)])
            source.error("mml-syntax", f"PLAY takes at most {len(scanners)} strings; remove this one", extra)
