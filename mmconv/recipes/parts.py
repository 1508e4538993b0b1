"""The parts that choices name."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from mmconv.recipes.form import Choices
from mmconv.recipes.places import KeyPath
from mmconv.route import Source
from mmml_core.messages.report import ConversionError, Report
from mmml_core.theory.part_names import find_parts


def named_parts(choices: Choices) -> Iterator[tuple[KeyPath, str]]:
    """Each name, with the key that it stands under."""
    if choices.get("melody") not in (None, ""):
        yield ("melody",), str(choices["melody"])
    for key in ("pin", "drop"):
        yield from (((key,), str(name)) for name in choices.get(key) or ())
    for index, section in enumerate(choices.get("section") or ()):
        yield from ((("section", index, *path), name) for path, name in named_parts(section))


def parts_among(names: Iterable[str], source: Source) -> set[str]:
    """Those of the names that the song has."""
    return {name for name in names if not complaint(source, name, "")}


def complaint(source: Source, name: str, key: str) -> str | None:
    """Why the name is not that of a part, if it is not."""
    try:
        find_parts(source.notes(Report()), name, key, allows_top=key.endswith("melody"))
    except ConversionError as error:
        return str(error)
    return None


def without_parts(choices: Choices, names: Collection[str]) -> dict[str, Any]:
    kept = dict(choices)
    if "melody" in kept and str(kept["melody"]) in names:
        del kept["melody"]
    if kept.get("pin"):
        kept["pin"] = {part: channel for part, channel in kept["pin"].items() if str(part) not in names}
    if kept.get("drop"):
        kept["drop"] = [part for part in kept["drop"] if str(part) not in names]
    if kept.get("section"):
        kept["section"] = [without_parts(section, names) for section in kept["section"]]
    return kept
