"""The library's functions, and the two objects that pass between them."""

from __future__ import annotations

import io
import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from converters.target import Target
from mmconv import recipes, route
from mmconv.inputs import Input, source_of
from mmconv.options import Options, target_named
from mmconv.score.internal import public_score
from mmconv.score.public import Note, Origin, Part, Score, origin_of
from mmml_core.messages.report import ConversionError, Report, failure

if TYPE_CHECKING:
    import music21

__all__ = ["ConversionError", "Note", "Options", "Part", "Result", "Score", "Song", "convert", "load", "save"]


@dataclass(frozen=True)
class Song:
    """A song that has been read. `format` is the name of the format that it was read as."""

    format: str
    _source: route.Source = field(repr=False)
    _playlist: recipes.Playlist | None = field(default=None, repr=False, compare=False)

    @cached_property
    def score(self) -> Score:
        """Its notes, with repeats played out. Raises ConversionError for μMML that is too long for that."""
        with route.reporting(self._source.path, report := Report(), strict=False):
            if self._playlist and len(self._playlist.sources) > 1:
                raise failure("recipe", "the recipe has several tunes; load one of them with Options(tune=1)")
            return public_score(Origin(self._source, self._source.notes(report), self._playlist))

    def to_mido(self) -> Any:
        """A new `mido.MidiFile`, the same as converting the song to MIDI gives."""
        import mido

        data = convert(self, "midi").data
        try:
            return mido.MidiFile(file=io.BytesIO(data), charset="utf-8")
        except UnicodeDecodeError:  # Lyrics keep the encoding that they came in.
            return mido.MidiFile(file=io.BytesIO(data))

    def to_music21(self) -> music21.stream.Score:
        """A new music21 score. Its notes have their exact offsets and lengths, and it has no measures."""
        from converters.music21_bridge.streams import to_stream

        source = load(convert(self, "midi").data)._source if self._playlist else self._source
        with route.reporting(source.path, report := Report(), strict=False):
            return to_stream(source.notes(report))


@dataclass(frozen=True)
class Result:
    """A finished conversion. `summary` has the keys that `--json` prints for a file."""

    _conversion: route.Conversion = field(repr=False)

    @property
    def summary(self) -> route.Summary:
        return self._conversion.summary

    @property
    def data(self) -> bytes:
        """The whole output. An Arduino sketch, being a folder, comes as a ZIP archive."""
        return self._conversion.written.data


def load(source: Song | Input, options: Options | None = None) -> Song:
    """Reads a path, bytes, an open file, a Score, a `mido.MidiFile` or a music21 stream.

    Raises ConversionError.
    """
    if isinstance(source, Song):
        return source
    if playlist := _playlist_of(source, options or Options()):
        return Song("recipe", playlist.sources[0], playlist)
    read = source_of(source, options or Options())
    return Song(read.format, read)


def convert(song: Song | Input, to: str, options: Options | None = None) -> Result:
    """Converts a Song, or anything that `load` takes, to a format given by name or by extension.

    Raises ConversionError, or ValueError for a format that cannot be written.
    """
    options, target = options or Options(), target_named(to)
    if not (playlist := _playlist_of(song, options, target)):
        source = song._source if isinstance(song, Song) else source_of(song, options, target)
        playlist = recipes.playlist_of_song(source, options)
    return Result(recipes.convert(playlist, to))


def _playlist_of(given: object, options: Options, target: Target | None = None) -> recipes.Playlist | None:
    """The score of a recipe's tune keeps the recipe's choices."""
    if isinstance(given, Song):
        return given._playlist and given._playlist.with_flags(options)
    if isinstance(given, Score) and (origin := origin_of(given)) and origin.playlist:
        return replace(origin.playlist, sources=(source_of(given, options),)).with_flags(options)
    if isinstance(given, str | os.PathLike) and recipes.is_recipe_file(path := os.fspath(given), options):
        return recipes.load([path], options, target)
    return None


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Writes the file whole or not at all, and never over the input. Raises ConversionError."""
    if not isinstance(result, Result):
        example = 'save(convert(song, "midi"), path)'
        raise TypeError(f"save takes what convert returns, as in {example}, not a {type(result).__name__}")
    result._conversion.save(os.fspath(path))
