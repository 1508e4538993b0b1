"""The parts that the options name."""

from typing import NamedTuple

from mmml_core.forms.arrangement import VOICES
from mmml_core.forms.score import Score
from mmml_core.messages.report import failure, wrong_choice
from mmml_core.recipe.recipe import Section
from mmml_core.theory.instruments import part_label
from mmml_core.theory.part_names import find_parts

DRUM_CHANNEL = VOICES


class ChosenParts(NamedTuple):
    """Indexes into the score's parts. `pins` gives a pitched part's channel."""

    pitched: tuple[int, ...]
    drums: tuple[int, ...]
    melody: frozenset[int]
    pins: dict[int, int]


def choose_parts(score: Score, recipe: Section) -> ChosenParts:
    sounding = [index for index, part in enumerate(score.parts) if part.notes]
    drums, pitched = ([i for i in sounding if score.parts[i].drums == kind] for kind in (True, False))
    chosen = with_section(score, ChosenParts(tuple(pitched), tuple(drums), frozenset(), {}), recipe)
    if not (chosen.pitched or chosen.drums):
        mend = "keep at least one part" if sounding else "the song is empty"
        raise failure("no-notes", f"there are no notes to arrange: {mend}")
    return chosen


def with_section(score: Score, before: ChosenParts, section: Section) -> ChosenParts:
    """The section's drops and pins are added to those before it, and its melody replaces theirs."""
    dropped = {index for name in section.drop for index in find_parts(score, name, "--drop")}
    pins = _pins(score, section)
    named = find_parts(score, section.melody, "--melody", allows_top=True) if section.names_melody else ()
    melody = frozenset(named)
    gone = {i for i, part in enumerate(score.parts) if part.notes} - {*before.pitched, *before.drums}
    for index in sorted((dropped | gone) & {*melody, *pins}):
        choice = "melody" if index in melody else "pin"
        text = f"{part_label(score, index)} is named by both --drop and --{choice}; remove one"
        raise wrong_choice(choice, "part", text)
    chosen = sorted({*before.pitched, *before.drums} - dropped)
    drums = tuple(index for index in chosen if index in before.drums or pins.get(index) == DRUM_CHANNEL)
    if melody and melody <= set(drums):
        text = f"{part_label(score, min(melody))} is drums; give --melody a pitched part"
        raise wrong_choice("melody", "part", text)
    pitched = tuple(index for index in chosen if index not in drums)
    melody, pins = melody or before.melody - dropped, before.pins | pins
    return ChosenParts(pitched, drums, melody, {index: pins[index] for index in pitched if index in pins})


def _pins(score: Score, section: Section) -> dict[int, int]:
    pins: dict[int, int] = {}
    for name, letter in section.pin.items():
        channel = "ABCD".index(letter.upper())
        for index in find_parts(score, name, "--pin"):
            label = part_label(score, index)
            if score.parts[index].drums and channel != DRUM_CHANNEL:
                raise wrong_choice("pin", "part", f"--pin: {label} is drums, which only channel D plays")
            if pins.setdefault(index, channel) != channel:
                raise wrong_choice("pin", "part", f"--pin: {label} is pinned to two channels; choose one")
    return pins
