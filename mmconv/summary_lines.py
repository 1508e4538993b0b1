"""A summary's chief figures in words, for the terminal and the report page."""

from collections.abc import Iterable, Iterator

from converters.target import Summary, Target, bytecode_lines
from mmconv.options import target_named
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP, original_room
from mmml_core.theory.timeline import minutes


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 59.95 else minutes(seconds)


def note_shares(summary: Summary) -> tuple[str, str]:
    """The shares of the source's notes that are played, and that are only heard in a doubling."""
    if not summary.get("notes") or "notes_kept" not in summary:
        return "", ""
    played, kept = (100 * summary[key] // summary["notes"] for key in ("notes_played", "notes_kept"))
    return f"{played}%", f"{kept - played}%"


def _notes(summary: Summary) -> str:
    played, doubled = note_shares(summary)
    text = f"{summary['notes_played']:,} of {summary['notes']:,} played ({played})"
    more = summary["notes_kept"] - summary["notes_played"]
    return f"{text}, {more:,} more heard in a doubling ({doubled})" if more else text


def _chips(names: Iterable[str]) -> str:
    return ", ".join(CHIPS[name].title for name in names)


def _target_of(summary: Summary) -> Target | None:
    return target_named(summary["to"]) if "to" in summary else None


def fit_lines(summary: Summary) -> Iterator[tuple[str, str]]:
    fits, target = summary.get("fits"), _target_of(summary)
    if fits is None or (target and target.form == "score"):
        return
    advice = "" if DEFAULT_CHIP in fits else f" (--chip {DEFAULT_CHIP} simplifies it to fit one)"
    yield "Fits", (_chips(fits) or "no chip") + advice
    if fits and target and target.is_bare_bytecode:
        too_small = _chips(name for name in fits if summary["bytes"] > original_room(name))
        original = f"; μMML's original player has no room on the {too_small}" if too_small else ""
        yield "", f"beside mmconv's plain AVR player{original}"


def figure_lines(summary: Summary) -> Iterator[tuple[str, str]]:
    if any(note_shares(summary)):
        yield "Notes", _notes(summary)
    if "style" in summary:
        yield (
            "Style",
            summary["style"]
            + (f", since no effect of {lost} is left" if (lost := summary.get("style_given_up")) else ""),
        )
    if "seconds" in summary:
        ending = {True: ", then loops", False: ", then stops", None: ""}[summary.get("loops")]
        if "button" in summary:
            ending = ""
        elif "loop_start" in summary:
            ending += f" from {duration(summary['loop_start'])}"
        tempo = "" if "tracks" in summary else f" at {summary['bpm']:g} BPM"
        yield "Length", duration(summary["seconds"]) + tempo + ending
    if "bytes" in summary:
        target = _target_of(summary)
        if target and target.form != "program":
            yield "As μMML", counted(summary["bytes"], "byte")
        else:
            yield from (target.summary_lines if target else bytecode_lines)(summary)
