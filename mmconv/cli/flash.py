"""The `flash` command."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from mmconv import recipes
from mmconv.batch import Job, album_tracks
from mmconv.cli import flags, terminal
from mmconv.cli.shared import finish, found_in, run_with_progress
from mmconv.files.transfer import read_input
from mmconv.options import Flags, OptionError
from mmconv.route import reporting
from mmml_core.machine.chips import CHIPS, DEFAULT_CHIP
from mmml_core.messages.report import Report, failure
from mmml_core.recipe.kinds import Stage

_PROGRAMMER_HELP = (
    "avrdude's -c. Default: usbasp; arduino for an ATmega328P; micronucleus for a Digispark; "
    "serialupdi for an ATtiny402 or 412."
)


@flags.command(*(stage for stage in Stage if stage is not Stage.NOTATE))
def flash(
    inputs: flags.Inputs,
    options: Flags,
    programmer: Annotated[
        str | None, typer.Option("--programmer", metavar="NAME", help=_PROGRAMMER_HELP)
    ] = None,
    port: Annotated[
        str | None, typer.Option("--port", metavar="PORT", help="avrdude's -P, such as /dev/ttyUSB0 or COM3.")
    ] = None,
    baud: Annotated[
        int | None, typer.Option("--baud", metavar="N", help="avrdude's -b; an old Nano needs 57600.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Convert and print the upload command, but do not run it.")
    ] = False,
    album: flags.Album = False,
    quiet: flags.Quiet = False,
) -> int:
    """Convert a song to firmware and write it to a chip. Fuses are never written.

    FILE is a song or a recipe, or several with --album. A .hex file is checked, and written as it is
    to the chip that it was made for.
    """
    import tempfile

    from converters.hex.target import check_chip
    from mmconv.flash import advice, run, upload_for

    if not album and (len(inputs) > 1 or os.path.isdir(inputs[0])):
        raise OptionError("a chip takes one song; --album joins several")
    is_image = not album and Path(inputs[0]).suffix.lower() == ".hex"
    if is_image and options != Flags(chip=options.chip):
        raise OptionError("a .hex file is written as it is; give these options when you convert the song")
    chosen = recipes.output_options(inputs, options)
    check_chip(chosen.chip)
    with tempfile.TemporaryDirectory(prefix="mmconv-") as folder:
        image = draft = Path(folder, "song.hex")
        chip, is_tuned = chosen.chip or DEFAULT_CHIP, chosen.clock is not None
        if is_image:
            image, chip, is_tuned = _given_image(inputs[0], draft, options.chip, programmer, quiet)
        upload = upload_for(image, chip, programmer, port, baud)
        if upload.lack and not dry_run:
            raise failure(upload.command[0], upload.lack)
        if not is_image:
            tracks, notes = album_tracks(found_in(inputs))
            job = Job(
                tuple(song.path for song in tracks), str(image), "hex", options, album, notes=tuple(notes)
            )
            if status := finish([run_with_progress(job, quiet)], as_json=False, quiet=quiet):
                return status
        if dry_run:
            terminal.answer([shlex.join(upload.command)])
            if upload.lack:
                terminal.say([f"mmconv: warning: {upload.lack}"], "yellow")
            if image == draft and not quiet:
                terminal.say(["A dry run keeps no image; 'mmconv FILE --to hex' writes one."])
        else:
            run(upload)
        terminal.say(advice(chip, is_tuned, programmer, port, baud))
    return 0


def _given_image(
    path: str, draft: Path, chip: str | None, programmer: str | None, quiet: bool
) -> tuple[Path, str, bool]:
    """The file to upload, its chip, and whether it is for a stated clock. An untidy file goes by `draft`."""
    from mmconv.flash import checked

    with reporting(path, Report(), strict=False):
        data = read_input(path)
        firmware = checked(data, chip, programmer)
    if not (firmware.is_ours or chip or quiet):
        terminal.say([f"{path} is not mmconv's, so it is taken to be for the {CHIPS[firmware.chip].title}."])
    is_tidy = data.replace(b"\r\n", b"\n").rstrip() == firmware.records.rstrip()
    if not is_tidy:
        draft.write_bytes(firmware.records)
    return Path(path) if is_tidy else draft, firmware.chip, firmware.is_tuned or not firmware.is_ours
