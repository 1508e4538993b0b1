"""The opening comment of a song: `% KEY : value` lines."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import Literal, NamedTuple, TypeVar

from converters.text import one_line, printable
from mmml_core.forms.header import PLAIN_TICKS_PER_BEAT, Header
from mmml_core.forms.opcodes import LENGTHS, MAX_CHANNELS, Op
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.forms.score import Key, Metre
from mmml_core.machine.retime import bpm_of, opening_tempo, tempo_for
from mmml_core.messages import limits
from mmml_core.messages.report import Place, Report
from mmml_core.recipe.values import parse_bars
from mmml_core.theory.keys import key_name, metre_name, parse_beats, parse_key, parse_metre
from mmml_core.theory.stretch import TRIPLET_FACTOR, with_triplet_bars, without_triplet_bars

_STYLES: dict[str, Literal["natural", "chiptune"]] = {"natural": "natural", "chiptune": "chiptune"}
_FIELD = re.compile(r"% {0,3}(\w[\w -]{0,40}):(.*)")
_CONTINUATION = re.compile(r"%\s{4}(.*)")
_CHANNEL_PARTS = re.compile(r"^% Channel (?:[A-D]|[0-9]{1,2})(?:: (.*))?$", re.MULTILINE)
_FIRST_CHANNEL_BANNER = re.compile(r"\W*channel (A|1)\b(\W*|: .*)", re.IGNORECASE)
_BPM = re.compile(r"(?<![\w/.])[0-9]{1,5}(\.[0-9]{1,5})?(?![0-9/.])")
_Change = TypeVar("_Change", Metre, Key)
_Value = TypeVar("_Value")


class Opening(NamedTuple):
    """`end` is the offset in the text at which the opening comment's last line ends."""

    header: Header
    channels: int | None
    wavexe: bool
    tempo: tuple[str, Place] | None = None
    end: int = 0


def read_header(text: str, report: Report) -> Opening:
    """Reads the comment lines that open `text`, and the comments that name each channel's parts."""
    written = _opening_lines(text)
    lines = [line.strip() for line in written]
    fields = list(_fields(lines))
    settings = {key: (value, place) for key, value, place in fields if key in _SETTINGS and value}

    def setting(key: str, parse: Callable[[str], _Value | None], example: str) -> _Value | None:
        if key not in settings:
            return None
        value, place = settings[key]
        if (parsed := parse(value)) is None:
            report.warn("header", f"{key.upper()} is ignored; write it like '{example}'", place)
        return parsed

    header = Header(
        metadata=tuple((key, value) for key, value, _ in fields if key not in _SETTINGS and value),
        metres=setting("metre", lambda value: _changes(value, parse_metre), "3/4") or (),
        keys=setting("key", lambda value: _changes(value, parse_key), "Bb major") or (),
        pickup=setting("pickup", parse_beats, "1/2") or Fraction(0),
        first_bar=setting("first bar", lambda value: _number(value, range(1, 10_000)), "5") or 1,
        style=setting("mmconv style", lambda value: _STYLES.get(value.lower()), "natural"),
        channel_parts=tuple(_CHANNEL_PARTS.findall(text)),
        comment="\n".join(lines).strip(),
    )
    if per_beat := setting("ticks per beat", lambda value: _number(value, range(1, 1025)), "32"):
        header = replace(header, ticks_per_beat=per_beat)
    if numbers := setting("triplet bars", _bar_numbers, "5, 9-12"):
        header, _ = with_triplet_bars(header, numbers)
    channels = setting("channels", lambda value: _number(value, range(1, MAX_CHANNELS + 1)), "8")
    wavexe = settings.get("mmml-target", ("",))[0].lower() == "wavexe"
    return Opening(header, channels, wavexe, settings.get("tempo"), len("\n".join(written).rstrip()))


