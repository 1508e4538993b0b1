"""Joins recipes to their songs, and works out each tune's options."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from converters.target import Target
from mmconv.options import Options, flags_given
from mmconv.recipes.form import OUTPUT_CHOICES, Choices, RecipeFile, Tune, layered, with_keys_for_flags
from mmconv.recipes.parts import complaint, named_parts, parts_among, without_parts
from mmconv.recipes.places import KeyPath
from mmconv.route import Source, Track
from mmml_core.messages.report import NOWHERE, ConversionError, Message, Place, failure

SongReader = Callable[[str, Options, Target | None], Source]
"""Gives the song for a recipe's `file`, or raises ConversionError."""


_CAUSES = {
    "no-such-tune": ("tune",),
    "no-notes": ("bars", "drop"),
    "does-not-fit": ("max_bytes", "optimize", "unpack"),
}
"""The keys that can cause an error with this code. Other errors name their choice, or have it for a code."""


class Entry(NamedTuple):
    """One tune of a recipe. A song that was given without a recipe has one with nothing else in it."""

    recipe: RecipeFile
    position: int = 0
    is_bare: bool = False

    @property
    def tune(self) -> Tune:
        return self.recipe.tunes[self.position]

    def choices(self, flags: Choices) -> Choices:
        return layered(self.recipe.choices, self.tune.choices, self.flags(flags))

    def flags(self, flags: Choices) -> Choices:
        """`--from recipe` is about the recipe itself, and so is `--tune` if it has several."""
        is_used = {"from_format": flags.get("from_format") == "recipe", "tune": len(self.recipe.tunes) > 1}
        return {key: value for key, value in flags.items() if not is_used.get(key)}

    def place(self, path: KeyPath, word: object = None) -> Place:
        is_shared = path[0] in self.recipe.choices and path[0] not in self.tune.choices
        return self.recipe.places.of(path if is_shared else ("tune", self.position, *path), word)


@dataclass(frozen=True)
class Playlist:
    """Songs that are ready to convert. `options` are those of the whole output."""

    tracks: tuple[Track, ...]
    options: Options
    is_album: bool
    entries: tuple[Entry, ...]
    sources: tuple[Source, ...]
    """The songs as they were read, without the warnings about their choices."""
    flags: Choices
    resolved_recipes: tuple[str, ...] = ()

    @property
    def is_one_recipe(self) -> bool:
        return all(entry.recipe is self.entries[0].recipe and not entry.is_bare for entry in self.entries)

    @property
    def files(self) -> tuple[str, ...]:
        return (*self.resolved_recipes, *(song.resolved_path for song in self.sources if song.resolved_path))

    def with_flags(self, flags: Options) -> Playlist:
        """The same songs, which are not read again, under other flags."""
        again = assemble(self.entries, self.sources, flags, self.is_album)
        return replace(again, resolved_recipes=self.resolved_recipes)


def playlist(
    recipe: RecipeFile, song_for: SongReader, flags: Options | None = None, target: Target | None = None
) -> Playlist:
    flags = flags or Options()
    entries = entries_of(recipe, flags)
    is_album = len(entries) > 1 or recipe.album
    sources = [read_song(entry, song_for, flags, target, is_album) for entry in entries]
    return assemble(entries, sources, flags, is_album)


def playlist_of_song(source: Source, flags: Options) -> Playlist:
    entry = Entry(RecipeFile(tunes=(Tune(source.path or ""),)), is_bare=True)
    return assemble([entry], [source], flags, is_album=False)


def entries_of(recipe: RecipeFile, flags: Options) -> list[Entry]:
    entries = [Entry(recipe, position) for position in range(len(recipe.tunes))]
    if not entries:
        raise failure("recipe", "the recipe names no tune", file=recipe.name)
    if flags.tune is None or len(entries) == 1:
        return entries
    if flags.tune > len(entries):
        text = f"there is no tune {flags.tune}: the recipe holds {len(entries)}, counted from 1"
        raise failure("tune", text, file=recipe.name)
    return [entries[flags.tune - 1]]


