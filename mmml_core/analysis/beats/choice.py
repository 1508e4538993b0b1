"""Decides whether a song's beats and bars are the file's, the user's, or must be found from the notes."""

from dataclasses import replace
from fractions import Fraction

from mmml_core.analysis.beats.grid import Counting, Grid, own_grid
from mmml_core.analysis.beats.stated import StatedBeats
from mmml_core.analysis.pickup import with_usable_metres
from mmml_core.forms.score import Score
from mmml_core.theory.keys import metre_name
from mmml_core.theory.timeline import COMMON_TIME


def find_grid(score: Score, counting: Counting | None = None) -> Grid:
    if score.barring in ("counted", "tracked") or not any(part.notes for part in score.parts):
        return replace(own_grid(score), is_free=score.barring == "tracked")
    metre, pickup, bpm = counting = counting or Counting()
    score, stated = with_usable_metres(score), StatedBeats(score)
    lag = Fraction(0) if score.from_chip else stated.lag()
    # A MIDI file's metre may be just a default, unless it changes or has a pickup.
    is_assumed = score.barring == "assumed" and len(score.metres) < 2 and not score.pickup
    assumed = metre or (*score.metres, COMMON_TIME)[0]
    needs_bars = (lag != 0 or not stated.marks_bars(assumed)) if is_assumed else not score.metres
    needs_bars &= pickup is None or not (metre or score.metres)
    found = None
    if lag is None or needs_bars:
        from mmml_core.analysis.beats import free, steady
        from mmml_core.analysis.beats.model.network import listen

        guess = listen(score, twice_more=lag is None or score.from_chip)
        found = free.followed(score, guess, counting) if lag is None else None
        if needs_bars and not found:
            found = steady.barred(score, guess, counting, lag or Fraction(0), is_assumed)
    grid = found or own_grid(score, lag or Fraction(0))
    if pickup is not None and pickup != grid.pickup:
        # Stated changes of metre move with the first bar line. Those that were found no longer hold.
        later = (each._replace(start=each.start + pickup - grid.pickup) for each in grid.metres[1:])
        grid = replace(grid, metres=(*grid.metres[:1], *(() if found else later)), pickup=pickup)
    if metre:
        grid = replace(grid, metres=(metre,))
    if lag:
        text = "the notes fall between the file's beats, so the beats are moved to them"
        grid = grid.remarking("grid", text)
    if bpm and not grid.is_free and not (found and score.from_chip and not metre and pickup is None):
        grid = grid.remarking("unused-choice", "--beat is not used, since the beat is known", "warning")
    return _explained(grid, score) if found and (not metre or pickup is None) else grid


def _explained(grid: Grid, score: Score) -> Grid:
    names = ", ".join(dict.fromkeys(map(metre_name, grid.metres)))
    first = min(grid.place(float(part.notes[0].start)) for part in score.parts if part.notes)
    beats = f"{grid.pickup} {'beats' if grid.pickup > 1 else 'beat'}"
    opening = f"with a pickup of {beats}" if first < grid.pickup - 0.1 else f"after {beats} of silence"
    text = f"barred in {names} {opening if grid.pickup else 'with no pickup'}"
    return grid.remarking("metre-guessed", f"{text}; --metre and --pickup change that")
