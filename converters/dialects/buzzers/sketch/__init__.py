"""Reads the melody of an Arduino sketch, by running it.

`tokens`, `expressions`, `declarations` and `statements` read as much C++ as that takes. `runs` runs it on a
`board`, with its `values`, `loops` and `buzzer`. `arrays` guesses the notes where there is no code to run.
`timing` makes beats of the result.
"""

import re
from contextlib import suppress

from converters.dialects.buzzers.sketch.arrays import Melody, find_melodies
from converters.dialects.buzzers.sketch.board import Board
from converters.dialects.buzzers.sketch.runs import notes_in, passage_of, sounding_runs
from converters.dialects.buzzers.sketch.statements import Sketch
from converters.dialects.buzzers.sketch.timing import as_assumed, as_played
from converters.dialects.core.draft import HIGHEST
from converters.dialects.core.source import Source
from converters.dialects.core.tunes import choose_tune
from converters.settings import Settings
from mmml_core.forms.score import Score
from mmml_core.messages.limits import NESTING
from mmml_core.messages.report import Report, failure

_FENCE = re.compile(r"^[ \t]*+(?:```|~~~).*|\[/?code\]", re.MULTILINE)
_TIMERS = re.compile(r"\b(?:delayMicroseconds|_delay_us|OCR\d\w?|ICR\d)\b")
_LONGEST_SIGNAL = 3  # A sketch may beep this often to show that it has started.


def read(data: bytes, settings: Settings, report: Report) -> Score:
    source = Source.decode(data, settings, report)
    try:
        return _read(source, settings.tune)
    except RecursionError:
        raise NESTING.exceeded() from None


def has_melody(text: str, in_folder: bool) -> bool:
    """In a folder, only an array or a run on a basic board counts, so that the folder keeps its songs."""
    with suppress(RecursionError):
        sketch = Sketch(text if in_folder else _unfenced(text), is_basic=in_folder)
        has_array = any(melody.lengths or not melody.is_scale for melody in find_melodies(sketch))
        return has_array or any(sounding_runs(sketch, is_basic=in_folder))
    return False


def _unfenced(text: str) -> str:
    """Only the code of a post that marks it off. No offset moves."""
    pieces = re.split(f"({_FENCE.pattern})", text, flags=re.MULTILINE)
    if len(pieces) == 1:
        return text
    is_cut = len(pieces) % 4 == 3  # One of the fences was not copied, so either side may be the code.
    kept = [at % 4 == 2 or (at % 2 == 0 and (is_cut or "void " in piece)) for at, piece in enumerate(pieces)]
    return "".join(
        piece if keep else re.sub(".", " ", piece) for piece, keep in zip(pieces, kept, strict=True)
    )


def _read(source: Source, tune: int | None) -> Score:
    sketch, report = Sketch(_unfenced(source.text)), source.report
    run = next(sounding_runs(sketch), None)
    melodies = [each for each in find_melodies(sketch) if not (run and each.is_scale and not each.lengths)]
    names = [melody.name for melody in melodies]
    if run and (tune is None or len(melodies) < 2) and not _is_incomplete(run, melodies):
        choose_tune(["the sketch"], tune, report)
        if len(melodies) > 1:
            listed = ", ".join(f"{number} {name}" for number, name in enumerate(names[:8], 1))
            report.note("several-tunes", f"read what the sketch plays; --tune picks one array ({listed})")
        played = next((melody for melody in melodies if passage_of(run, melody)), None)
        _check_run(run, played, sketch, source)
        return as_played(run.buzzer.beeps, run.clock, played, sketch, source)
    if not melodies:
        headers = f"; if its notes are in {' or '.join(sketch.headers)}, paste that in" * bool(sketch.headers)
        raise failure(
            "no-notes", f"found no melody: the sketch plays no known notes, and has no array{headers}"
        )
    melody = melodies[choose_tune(names, tune, report)]
    _check_array(melody, source)
    if passage := next(filter(None, (passage_of(each, melody) for each in sounding_runs(sketch))), None):
        return as_played(*passage, melody, sketch, source)
    if not melody.has_names:
        _admit_guess(melody, bool(sketch.functions), source)
    return as_assumed(melody, sketch, source)


def _is_incomplete(run: Board, melodies: list[Melody]) -> bool:
    """Whether the run missed a longer tune, because input or a library would start or time it."""
    is_doubtful = run.has_gaps or notes_in(run) <= _LONGEST_SIGNAL
    return is_doubtful and any(
        melody.has_names and sum(map(bool, melody.hertz)) > notes_in(run) for melody in melodies[:1]
    )


def _admit_guess(melody: Melody, has_code: bool, source: Source) -> None:
    guess = f"the pitches are a guess: the numbers of {melody.name} were taken as hertz"
    if not has_code:
        source.say("note", "sketch-guess", guess, melody.offset)
    elif _TIMERS.search(source.text) or max(filter(None, melody.hertz)) <= HIGHEST:
        text = (
            f"the sketch's playing could not be followed, and {melody.name} may hold periods, timer counts "
            "or MIDI numbers; write its notes as names such as NOTE_C4"
        )
        raise source.failure("no-notes", text, melody.offset)
    else:
        source.warn("sketch-guess", f"the sketch's playing could not be followed, so {guess}", melody.offset)


def _check_run(run: Board, played: Melody | None, sketch: Sketch, source: Source) -> None:
    if played:
        _check_array(played, source)
    if run.is_cut_short:
        source.report.warn("sketch-input", "the sketch ran for too long, so the tune may be cut short")
    elif run.has_gaps and not (played and None in played.hertz):
        source.report.warn(
            "sketch-input", "some notes or delays depend on what was not run, and were left out"
        )
    if run.took_short_names:
        text = f"{' and '.join(sketch.headers)} was not opened; names such as D4 were taken as those notes"
        source.report.note("sketch-guess", text)


def _check_array(melody: Melody, source: Source) -> None:
    name, notes, lengths = melody.name, melody.hertz, melody.lengths
    if None in notes:
        text = f"note {notes.index(None) + 1} of {name} is not defined in this file; such notes became rests"
        source.warn("sketch-unknown", text, melody.offset)
    if lengths and len(lengths) != len(notes):
        text = f"{name} has {len(notes)} notes but {len(lengths)} lengths; make them agree"
        source.warn("sketch-lengths", text, melody.offset)
