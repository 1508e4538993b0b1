"""Finds the parts that an option such as `--melody` names."""

from mmml_core.forms.score import Score
from mmml_core.messages.nearest import did_you_mean
from mmml_core.messages.report import wrong_choice
from mmml_core.theory.instruments import part_label, part_name

TOP_LINE = -1
"""This stands in place of a part's index for `--melody top`."""
_PARTS_LISTED = 40


def find_parts(score: Score, name: object, option: str, allows_top: bool = False) -> list[int]:
    """The part with this number, or else every part with this name, or else `TOP_LINE` for "top"."""
    wanted, indexes = str(name).strip().casefold(), range(len(score.parts))
    found = [index for index in indexes if wanted == str(index + 1)]
    found = found or [index for index in indexes if wanted == part_name(score, index).casefold()]
    found = found or [index for index in indexes if wanted == part_label(score, index).casefold()]
    if found:
        return found
    if allows_top and wanted == "top":
        return [TOP_LINE]
    listed = ", ".join(f"{index + 1} ({part_label(score, index)})" for index in indexes[:_PARTS_LISTED])
    more = ", ..." if len(indexes) > _PARTS_LISTED else ""
    nearest = "" if wanted.isdigit() else did_you_mean(wanted, (part_label(score, i) for i in indexes))
    text = f"there is no part {str(name)!r}{nearest}; the parts are {listed or 'none'}{more}"
    raise wrong_choice(option.removeprefix("--"), "part", f"{option}: {text}")
