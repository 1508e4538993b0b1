"""Finds the choices that cannot take effect in an output, and says where they would."""

from collections.abc import Iterator

from converters.formats import FORMATS
from converters.room import fitting_choices
from converters.target import Target
from mmconv.options import Options, settings_for, writable_format
from mmconv.recipes.playlist import Playlist
from mmconv.route import Track, needs_arranging, needs_chip
from mmml_core.messages.report import Message, listed
from mmml_core.recipe.kinds import Stage, choices_of

_ADVICE = {"seconds": "; --excerpt takes that many seconds of a song"}
_READING = choices_of(Options, Stage.READ).keys() - {"strict"}
_LIMIT = "--chip or --max-bytes"


def unused_choices(playlist: Playlist, to: str | None) -> Iterator[Message]:
    """A flag must serve at least one tune. Keys at the top of a recipe serve many outputs, and need not.

    With no output, only the choices for reading are looked at.
    """
    row, declared = writable_format(to)[0] if to else None, choices_of(Options)
    pairs = [*zip(playlist.entries, playlist.tracks, strict=True)]

    def why_not(name: str, track: Track) -> str | None:
        if row and name == "channels" and row.target().spell:
            return None
        return _why_not_read(name, track) or (why_unused(name, row.name, playlist, track) if row else None)

    for name, value in playlist.flags.items():
        reasons = [why_not(name, track) for entry, track in pairs if name in entry.flags(playlist.flags)]
        if reasons and all(reasons):
            text = f"{declared[name].shown(name, value)} has no effect {reasons[0]}"
            yield Message("warning", "unused-choice", text, choice=(name,))
    for entry, track in pairs:
        for name in (name for name in entry.tune.choices if name not in playlist.flags):
            if reason := (row and _why_not_own(name, row.target(), playlist, track)) or why_not(name, track):
                text = f"{name} for {entry.tune.file} has no effect {reason}"
                yield Message("warning", "unused-choice", text, choice=(name,))


def _why_not_read(name: str, track: Track) -> str | None:
    read_with, is_for_reader = track.source.read_with or track.options, name in _READING
    if is_for_reader and getattr(read_with, name) != getattr(track.options, name):
        return "on a song that is loaded already; give it to load"
    readers = [row.name for row in FORMATS.values() if name in row.choices]
    source = track.source.format
    if readers and source in FORMATS and source not in readers and getattr(track.options, name):
        return f"on {source} input; it is for {listed(readers)}"
    return None


def _why_not_own(name: str, target: Target, playlist: Playlist, track: Track) -> str | None:
    """Some choices cannot differ between the tunes of an album that is written as one song."""
    options, stage = playlist.options, choices_of(Options)[name].stage
    if not playlist.is_album or getattr(track.options, name) == getattr(options, name):
        return None
    if stage is Stage.END and (target.album == "joined" or target.has_one_ending):
        has_button = "button" in target.choices and options.button != "next"
        is_last = track is playlist.tracks[-1] and options.stop is None
        if not (is_last or (has_button and track.options.stop)):
            return "here, where each tune leads to the next; in a HEX file, --button once stops after each"
    if stage in (Stage.PACK, Stage.NOTATE) and target.album == "joined" and not track.max_bytes:
        return "here, where the album is written as one song; put it at the top of the recipe"
    return None


def why_unused(name: str, to: str, playlist: Playlist, track: Track) -> str | None:
    """The words that follow "has no effect", or None if the choice takes effect."""
    target, options, program = FORMATS[to].target(), track.options, track.source.program
    stage, whole = choices_of(Options)[name].stage, playlist.options
    has_limit = bool(whole.chip or whole.max_bytes or track.max_bytes)
    is_for_chip = playlist.is_album or needs_chip(target, options)
    is_kept = bool(program and not needs_arranging(program, options))
    if name == "literal" and target.form == "score" and name not in target.choices:
        return None if program or is_for_chip else "on notes that are not the chip's; it is for μMML input"
    if stage in (Stage.PLAY, Stage.NOTATE) and name != "chip":
        if name in (*target.choices, *fitting_choices(target, settings_for(whole))):
            return None
        takers = [row.name for row in FORMATS.values() if row.writes and name in row.target().choices]
        return f"on {to} output; it is for {listed(takers)}{_ADVICE.get(name, '')}"
    if (
        name == "style"
        and target.form == "score"
        and playlist.is_album
        and not (has_limit or options.literal)
    ):
        return f"on {to} output, which shows notes without their effects; add --literal"
    ends_at_last_note = not target.keeps_closing_rest if playlist.is_album else is_kept
    shows_ending = options.excerpt or (is_for_chip and not ends_at_last_note)
    if stage is Stage.END and target.form == "score" and not shows_ending:
        return f"on {to} output; it is for μMML and the outputs that play"
    if name == "cut" and not (has_limit or target.recodes):
        return f"without a size to fit; give {_LIMIT}"
    if stage is Stage.PACK and not (has_limit or (target.form == "program" and target.keeps_packing)):
        return f"on {to} output; it is for outputs that hold μMML, or with {_LIMIT}"
    if name in ("effort", "layout") and options.optimize is False:
        return f"with {'--unpack' if options.unpack else '--no-optimize'}, since nothing is packed"
    is_packed = options.optimize or options.layout or has_limit or target.recodes or playlist.is_album
    if name == "effort" and is_kept and not is_packed:
        return "on μMML that is kept as it was written; --optimize packs it afresh"
    return None