def has_preface(header: Header) -> bool:
    free = [line for line in header.comment.split("\n") if not _FIELD.fullmatch(line)]
    words = any(re.search(r"\w", line) for line in free if line not in _how_to_read(header))
    return words or any(key not in ("title", "source") for key, _ in header.metadata)


def check_tempo(program: Program, opening: Opening, report: Report) -> None:
    """Editing TEMPO changes nothing, so this tells the user which `t` does."""
    if not (opening.tempo and (match := _BPM.search(opening.tempo[0])) and float(match[0])):
        return
    per_beat, actual = program.header.opening_ticks_per_beat, opening_tempo(program)
    wanted = tempo_for(float(match[0]), per_beat)
    # Older releases stated the first t of the text, which is not always the first that is played.
    chunks = program.channels + program.macros
    first = next((each.value for chunk in chunks for each in chunk if each.op is Op.TEMPO), actual)
    error = min(abs(bpm_of(each, per_beat) - Fraction(match[0])) for each in (actual, first))
    if wanted not in (actual, first) and error > 0.5:
        fix = f"write t{wanted} for t{actual} (a larger t is slower), or" if wanted else "no t gives that, so"
        text = f"TEMPO says {match[0]} BPM, but the song opens at {_bpm_text(program)}; {fix} use --tempo"
        report.warn("tempo", f"{text} {match[0]}", opening.tempo[1])


def with_tempo_line(program: Program) -> Program:
    """Brings the TEMPO of the song's own comment up to date."""
    comment = _with_bpm(program.header.comment, program)
    return replace(program, header=replace(program.header, comment=comment))


def _with_bpm(comment: str, program: Program) -> str:
    bpm = _bpm_text(program).removesuffix(" BPM")
    return _line_of("tempo").sub(lambda line: line[1] + _BPM.sub(bpm, line[2], count=1), comment)


def _line_of(key: str) -> re.Pattern[str]:
    return re.compile(rf"^([ \t]*% {{0,3}}{key} *:)(.*)", re.IGNORECASE | re.MULTILINE)


def _bpm_text(program: Program) -> str:
    return f"{float(bpm_of(opening_tempo(program), program.header.opening_ticks_per_beat)):.1f} BPM"


def _opening_lines(text: str) -> list[str]:
    lines = []
    for line in text.split("\n"):
        if ((words := line.strip()) and words[0] != "%") or _FIRST_CHANNEL_BANNER.fullmatch(words):
            break
        lines.append(line)
    return lines


def _fields(lines: Sequence[str]) -> Iterator[tuple[str, str, Place]]:
    for index, line in enumerate(lines):
        if match := _FIELD.fullmatch(line):
            words, after = [match[2]], index + 1
            while after < len(lines) and (more := _CONTINUATION.fullmatch(lines[after])):
                words.append(more[1])
                after += 1
            place = Place(line=index + 1, column=match.start(2) + 2, excerpt=line)
            yield match[1].strip().lower(), one_line(" ".join(words)), place


def _number(text: str, allowed: range) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,4}", text) and int(text) in allowed else None


def _bar_numbers(text: str) -> set[int] | None:
    numbers: set[int] = set()
    for item in set(text.split(",")):
        first, last = parse_bars(item.strip()) or (0, None)
        if last is None or len(numbers) + last - first > limits.BARS.most:
            return None
        numbers.update(range(first, last + 1))
    return numbers


def _changes(text: str, parse: Callable[[str], _Change | None]) -> tuple[_Change, ...] | None:
    changes = []
    for item in text.split(","):
        name, _, beat = item.partition(" after ")
        change, start = parse(name), parse_beats(beat.removesuffix("beats") or "0")
        if change is None or start is None:
            return None
        changes.append(change._replace(start=start))
    return tuple(sorted(changes))


