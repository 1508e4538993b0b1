"""Chooses between the plain and the dense player for a song.

Fitting, the summary and the writer all ask about the same few programs, so the answers are kept. The dense
form is imported where it is used, so that a plain compile starts quickly.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from converters.hex.player import ENTRY_BYTES, LATEST_STOP, MOST_TUNES, Player, Variant, load_player
from converters.hex.stopping import stop_tick, tunes_of
from converters.hex.timing import timing_for
from converters.settings import Settings
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import Program
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP
from mmml_core.machine.drums import DEFAULT_KIT, Kit
from mmml_core.machine.player import play
from mmml_core.messages.report import ConversionError, Message, Report, failure

if TYPE_CHECKING:
    from mmml_core.dense.decoding import Reading
    from mmml_core.dense.encoding import DenseSong
    from mmml_core.recipe.recipe import Effort

_SONGS_KEPT = 4


class Choice(NamedTuple):
    """`dense` is None for the plain player. `size` is the whole image's.

    `tunes` are the ticks that each press plays, if the button is one that plays a tune once.
    """

    player: Player
    dense: DenseSong | None
    size: int
    tunes: tuple[range, ...]


def plain_variant(settings: Settings, is_album: bool) -> Variant:
    """A single tune has nothing to skip to, and nothing to shuffle."""
    button = settings.button if is_album else None if settings.button == "next" else "once"
    return Variant("plain", settings.drums or DEFAULT_KIT, button, settings.speaker)


def plain_choice(program: Program, settings: Settings) -> tuple[Variant, Choice]:
    variant = plain_variant(settings, program.is_album)
    tunes = _tunes(_commands_of(program), variant.kit) if variant.button in ("once", "shuffle") else ()
    if len(tunes) == 1:
        variant = variant._replace(button="once")
    player = load_player(settings.chip or DEFAULT_CHIP, variant, settings.clock)
    return variant, Choice(player, None, len(player.code) + program.size + ENTRY_BYTES * len(tunes), tunes)


def choose(program: Program, settings: Settings) -> Choice:
    """The smallest image that the settings allow. Raises ConversionError if they allow none."""
    chip, (variant, plain) = settings.chip or DEFAULT_CHIP, plain_choice(program, settings)
    if settings.player == "plain":
        return plain
    song = _dense_or_why_not(
        _commands_of(program), chip, settings.clock, variant.kit, settings.effort, plain.tunes
    )
    if isinstance(song, str):
        if settings.player == "auto":
            return plain
        raise failure("player", f"the dense player cannot play this song, since {song}; drop --player dense")
    player = load_player(chip, variant._replace(form="shaped" if song.shapes else "dense"), settings.clock)
    dense = Choice(player, song, len(player.code) + song.size, plain.tunes)
    return dense if settings.player == "dense" or dense.size < plain.size else plain


@lru_cache(_SONGS_KEPT * len(CHIPS))
def _dense_or_why_not(
    program: Program, name: str, clock: int | None, kit: Kit, effort: Effort, tunes: tuple[range, ...]
) -> DenseSong | str:
    chip = CHIPS[name]
    if not chip.call_depth:
        return f"it needs more RAM than the {chip.title} has"
    from mmml_core.dense.timekeeping import keeps_time

    form = _dense_form(program, kit, (chip.call_depth, chip.shaped_call_depth), effort, tunes)
    if isinstance(form, str):
        return form
    song, readings = form
    is_in_time = keeps_time(readings, timing_for(clock or chip.clock).free_cycles, bool(song.shapes))
    return song if is_in_time else f"its notes come faster than the {chip.title} can decode them"


@lru_cache(_SONGS_KEPT)
def _dense_form(
    program: Program, kit: Kit, depths: tuple[int, int], effort: Effort, tunes: tuple[range, ...]
) -> tuple[DenseSong, list[Reading]] | str:
    from mmml_core.dense.stages import dense_form
    from mmml_core.dense.tokens import CannotHold

    if (played := as_played(program)[0]) is None:
        return "it is too long to follow to its end"
    try:
        return dense_form(program, played, stop_tick(played, kit), depths[0], effort, depths[1], tunes)
    except CannotHold as reason:
        return str(reason)


@lru_cache(_SONGS_KEPT)
def _tunes(program: Program, kit: Kit) -> tuple[range, ...]:
    played = _played(program)[0]
    if played is None or played.length > LATEST_STOP:
        raise failure("button", "the song is too long to follow to its end, so it cannot be played once")
    if len(tunes := tunes_of(program, played, kit)) > MOST_TUNES:
        text = f"the button can choose from {MOST_TUNES} tunes, and there are {len(tunes):,}"
        raise failure("button", text)
    return tunes


def as_played(program: Program) -> tuple[Arrangement | None, tuple[Message, ...]]:
    """None for a song that is past the limits of the player model. The chip plays it all the same."""
    return _played(_commands_of(program))


@lru_cache(_SONGS_KEPT)
def _played(program: Program) -> tuple[Arrangement | None, tuple[Message, ...]]:
    report = Report()
    try:
        return play(program, report), report.messages
    except ConversionError:
        return None, ()


def _commands_of(program: Program) -> Program:
    """All that reaches the chip. A song gets its header after fitting, and must still find its answers."""
    return Program(program.channels, program.macros)
