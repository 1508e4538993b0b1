"""The shortest way from the form that a song was read in to the form that a writer takes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property

from converters.target import Summary
from mmconv.files import Output, write_outputs
from mmconv.options import writable_format
from mmconv.route.album import Album, ChipSong
from mmconv.route.fitting import fitted, with_tracks_apart
from mmconv.route.notes import chosen_notes, needs_chip, taken_excerpt
from mmconv.route.source import reporting
from mmconv.route.summary import chip_facts, message_facts, score_facts, size_facts, track_facts
from mmconv.route.writing import Written, write
from mmml_core.forms.score import Score
from mmml_core.messages.report import Message, Progress, Report


@dataclass(frozen=True)
class Conversion:
    """`songs` has one for each track, and is empty where notes went straight to notes.

    `brief` is the summary without the sizes of μMML that is neither written nor fitted. Those need packing,
    so `later` gives them only when the whole summary is asked for.
    """

    album: Album
    songs: Sequence[ChipSong]
    written: Written
    messages: tuple[Message, ...]
    brief: Summary
    later: Callable[[], Summary]
    recipes: tuple[str, ...] = ()
    """The resolved paths of the recipes that were read. Like the songs, they are never replaced."""

    @cached_property
    def summary(self) -> Summary:
        return self.brief | self.later()

    def save(self, path: str, companions: Sequence[Output] = ()) -> list[Message]:
        """Returns a note for each file that was in the way."""
        sources = [track.source for track in self.album.tracks]
        inputs = [*filter(None, (source.resolved_path for source in sources)), *self.recipes]
        with reporting(sources[0].path if len(sources) == 1 else None, Report(), strict=False):
            return write_outputs([*self.written.outputs(path), *companions], inputs)


def convert(given: Album, to: str, progress: Progress | None = None) -> Conversion:
    row, options, first = writable_format(to)[0], given.options, given.tracks[0]
    target, report = row.target(), Report(() if given.is_listed else first.source.messages)
    album, songs, outputs = given, [], []
    if given.is_listed or needs_chip(target, options):
        album = with_tracks_apart(given, target)
        songs, joined = fitted(album, target, progress)
        outputs = [joined] if joined else songs
        report = outputs[0].report if joined or not album.is_listed else report
    is_apart = album.is_listed and outputs is songs
    path, blaming = (None, nullcontext) if given.is_listed else (first.source.path, first.blaming)
    with blaming(), reporting(path, report, options.strict and (is_apart or not album.is_listed)):
        forms = [song.in_form(target.form, options.literal) for song in outputs]
        taken = None if outputs else taken_excerpt(first.source, options, report)
        forms = forms or [chosen_notes(first.source, target, options, report, taken)]
        written = write(forms if is_apart else forms[0], to, options, report)
        facts = chip_facts(outputs[0]) if outputs and not is_apart else {}
        if isinstance(forms[0], Score) and (album.is_listed or not outputs):
            facts |= score_facts(forms[0]) | ({"excerpt": taken.facts} if taken else {})

    def sizes() -> Summary:
        return size_facts(outputs, target, options, written) if outputs else {}

    if target.form == "program" or options.chip or options.max_bytes or album.is_listed:
        facts |= sizes()
    if album.is_listed:
        facts |= track_facts(songs, is_one_file=not given.is_listed)

    def later() -> Summary:
        if not album.is_listed:
            return {} if "bytes" in facts else sizes()
        pairs = zip(facts["tracks"], songs, strict=True)
        return {"tracks": [known | size_facts([song], target, options) for known, song in pairs]}

    facts = {"from": "album" if given.is_listed else first.source.format, "to": row.name, **facts}
    return Conversion(
        album, songs, written, report.messages, facts | {"messages": message_facts(report.messages)}, later
    )
