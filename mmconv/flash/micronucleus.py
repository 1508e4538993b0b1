"""The uploader of a Digispark, whose bootloader listens on USB for a few seconds after it is plugged in."""

from pathlib import Path

from mmconv.flash.uploading import NO_PERMISSION, Upload
from mmml_core.messages.report import failure

NAME = "micronucleus"

_SOURCE = (
    "get it from https://github.com/micronucleus/micronucleus, or from an Arduino core for the Digispark"
)
_PROMPT = "Plug in the board now. If it is plugged in already, unplug it first."
"""Before version 2.5, micronucleus holds its own request back when it writes to a pipe."""
_EXPLANATIONS = (
    NO_PERMISSION,
    (
        r"too big for the bootloader",
        "this board's bootloader leaves less room; convert with a lower --max-bytes",
    ),
    (
        r"(erase|write|run) error|timed out",
        "the board did not answer; unplug it, take off the piezo, and plug it in when you are asked",
    ),
)


def upload(path: Path, port: str | None, baud: int | None) -> Upload:
    if port or baud is not None:
        raise failure(NAME, "micronucleus finds the board by itself, so it takes no --port or --baud")
    return Upload([NAME, "--run", str(path.absolute())], _SOURCE, _EXPLANATIONS, _PROMPT)