def read_song(
    entry: Entry, song_for: SongReader, flags: Options, target: Target | None, is_album: bool
) -> Source:
    if is_album and target:
        target = target.for_album()
    with _blaming(entry, flags_given(flags)):
        return song_for(entry.tune.file, Options(**entry.choices(flags_given(flags))), target)


def assemble(
    entries: Sequence[Entry],
    sources: Sequence[Source],
    flags: Options,
    is_album: bool,
    parts_elsewhere: Collection[str] = (),
) -> Playlist:
    """`parts_elsewhere` are names from the flags that other files of a batch have."""
    given = flags_given(flags)
    names = {name for entry in entries for _, name in named_parts(entry.recipe.choices)}
    names |= {name for _, name in named_parts(given)}
    somewhere = set(parts_elsewhere)
    for source in sources:
        somewhere |= parts_among(names - somewhere, source)
    is_mixed = any(entry.recipe is not entries[0].recipe for entry in entries)
    tracks = tuple(_track(*pair, given, somewhere, is_mixed) for pair in zip(entries, sources, strict=True))
    options = Options(**output_choices(entries, given)) if is_album else tracks[0].options
    return Playlist(tracks, options, is_album, tuple(entries), tuple(sources), given)


def output_choices(entries: Sequence[Entry], flags: Choices) -> Choices:
    """The choices for the output as a whole. Recipes that share an album must agree on its chip."""
    agreed: dict[str, object] = {}
    for entry in entries:
        for key, value in entry.choices(flags).items():
            if key in OUTPUT_CHOICES and str(agreed.setdefault(key, value)).lower() != str(value).lower():
                text = f"{key} is {agreed[key]} in an earlier recipe; give --{key} to choose for the album"
                raise failure("recipe", text, entry.place((key,)), entry.recipe.name)
    is_one_recipe = all(entry.recipe is entries[0].recipe for entry in entries)
    return layered(entries[0].recipe.choices if is_one_recipe else {}, agreed, flags)


def _track(entry: Entry, source: Source, flags: Choices, somewhere: Collection[str], is_mixed: bool) -> Track:
    """A part that is named for all the tunes need only be in some of them."""
    choices, missing, warnings, errors = entry.choices(flags), set(), [], []
    for path, name in named_parts(choices):
        is_flag = path[0] in flags
        key = f"--{path[-1]}" if is_flag else str(path[-1])
        if not (text := complaint(source, name, key)):
            continue
        if name in somewhere and (is_flag or path[0] not in entry.tune.choices):
            missing.add(name)
            warnings.append(
                Message("warning", "part", f"{key} {name} is ignored: this song has no such part")
            )
        elif not is_flag:
            errors.append(Message("error", "part", f"{entry.tune.file}: {text}", entry.place(path, name)))
    if errors:
        raise ConversionError(*errors, file=entry.recipe.name)
    if warnings:
        source = replace(source, messages=(*source.messages, *warnings))
    options = Options(**without_parts(choices, missing))
    # A recipe that is only a part of the album cannot limit all of it, so its limit is for its own tunes.
    own_limit = layered(entry.recipe.choices if is_mixed else {}, entry.tune.choices).get("max_bytes")
    return Track(source, options, entry.tune.protect, own_limit, partial(_blaming, entry, flags))


@contextmanager
def _blaming(entry: Entry, flags: Choices) -> Iterator[None]:
    """Moves a fault that one of the recipe's keys has caused from the song to that key's line."""
    try:
        yield
    except ConversionError as error:
        first = next((message for message in error.messages if message.severity == "error"), None)
        if entry.is_bare or not first or not (path := _key_at_fault(first, entry, flags)):
            raise
        text = f"{entry.tune.file}: {with_keys_for_flags(first.text)}"
        raise failure(first.code, text, entry.place(path), entry.recipe.name) from None


def _key_at_fault(error: Message, entry: Entry, flags: Choices) -> KeyPath | None:
    choices = layered(entry.recipe.choices, entry.tune.choices)
    if error.place != NOWHERE:
        return None
    if error.code in ("file", "recipe"):
        return ("file",)
    paths = [error.choice] if error.choice else [(key,) for key in _CAUSES.get(error.code, (error.code,))]
    return next((path for path in paths if path[0] in choices and path[0] not in flags), None)
