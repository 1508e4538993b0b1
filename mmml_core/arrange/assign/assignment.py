"""Gives the notes of a song to the channels.

Each section's choices are applied to the whole song, and only its own bars are used of that take. So a
section changes nothing in other bars.
"""

from collections.abc import Sequence
from dataclasses import replace

from mmml_core.analysis.melody.steadying import steadied
from mmml_core.analysis.melody.tune import LIKELY, Melody
from mmml_core.analysis.song import Analysis
from mmml_core.arrange.assign.importance import make_candidates
from mmml_core.arrange.assign.inversions import lead_voices
from mmml_core.arrange.assign.key import choose_key
from mmml_core.arrange.assign.lines import choose_lines
from mmml_core.arrange.assign.phrases import phrase_starts
from mmml_core.arrange.assign.register import TuneLine, choose_octaves, close_voicing, fold
from mmml_core.arrange.assign.result import Assignment, Take
from mmml_core.arrange.assign.roles import find_roles
from mmml_core.arrange.assign.search import choose_notes
from mmml_core.arrange.assign.seating import seat
from mmml_core.arrange.assign.splicing import joined
from mmml_core.arrange.drums import play_drums
from mmml_core.arrange.excerpts.cutting import transposed_keys
from mmml_core.arrange.excerpts.plan import Excerpt
from mmml_core.arrange.parts import ChosenParts, choose_parts
from mmml_core.arrange.sections import find_passages
from mmml_core.arrange.simplification import Simplification
from mmml_core.arrange.time.quantize import Timed, ended_after, put_on_ticks
from mmml_core.forms.losses import Feature, report_dropped
from mmml_core.forms.score import Score
from mmml_core.messages.report import Report
from mmml_core.recipe.recipe import Recipe
from mmml_core.theory.instruments import part_label
from mmml_core.theory.part_names import TOP_LINE

_KEPT: tuple[Feature, ...] = (
    "loop points",
    "instruments",
    "dynamics",
    "volume changes",
    "pitch bends",
    "sustain pedal",
    "other controllers",
    "comments",
)
"""These are followed as far as a pulse can follow them, or are no part of the music."""


def assign(analysis: Analysis, recipe: Recipe, report: Report, taken: Excerpt | None = None) -> Assignment:
    """A stretch that is `taken` replaces the recipe's bars and excerpt."""
    score = analysis.score
    chosen = choose_parts(score, recipe)
    report_dropped(score, report, "μMML", _KEPT)
    timed = put_on_ticks(analysis, chosen, recipe, report, taken)
    melody = _melody(analysis, chosen, chosen, timed)
    if melody.close_choice and not (score.from_chip or 0 in chosen.pins.values() or recipe.section):
        _report_close_choice(score, *melody.close_choice, report)
    song = _assigned(analysis, recipe, timed, chosen, melody)
    if not (score.from_chip or (score.loop and recipe.follows_loop_points)):
        song = _without_dead_end(song)
    if not recipe.sections:
        return song
    takes: list[Take] = []
    for passage in find_passages(score, recipe, chosen, song.timed, report):
        parts = passage.parts
        take = song if parts == chosen else next((t.song for t in takes if t.passage.parts == parts), None)
        if take is None:
            melody = _melody(analysis, chosen, parts, timed)
            take = _assigned(analysis, recipe, song.timed, parts, melody, song)
        takes.append(Take(passage, take._replace(recipe=replace(recipe, style=passage.style))))
    return joined(song, takes)


