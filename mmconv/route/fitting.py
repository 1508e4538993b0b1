"""Makes an album fit the room that its output has. Tunes that are joined into one song share macros too."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace

from converters.room import MMML_LIMIT, size_limit_for
from converters.target import SizeLimit, Target
from mmconv.options import Options, settings_for
from mmconv.route.album import Album, ChipSong, Track
from mmconv.route.as_written import needs_arranging
from mmconv.route.member import Member
from mmconv.route.packing import Packer
from mmconv.route.source import Source
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import CHANNELS, Program
from mmml_core.machine.tracks import split_tracks
from mmml_core.messages.report import Progress, Report, failure
from mmml_core.recipe.kinds import Stage

_Measure = Callable[[Mapping[Member, Arrangement | None], SizeLimit], int]


def preview(track: Track, target: Target) -> ChipSong:
    """The song before it is fitted. It is packed only if its program is asked for."""
    return Member(track, target, False, None).finish(MMML_LIMIT)


def fitted(album: Album, target: Target, progress: Progress | None) -> tuple[list[ChipSong], ChipSong | None]:
    """Each song, and the one song that joins them if the album is listed and the target holds it so."""
    options, is_joined = album.options, album.is_listed and target.album == "joined"
    limit, packer = _limit(album, target), Packer(target, options, progress)
    tracks = (track._replace(options=replace(track.options, chip=options.chip)) for track in album.tracks)
    own_target, own_progress = (target.for_album(), None) if album.is_listed else (target, progress)
    members = [Member(track, own_target, album.is_listed, own_progress) for track in tracks]

    def joined(tunes: Iterable[Arrangement]) -> Program:
        from mmml_core.pack.album import join

        stop = members[-1].track.options.stop if options.stop is None else options.stop
        return packer.flat(join([*tunes], bool(stop)))

    def joined_size(tunes: Mapping[Member, Arrangement | None], room: SizeLimit) -> int:
        played = (tune or (each.written or each.track.source).play(Report()) for each, tune in tunes.items())
        return packer.size(joined(played), room)

    measure = joined_size if is_joined else _sum_of_sizes
    for member in members if album.is_listed else ():
        if most := member.track.max_bytes:
            _fit_or_fail([member], SizeLimit(most), _sum_of_sizes, member.track.options, None)
    if target.effects_room and not limit:
        _fit(members, SizeLimit(target.effects_room, is_loose=True), measure, progress, keeps_notes=True)
    for group in [members] if limit or is_joined else [[member] for member in members]:
        _fit_or_fail(group, limit or MMML_LIMIT, measure, options, progress)
    if progress and album.is_listed:
        progress(1)
    songs = [member.finish(MMML_LIMIT if album.is_listed else limit or MMML_LIMIT) for member in members]
    if not is_joined:
        return songs, None
    flat = joined(song.arrangement for song in songs)
    target.note_track_marks(report := Report())
    program = packer.packed(flat, limit or MMML_LIMIT, report)
    return songs, ChipSong(Track(Source("album", program), options), report, flat.size, lambda: program)


def _limit(album: Album, target: Target) -> SizeLimit | None:
    program = album.tracks[0].source.program
    return size_limit_for(
        target, settings_for(album.options), album.is_listed or bool(program and program.is_album)
    )


def _sum_of_sizes(tunes: Mapping[Member, Arrangement | None], limit: SizeLimit) -> int:
    return sum(member.size(tune, limit) for member, tune in tunes.items())


def _fit(
    members: Sequence[Member],
    limit: SizeLimit,
    measure: _Measure,
    progress: Progress | None,
    keeps_notes: bool,
) -> int:
    """Returns the size that it reached."""
    if any(member.written for member in members):
        if (size := measure({member: member.chosen() for member in members}, limit)) <= limit.size:
            return size
        for member in members:
            member.is_repacked |= not keeps_notes
    from mmml_core.fit.search import fit

    owners, before = {member.tune: member for member in members}, [member.tune.version for member in members]
    size = fit(
        [*owners],
        limit.size,
        lambda tunes: measure({owners[tune]: each for tune, each in tunes.items()}, limit),
        progress,
        keeps_notes,
    )
    for member, version in zip(members, before, strict=True):
        if member.tune.version != version:
            member.room = "the album" if members[1:] else limit.name
    return size


def _fit_or_fail(
    members: Sequence[Member],
    limit: SizeLimit,
    measure: _Measure,
    options: Options,
    progress: Progress | None,
) -> None:
    keeps_notes = options.optimize is False
    if (size := _fit(members, limit, measure, progress, keeps_notes)) <= limit.size or (
        keeps_notes and limit.is_loose
    ):
        return
    mends = ["leave a tune out"] * (len(members) > 1) + ["allow more bytes or choose a larger chip"]
    if keeps_notes:
        mends = [f"drop {'--unpack' if options.unpack else '--no-optimize'}"]
    elif not options.cut:
        mends += ["take a part with --excerpt or --bars", "or pass --cut to keep as much as fits"]
    text = f"the {'album' if members[1:] else 'song'} does not fit in {limit.size:,} bytes"
    with nullcontext() if members[1:] else members[0].reporting():
        raise failure("does-not-fit", f"{text}; the smallest size reached is {size:,}: {', '.join(mends)}")


def with_tracks_apart(album: Album, target: Target) -> Album:
    """μMML with track marks becomes its tunes, if it must be arranged or joined to other songs."""

    def tunes_of(track: Track) -> Iterator[Track]:
        source, options = track[:2]
        program = source.program
        # Bars and parts are named as they are in the whole file, so such a song must stay whole.
        if (
            not (program and program.is_album)
            or options.bars
            or options.drop
            or options.asks_for(Stage.ASSIGN)
        ):
            yield track
            return
        packer, limit = Packer(target, options), _limit(album, target)
        is_too_large = (
            limit and packer.packs and not limit.holds(program) and packer.size(program, limit) > limit.size
        )
        is_joined = album.is_listed and target.album == "joined"
        if len(program.channels) != CHANNELS or not (
            is_joined or is_too_large or needs_arranging(program, options)
        ):
            yield track
            return
        from mmml_core.pack import spell

        played = source.play(Report())
        tunes = [tune for tune in split_tracks(program, played) if any(tune.voices) or tune.hits]
        stop = played.stops if options.stop is None and not album.is_listed else options.stop
        for tune in tunes:
            own = replace(options, stop=stop if tune is tunes[-1] else options.stop)
            yield track._replace(source=replace(source, content=spell(tune)), options=own)

    tracks = [tune for track in album.tracks for tune in tunes_of(track)]
    return Album(tracks, album.options, True) if len(tracks) > len(album.tracks) else album
