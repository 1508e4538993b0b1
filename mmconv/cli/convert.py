"""The default command."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from converters.formats import FORMATS
from converters.target import Target
from mmconv import batch, recipes
from mmconv.cli import flags, terminal, wording
from mmconv.cli.saving import recipe_saver
from mmconv.cli.shared import finish, found_in, run_with_progress
from mmconv.files.replacing import is_same_file, is_unchanged_output
from mmconv.files.transfer import STANDARD_STREAM
from mmconv.options import OptionError, Options, target_named
from mmconv.route import Summary
from mmml_core.messages.report import Message
from mmml_core.recipe.kinds import Stage


@flags.command(*Stage)
def convert(
    inputs: flags.Inputs,
    options: Options,
    output: Annotated[
        str | None,
        typer.Option(
            "-o", "--output", metavar="PATH", help="The file to write, a folder, or - for standard output."
        ),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option("--to", metavar="FORMAT", help="The format to write. Default: by the extension of -o."),
    ] = None,
    album: flags.Album = False,
    report: Annotated[
        str | None,
        typer.Option("--report", metavar="PAGE.html", help="Also write a piano roll that plays the result."),
    ] = None,
    save_recipe: Annotated[
        str | None,
        typer.Option("--save-recipe", metavar="FILE.toml", help="Save these songs and options as a recipe."),
    ] = None,
    processes: Annotated[
        int | None,
        typer.Option("--jobs", "-j", metavar="N", help="Files to convert at once. Default: one per core."),
    ] = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> int:
    """Convert between MIDI, MML dialects, MusicXML and μMML, and put tunes on an ATtiny.

    FILE is a song, a folder of songs, a recipe, or - for standard input.

    \b
      mmconv song.mid -o song.mmml                 arrange and pack
      mmconv song.mmml --to musicxml               write song.musicxml
      mmconv song.mid -o song.hex --chip attiny85  player and song, ready to flash
      mmconv song.mid --to arduino -o Tune         a sketch that plays it
      mmconv tunes/ --to hex -o out/               a whole folder
      mmconv tunes/ --save-recipe box.toml         a recipe, to edit tune by tune

    \b
    Other commands, each with its own --help:
      mmconv play FILE       play it aloud
      mmconv studio [FILE]   change an arrangement while it plays
      mmconv info FILE...    show a song's parts
      mmconv check FILE...   look for faults
      mmconv flash FILE      convert, and write to a chip
      mmconv formats         list the formats
      mmconv --version
    """
    if processes is not None and processes < 1:
        raise OptionError("--jobs must be at least 1")
    if as_json and save_recipe == STANDARD_STREAM:
        raise OptionError("--json needs standard output to itself; name a file with --save-recipe")

    def saver(songs: Sequence[str], *outputs: str | None) -> Callable[[], None]:
        if save_recipe is None:
            return lambda: None
        return recipe_saver(save_recipe, songs, options, album, outputs, quiet)

    if save_recipe is not None and to is None and output is None and report is None:
        saver(_album_songs(inputs))()
        return finish([], as_json, quiet=True)
    target = batch.choose_target(to, output)
    is_several = len(inputs) > 1 or os.path.isdir(inputs[0])
    album = album or (is_several and target_named(target).folder is not None)
    if album or not is_several:
        job = _single_job(inputs, output, target, options, album, report)
        if as_json and STANDARD_STREAM in (job.output, report):
            raise OptionError("--json needs standard output to itself; name a file with -o")
        save = saver(job.inputs, job.output, report)
        status = finish([run_with_progress(replace(job, is_brief=not as_json), quiet)], as_json, quiet)
    elif report:
        raise OptionError("--report takes one song, or one album")
    else:
        save = saver(_album_songs(inputs, output) if save_recipe else ())
        summaries = _run_batch(inputs, output, target, options, processes, quiet)
        status = finish(summaries, as_json, quiet, batch=True)
    if not status:
        save()
    return status


def _album_songs(inputs: Sequence[str], skipped_folder: str | None = None) -> list[str]:
    return [song.path for song in batch.without_recipes(found_in(inputs, skipped_folder))]


def _single_job(
    inputs: Sequence[str], output: str | None, to: str, options: Options, album: bool, report: str | None
) -> batch.Job:
    target = target_named(to)
    if target.folder:
        destination = batch.folder_beside(inputs, output, target.folder)
    elif album and (output is None or batch.is_folder(output)):
        raise OptionError("--album takes a file to write, as in -o album.hex")
    else:
        destination = batch.output_beside(inputs[0], output, to)
    paths, notes = _tracks(inputs, destination, target) if album else (inputs, [])
    if report:
        batch.check_report_page(report, paths[0], destination)
    if destination == STANDARD_STREAM and os.isatty(1) and target.is_binary:
        raise OptionError("this format is not text; name a file with -o, or send it to a pipe")
    is_named = destination in (output, STANDARD_STREAM)
    return batch.Job(tuple(paths), destination, to, options, album, report, is_named, notes=tuple(notes))


def _tracks(inputs: Sequence[str], album: str, target: Target) -> tuple[list[str], list[Message]]:
    """An album that lies in its own folder of tunes is not one of them the next time."""
    songs = found_in(inputs, os.path.dirname(album) if target.folder else None)
    others = [
        song
        for song in songs
        if song.is_named or not (is_same_file(song.path, album) and is_unchanged_output(album))
    ]
    tracks, notes = batch.album_tracks(others or songs)
    return [song.path for song in tracks], notes


def _run_batch(
    inputs: Sequence[str], folder: str | None, to: str, options: Options, processes: int | None, quiet: bool
) -> list[Summary]:
    from mmconv.batch import pool

    if STANDARD_STREAM in (*inputs, folder):
        raise OptionError("- stands for one file, so it cannot be part of a batch")
    if folder and not batch.is_folder(folder) and (os.path.exists(folder) or _names_a_song(folder)):
        raise OptionError("with several inputs, -o takes a folder; --album joins them into one file")
    songs = found_in(inputs, folder)
    work = batch.plan_batch(songs, folder, to, options)
    parts = recipes.shared_parts([job.name for job in work], options)
    work = [replace(job, parts_elsewhere=parts) for job in work]
    if not quiet:
        terminal.say(wording.passed_over_lines(songs, work, to))
    done: dict[int, Summary] = {}
    with terminal.progress_bar(f"{len(work)} files", quiet) as progress:
        for index, summary in pool.run_all(work, processes or pool.usable_cores()):
            done[index] = summary
            if progress:
                progress(len(done) / len(work))
    return [done[index] for index in sorted(done)]


def _names_a_song(path: str) -> bool:
    return any(Path(path).suffix.lower() in row.extensions for row in FORMATS.values())