def _melody(analysis: Analysis, whole: ChosenParts, parts: ChosenParts, timed: Timed) -> Melody:
    """The tune among the timed notes of these parts. It is found in the whole song, whatever the bars."""
    every_note, _, ruler, _ = analysis.on_ticks(whole.pitched, whole.drums)
    kept = {at: note for at, note in enumerate(every_note) if note.part in parts.pitched}
    notes = tuple(kept.values())
    melody = analysis.melody(notes, parts.melody, ruler.ticks_per_beat)
    if TOP_LINE not in parts.melody:
        phrases = analysis.form_of(whole.pitched, whole.drums, whole.melody).phrases
        melody = steadied(melody, notes, [round(one.start * ruler.ticks_per_beat) for one in phrases])
    places = {at: place for place, at in enumerate(kept)}
    heard = [places[origin] for origin in timed.origins if origin in places]
    found, seconds = ([values[at] for at in heard] for values in (melody.probabilities, melody.seconds))
    # A note that is held over from before the chosen bars must not take the place of the tune's first.
    opening = sum(note.part in parts.pitched for note in timed.notes if not note.start)
    for at in [at for at in range(opening) if found[at] >= LIKELY][:-1]:
        found[at] = 0.0
    return Melody(found, seconds, [melody.beside[at] for at in heard], melody.close_choice)


def _assigned(
    analysis: Analysis,
    recipe: Recipe,
    timed: Timed,
    parts: ChosenParts,
    melody: Melody,
    usual: Assignment | None = None,
) -> Assignment:
    """A take keeps to the key of the `usual` song, and to the octaves of its tune."""
    score, phrases = analysis.score, phrase_starts(timed.header, timed.length)
    notes = {at: note for at, note in enumerate(timed.notes) if note.part in parts.pitched}
    roles = find_roles([*notes.values()], melody.probabilities, score.parts, phrases)
    if usual:
        transposed = usual.transposed
        strokes = (note for note in (*timed.strokes, *timed.notes) if note.part in parts.drums)
        timed = timed._replace(strokes=sorted(strokes, key=lambda stroke: stroke.start))
    else:
        transposed = choose_key(timed.notes, roles) if recipe.may_change_key and not score.from_chip else 0
        keys = transposed_keys(timed.header.keys, recipe.transpose + transposed)
        timed = timed._replace(header=replace(timed.header, keys=keys))
    written = [note.pitch + recipe.transpose + transposed for note in timed.notes]
    candidates = make_candidates(notes, score.parts, melody, roles, [*map(fold, written)])
    if any(note.level for note in timed.notes):
        candidates = [note for note in candidates if note.level]
    candidates = [note.ended_by(timed.length) for note in candidates]
    seating = seat(candidates, parts.pins, keeps_order=score.from_chip and not parts.melody)
    voices = choose_notes(choose_lines(candidates, phrases, seating), seating.band)
    may_lift = bool(parts.melody) or not score.from_chip
    usual_tune = TuneLine(usual.voices).notes if usual else []
    voices = choose_octaves(voices, candidates, written, may_lift, seating.sparse, usual_tune)
    if not seating.sparse:
        voices = lead_voices(voices, candidates, written)
    hits = play_drums(timed.strokes)
    return Assignment(analysis, recipe, timed, candidates, seating, voices, hits, transposed)


def _without_dead_end(song: Assignment) -> Assignment:
    onsets = [
        (note.start, note.start + 1) for notes in (song.candidates, song.timed.strokes) for note in notes
    ]
    timed = ended_after(song.timed, [*onsets, *((n.start, n.pedal_end) for v in song.voices for n in v)])
    return song._replace(timed=timed, candidates=[note.ended_by(timed.length) for note in song.candidates])


def _report_close_choice(score: Score, leader: int, rival: int, report: Report) -> None:
    first, second = (f"{part_label(score, index)}, part {index + 1}" for index in (leader, rival))
    text = f"the tune is taken from {first}, but {second}, came close; --melody {rival + 1} chooses that part"
    report.note("close-melody", text)


def simplified(song: Assignment, levels: Sequence[Simplification]) -> Assignment:
    """The same song, with each voice that is simplified far enough moved into one octave."""
    pairs = zip(song.voices, levels, strict=True)
    return song._replace(
        voices=[
            close_voicing(voice) if level == Simplification.ONE_OCTAVE else voice for voice, level in pairs
        ]
    )
