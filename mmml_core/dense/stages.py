"""The stages in order, and the choice between the ways to spell a song."""

from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

from mmml_core.dense.checking import check
from mmml_core.dense.decoding import Reading
from mmml_core.dense.encoding import DenseSong, Draft
from mmml_core.dense.events import Channel, cut_into_tunes, played_out
from mmml_core.dense.learning import learn, shaped
from mmml_core.dense.tokens import Spelling
from mmml_core.dense.tracks import track_of
from mmml_core.forms.arrangement import VOICES, Arrangement, TempoChange
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.recipe.recipe import Effort

SHAPED_PLAYER_BYTES = 108
"""What the player takes more if it follows shapes. A test holds this against the built players."""


def dense_form(
    program: Program,
    played: Arrangement,
    stop_tick: int | None,
    depth: int,
    effort: Effort,
    shaped_depth: int = 0,
    tunes: tuple[range, ...] = (),
) -> tuple[DenseSong, list[Reading]]:
    """`played` is what the program plays. The chip sleeps at `stop_tick`.

    Calls nest up to `depth` deep, or `shaped_depth` with shapes, which 0 rules out. With `tunes`, each of
    those stretches of ticks gets channels of its own. Raises CannotHold if the form cannot express the song.
    """
    kinds = _drafts(program, bool(played.intro), stop_tick, tunes, played.tempos)[: 2 if shaped_depth else 1]
    if effort == "max":
        drafts = [draft for kind in kinds for draft in kind]
    else:
        drafts = [min(kind, key=attrgetter("estimate")) for kind in kinds]
    depths = {draft: shaped_depth if draft.spelling.shapes else depth for draft in drafts}
    songs = {draft: draft.encode(depths[draft], effort) for draft in drafts}
    best = min(songs, key=lambda draft: songs[draft].size + SHAPED_PLAYER_BYTES * bool(songs[draft].shapes))
    whole = range(played.length if stop_tick is None else min(played.length, stop_tick))
    return songs[best], check(songs[best], best.spelling, depths[best], played, tunes or [whole])


@lru_cache(1)  # The summary asks again about the same song, for a chip with less RAM.
def _drafts(
    program: Program,
    has_intro: bool,
    stop_tick: int | None,
    tunes: tuple[range, ...],
    tempos: tuple[TempoChange, ...],
) -> list[list[Draft]]:
    """The song by interval and by pitch; and then the same with shapes, if any are worth a trial."""
    channels = played_out(program, has_intro, None if tunes else stop_tick)
    channels = cut_into_tunes(channels, tunes, tempos) if tunes else channels
    kinds = [_by_interval_and_by_pitch(channels, b"")]
    voices = {at: channel for at, channel in enumerate(channels) if at % CHANNELS < VOICES}
    shapes, saved_bits = learn(list(voices.values()))
    if saved_bits > 8 * SHAPED_PLAYER_BYTES:
        joined, table = shaped(list(voices.values()), shapes)
        voices = dict(zip(voices, joined, strict=True))
        kinds.append(_by_interval_and_by_pitch([voices.get(*pair) for pair in enumerate(channels)], table))
    return kinds


def _by_interval_and_by_pitch(channels: Sequence[Channel], shapes: bytes) -> list[Draft]:
    return [
        Draft(Spelling([track_of(channel, by_interval) for channel in channels], by_interval, shapes))
        for by_interval in (True, False)
    ]
