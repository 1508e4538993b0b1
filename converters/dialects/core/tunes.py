"""Picks one tune from a file that holds several."""

from collections.abc import Sequence

from converters.text import one_line
from mmml_core.messages.report import Report, failure

_NAMES_SHOWN = 8


def choose_tune(names: Sequence[str], wanted: int | None, report: Report) -> int:
    """The index of the tune that `--tune` names, or of the first with a note that lists them."""
    if wanted is not None and not 1 <= wanted <= len(names):
        raise failure("no-such-tune", f"there is no tune {wanted}; give --tune 1 to {len(names)}")
    if wanted is None and len(names) > 1:
        shown = [f"{index} {one_line(name)}" for index, name in enumerate(names[:_NAMES_SHOWN], 1)]
        listed = ", ".join(shown + ["..."] * (len(names) > _NAMES_SHOWN))
        report.note("several-tunes", f"read the first of {len(names)} tunes ({listed}); pick one with --tune")
    return (wanted or 1) - 1
