"""Tells a person's comments from those that mmconv writes, and finds the music that each is about."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from converters.mmml.bar_comments import MACRO_NAME, BarNumbers, without_label
from converters.text import one_line
from mmml_core.forms.header import Heading
from mmml_core.forms.manuscript import Manuscript, Remark
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Program, closing_rests, walk
from mmml_core.messages.report import Place

THE_END = "the end"
_LONGEST_HEADING, _MOST_HEADING_WORDS = 30, 4
_LONGEST_GENERATED = 400
_LETTER = r"[A-Z]{1,2}[0-9']*"
_GENERATED = re.compile(
    rf"% (Channel ([A-D]|[0-9]+)(: .*)?|{THE_END}|Macro [0-9]+: ({MACRO_NAME}|not used)"
    r"|It starts in o[1-6]( or o[1-6])*"
    r"|(Macro [0-9]+: )?(first |[Pp]layed by|channel\b|in\b|bars?\b|pickup|and\b|[A-D0-9]+ in\b|[-0-9,; ])+)"
)
_AT_BAR = re.compile(r"(.*) \(at bar ([0-9]{1,6})\)")
_DECORATION = "%-~=*#_ \t"
_BANNER = re.compile(r"(channel \w+|macros?)?", re.IGNORECASE)
_MUSIC = re.compile(r"(?=.*[0-9<>\[])(?:[-a-gr+#.0-9<>&;@\[\] ]|[ovmtKip]-?[0-9])+")


class Comment(NamedTuple):
    """`command` is the index in its chunk of the first command on its line, or else of the next command."""

    command: int
    text: str
    has_own_line: bool
    place: Callable[[], Place]


def heading_text(name: str) -> str:
    """A letter alone could be mistaken for the name of a channel."""
    return f"Section {name}" if re.fullmatch(_LETTER, name) else one_line(name)


def section_name(remark: Remark) -> str | None:
    """A short comment on a line of its own names a section, unless it is a banner or notes."""
    name = one_line(remark.text).strip(_DECORATION).removesuffix(":")
    if not remark.has_own_line or len(name) > _LONGEST_HEADING or len(name.split()) > _MOST_HEADING_WORDS:
        return None
    if _BANNER.fullmatch(name) or _MUSIC.fullmatch(name):
        return None
    return re.sub(rf"^Section (?={_LETTER}$)", "", name)


def with_manuscript(program: Program, manuscript: Manuscript, comments: Sequence[list[Comment]]) -> Program:
    """Stores the text in the header, with the sections of the channel that names the most."""
    header, bars = program.header, BarNumbers(program.header)
    found = list(_remarks(program, comments, bars)) if any(comments) else []
    remarks = tuple(remark for remark in found if remark)
    # A comment such as "silence", before the closing rests, starts no section.
    timed = zip(program.channels, program.channel_ticks(), strict=True)
    end = max(ticks[closing_rests(channel)] for channel, ticks in timed) if remarks else 0
    named: list[dict[Fraction, str]] = [{} for _ in program.channels]
    for remark in remarks:
        tick = bars.tick(remark.start)
        if tick < end and (name := section_name(remark)):
            if tick and header.metres:  # Without a metre, nobody knows where the bar lines are.
                tick = bars.start_of(bars.led_into(tick))
            named[remark.channel][Fraction(tick, header.ticks_per_beat)] = name
    sections = tuple(sorted(Heading(*each) for each in max(named, key=len).items()))
    manuscript = manuscript._replace(remarks=remarks, unplaced=len(found) - len(remarks))
    return replace(program, header=replace(header, sections=sections, manuscript=manuscript))


def _remarks(
    program: Program, comments: Sequence[list[Comment]], bars: BarNumbers
) -> Iterator[Remark | None]:
    """A macro's comments belong to its first call. Gives None for a comment that is about no music."""
    chunks, channels = program.channels + program.macros, len(program.channels)
    times = dict(enumerate(enumerate(program.channel_ticks())))
    for at, (channel, ticks) in list(times.items()):
        for (op, number, _), tick in zip(chunks[at], ticks, strict=False):
            if op is Op.CALL and channels + number - 1 not in times:
                within = walk(program.macros[number - 1], wavexe=program.wavexe)
                times[channels + number - 1] = channel, [tick + each for each in within]
    for own_chunk, own in enumerate(comments):
        for index, written, has_own_line, _ in own:
            text = without_label(written)
            if not text or _GENERATED.fullmatch(text[:_LONGEST_GENERATED]):
                continue
            chunk = own_chunk
            if index == len(chunks[chunk]) and chunk + 1 < len(chunks):  # It stands before an `@`.
                chunk, index = chunk + 1, 0
            if chunk not in times or (chunk >= channels and _BANNER.fullmatch(text.strip(_DECORATION))):
                yield None
                continue
            channel, ticks = times[chunk]
            tick = ticks[index]
            if moved := _AT_BAR.fullmatch(text):
                text, tick = moved[1], bars.start_of(int(moved[2]))
            beat = Fraction(tick, program.header.ticks_per_beat)
            yield Remark(beat, channel, text[1:], has_own_line and chunk < channels)
