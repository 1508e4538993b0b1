"""Converts or inspects a playlist: one song, or an album."""

from dataclasses import replace

from mmconv import route
from mmconv.options import target_named
from mmconv.recipes.playlist import Playlist
from mmconv.recipes.unused import unused_choices
from mmconv.route import Conversion, Summary, Track, display_name
from mmml_core.messages.report import Progress
from mmml_core.recipe.kinds import Stage


def convert(playlist: Playlist, to: str, progress: Progress | None = None) -> Conversion:
    album = route.Album(playlist.tracks, playlist.options, playlist.is_album)
    conversion = route.convert(album, to, progress)
    messages = (*conversion.messages, *unused_choices(playlist, to))
    brief = conversion.brief | _recipe_facts(playlist) | {"messages": route.message_facts(messages)}
    return replace(conversion, brief=brief, messages=messages, recipes=playlist.resolved_recipes)


def inspect(playlist: Playlist, with_form: bool = False) -> Summary:
    """What `check` and `info` say about a song or a recipe."""
    facts = _inspected(playlist, with_form)
    return facts | {"messages": facts["messages"] + route.message_facts(unused_choices(playlist, None))}


def _inspected(playlist: Playlist, with_form: bool) -> Summary:
    if playlist.entries[0].is_bare:
        return route.source_facts(playlist.tracks[0].source, playlist.options, with_form)
    tracks = [
        {"input": display_name(track.source.path)} | _checked(track, with_form) for track in playlist.tracks
    ]
    if playlist.is_album:
        return {"from": "recipe", "tracks": tracks, "messages": []}
    del tracks[0]["input"]
    return tracks[0] | _recipe_facts(playlist)


def _recipe_facts(playlist: Playlist) -> Summary:
    """The lines in the messages about one tune are those of its `song`."""
    if not playlist.is_one_recipe:
        return {}
    return {"from": "recipe"} | ({} if playlist.is_album else {"song": playlist.sources[0].path})


def _checked(track: Track, with_form: bool) -> Summary:
    """Only the arranger can tell whether the bars, pins and drops make sense together."""
    if track.options.asks_for(Stage.ROUND, Stage.SELECT, Stage.ASSIGN, Stage.EXPRESS):
        route.preview(track._replace(options=replace(track.options, strict=False)), target_named("mmml"))
    with track.blaming():
        return route.source_facts(track.source, track.options, with_form)
