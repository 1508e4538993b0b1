"""The work as the user's board plays it. The roll, the meter and every download come from this."""

from contextlib import suppress
from dataclasses import replace

from converters.mmml.printer import SOURCE
from converters.room import MMML_LIMIT
from converters.target import Summary
from mmconv import recipes, route
from mmconv.options import OptionError, Options, settings_for, target_named
from mmconv.route import Album, ChipSong, Conversion, Track
from mmconv.route.packing import Packer
from mmml_core.forms.program import Program
from mmml_core.machine.chips import CHIPS
from mmml_core.messages.report import ConversionError, Progress, Report
from mmml_core.recipe.kinds import Stage, choices_of


class Heard:
    """`board` is the format that the board takes. An `index` is that of one of the playlist's tunes."""

    def __init__(self, playlist: recipes.Playlist, board: str, progress: Progress | None) -> None:
        self.playlist, self._board, self._target = playlist, board, target_named(board)
        self.conversion = recipes.convert(playlist, board, progress)

    def meter(self) -> Summary:
        """The bytes that are used, and those that there is room for."""
        summary, limit_of = self.conversion.summary, self._target.size_limit
        if "chip" in summary:
            return {"used": summary["image_bytes"], "room": CHIPS[summary["chip"]].usable_flash}
        limit = limit_of(settings_for(self.playlist.options), False) if limit_of else None
        room = (limit and limit.size) if limit_of else self._target.effects_room
        return {"used": summary.get("image_bytes", summary["bytes"]), "room": room}

    def _songs(self, index: int) -> list[ChipSong]:
        """μMML with track marks can have been taken apart into several songs."""
        songs, tracks = self.conversion.songs, self.playlist.tracks
        if len(songs) == len(tracks):
            return [songs[index]]
        return [song for song in songs if song.track.source.path == tracks[index].source.path]

    def song(self, index: int) -> ChipSong:
        first, *others = songs = self._songs(index)
        if not others:
            return first
        joined = route.convert(Album([*map(_as_played, songs)], Options(optimize=False), True), "data")
        track = Track(route.read(joined.written.data, Options()), Options())
        return replace(route.preview(track, SOURCE), report=first.report)

    def given_up(self, index: int) -> list[str]:
        songs, track = self._songs(index), self.playlist.tracks[index]
        losses = [loss for song in songs for loss in song.gave_up]
        is_rearranged = track.source.program and any(song.arranged for song in songs)
        if is_rearranged and not route.preview(track, self._target).arranged:
            return ["the way that it was written", *losses]
        return losses

    def to_edit(self, index: int, progress: Progress | None) -> Program:
        """The tune packed for a person to edit, which may not be its smallest form."""
        if not (song := self.song(index)).arranged:
            return song.program
        packer = Packer(SOURCE, song.track.options, progress)
        return packer.packed(packer.flat(song.arrangement), MMML_LIMIT, Report())

    def written_as(self, to: str, progress: Progress | None) -> Conversion:
        """Formats differ in room and style. Where that would change the music, the board's music is used."""
        if to == self._board:
            return self.conversion
        heard, options = self.conversion.songs, self.playlist.options
        with suppress(ConversionError, OptionError):
            own = recipes.convert(self.playlist, to, progress)
            if [song.arrangement for song in own.songs] == [song.arrangement for song in heard]:
                return own
        keys = choices_of(Options, Stage.END, Stage.PLAY, Stage.NOTATE).keys() - {"chip"}
        kept, tracks = Options(**{key: getattr(options, key) for key in keys}), [*map(_as_played, heard)]
        return route.convert(Album(tracks, kept, self.conversion.album.is_listed), to, progress)


def _as_played(song: ChipSong) -> Track:
    source = replace(song.track.source, content=song.program, messages=())
    return Track(source, Options(stop=song.track.options.stop))
