"""The tunes that a listener can pick: one for each program, or for each of its track marks."""

from collections.abc import Sequence
from typing import NamedTuple

from converters.gameboy.channels import share_channels
from converters.gameboy.reach import reachable_notes
from converters.gameboy.registers import Sounds
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.machine.piezo import for_speaker
from mmml_core.machine.player import play
from mmml_core.machine.tracks import split_tracks
from mmml_core.messages.report import Report, failure

MOST_TUNES = 255


class SeatedTune(NamedTuple):
    song: Arrangement
    moments: list[tuple[int, Sounds]]

    def fact(self, key: str) -> str:
        """From the metadata; empty if it is not known."""
        return dict(self.song.header.metadata).get(key, "")


def tunes_of(songs: Program | Sequence[Program], speaker: str | None, report: Report) -> list[SeatedTune]:
    programs = [songs] if isinstance(songs, Program) else songs
    tracks = [for_speaker(track, speaker) for program in programs for track in _tracks(program, report)]
    if len(tracks) > MOST_TUNES:
        text = f"the Game Boy player takes {MOST_TUNES} tunes and the album has {len(tracks):,}; split it"
        raise failure("too-many-tunes", text)
    names = [f"tune {number}, " for number in range(1, len(tracks) + 1)] if len(tracks) > 1 else [""]
    return [
        SeatedTune(track, share_channels(reachable_notes(track, name, report)))
        for track, name in zip(tracks, names, strict=True)
    ]


def _tracks(program: Program, report: Report) -> list[Arrangement]:
    if len(program.channels) != CHANNELS:
        text = f"the Game Boy has {CHANNELS} channels and the song has {len(program.channels)}"
        raise failure("channels", text)
    return split_tracks(program, play(program, report))