def header_lines(program: Program) -> list[str]:
    """The comment that the song came with, brought up to date, or a new one."""
    header = program.header
    comment = header.comment
    if header.manuscript and not comment:  # The song was arranged afresh.
        comment = _with_bpm(read_header(header.manuscript.text, Report()).header.comment, program)
    if comment:
        return [printable(line.expandtabs()) for line in revised_opening(comment, program).split("\n")]
    metadata = sorted(header.metadata, key=lambda pair: pair[0] != "title")
    fields = [
        *((_safe_key(key), value) for key, value in metadata),
        ("tempo", _bpm_text(program)),
        *_settings(header, len(program.channels), program.wavexe).items(),
    ]
    return [*(_field(key, value) for key, value in fields if value), *_how_to_read(header)]


def revised_opening(comment: str, program: Program) -> str:
    """Changes or adds only the lines that no longer hold for the program."""
    stated = read_header(comment, Report())
    if stated.header.comment != program.header.comment:
        comment = _with_bpm(comment, program)
    old = _settings(stated.header, stated.channels or CHANNELS, stated.wavexe)
    for key, value in _settings(program.header, len(program.channels), program.wavexe).items():
        if value != old[key]:
            comment, found = _line_of(key).subn(rf"\1 {value}".rstrip(), comment)
            comment = comment if found else f"{comment}\n{_field(key, value)}".lstrip("\n")
    if (advice := _how_to_read(program.header)) != (stale := _how_to_read(stated.header)):
        comment = "\n".join([*(line for line in comment.split("\n") if line not in stale), *advice])
    return comment


def _settings(header: Header, channels: int, wavexe: bool) -> dict[str, str]:
    """The values of the lines that say how to read the music. A line with no value is left out."""
    triplet_bars, (header, _) = header.triplet_bars, without_triplet_bars(header)
    return {
        "metre": _list_changes(header.metres, metre_name) or "4/4",
        "key": _list_changes(header.keys, key_name),
        "pickup": str(header.pickup or ""),
        "first bar": str(header.first_bar) if header.first_bar > 1 else "",
        "ticks per beat": str(header.ticks_per_beat),
        "triplet bars": _list_runs(triplet_bars),
        "mmconv style": header.style or "",
        "channels": str(channels) if channels != CHANNELS else "",
        "mmml-target": "wavexe" if wavexe else "",
    }


def _how_to_read(header: Header) -> list[str]:
    """One line for a song, or for its triplet bars, where a quarter note is not written as `4`."""
    ticks = int(header.ticks_per_beat * (TRIPLET_FACTOR if header.triplet_bars else 1))
    notes = {"a quarter note": 1, "an eighth": 2, "a 16th": 4, "a triplet eighth": 3}
    lengths = [
        f"{name} is '{LENGTHS[ticks // share].name}'"
        for name, share in notes.items()
        if ticks % share == 0 and ticks // share in LENGTHS
    ]
    where = "In triplet bars" if header.triplet_bars else "In this song"
    return [f"% {where}, {', '.join(lengths)}"] if lengths and ticks != PLAIN_TICKS_PER_BEAT else []


def _list_runs(numbers: Sequence[int]) -> str:
    """Such as "5, 9-12"."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda n: n[1] - n[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _safe_key(key: str) -> str:
    """A key from another format must not pass for one of the header's own."""
    key = " ".join(re.sub(r"[^\w-]", " ", key).split()).strip("- ")[:30].strip() or "note"
    return f"source {key}" if key in _SETTINGS or _FIRST_CHANNEL_BANNER.fullmatch(key) else key


def _field(key: str, value: str) -> str:
    return f"% {key.upper():<14} : {one_line(value)}"


def _list_changes(changes: Sequence[_Change], name: Callable[[_Change], str]) -> str:
    return ", ".join(name(item) + (f" after {item.start} beats" if item.start else "") for item in changes)


_SETTINGS = {"tempo", *_settings(Header(), CHANNELS, wavexe=False)}
"""The keys that mmconv reads as settings. Any other key is metadata."""
