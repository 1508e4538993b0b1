"""The shortest way from the form that a song was read in to the form that a writer takes."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, partial

from converters.target import Summary, Target
from mmconv.files.replacing import Output, write_outputs
from mmconv.options import writable_format
from mmconv.route.album import Album, ChipSong
from mmconv.route.fitting import fitted, with_tracks_apart
from mmconv.route.notes import chosen_notes, needs_chip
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
    later: Callable[[], Summary] = dict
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


def convert(album: Album, to: str, progress: Progress | None = None) -> Conversion:
    row = writable_format(to)[0]
    if album.is_listed or needs_chip(row.target(), album.options):
        done = _by_way_of_the_chip(album, to, row.target(), progress)
    else:
        done = _note_for_note(album, to, row.target())
    ends = {"from": "album" if album.is_listed else album.tracks[0].source.format, "to": row.name}
    return replace(done, brief=ends | done.brief | {"messages": message_facts(done.messages)})


def _note_for_note(album: Album, to: str, target: Target) -> Conversion:
    [track] = album.tracks
    source, options, report = track.source, track.options, Report(track.source.messages)
    with track.blaming(), reporting(source.path, report, options.strict):
        score, facts = chosen_notes(source, target, options, report)
        written = write(score, to, options, report)
    return Conversion(album, [], written, report.messages, score_facts(score) | facts)


def _by_way_of_the_chip(given: Album, to: str, target: Target, progress: Progress | None) -> Conversion:
    album, options, first = with_tracks_apart(given, target), given.options, given.tracks[0]
    songs, joined = fitted(album, target, progress)
    outputs, is_apart = [joined] if joined else songs, album.is_listed and not joined
    report = Report(() if given.is_listed else first.source.messages) if is_apart else outputs[0].report
    path, blaming = (None, nullcontext) if given.is_listed else (first.source.path, first.blaming)
    with blaming(), reporting(path, report, options.strict and not joined):
        forms = [song.in_form(target.form, options.literal) for song in outputs]
        written = write(forms if is_apart else forms[0], to, options, report)
        facts = {} if is_apart else chip_facts(outputs[0])
    sizes = partial(size_facts, outputs, target, options, written)
    if not album.is_listed:
        is_packed = target.form == "program" or options.chip or options.max_bytes
        facts, later = (facts | sizes(), dict) if is_packed else (facts, sizes)
        return Conversion(album, songs, written, report.messages, facts, later)
    facts |= score_facts(forms[0]) if isinstance(forms[0], Score) else {}
    facts |= sizes() | track_facts(songs, is_one_file=not given.is_listed)

    def track_sizes() -> Summary:
        pairs = zip(facts["tracks"], songs, strict=True)
        return {"tracks": [known | size_facts([song], target, options) for known, song in pairs]}

    return Conversion(album, songs, written, report.messages, facts, track_sizes)
