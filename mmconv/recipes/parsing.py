"""Reads a recipe's text, and says where each fault in it is."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import Any

from converters.detect import is_tune
from converters.recipe import EXTENSION, names_tunes
from converters.text import decode_text, straightened
from mmconv.options import OptionError, Options
from mmconv.recipes.form import OUTPUT_CHOICES, VERSION, Choices, RecipeFile, Tune, with_keys_for_flags
from mmconv.recipes.places import KeyPath, Places
from mmconv.route import reporting
from mmml_core.messages import limits
from mmml_core.messages.nearest import did_you_mean
from mmml_core.messages.report import NOWHERE, ConversionError, Place, Report, failure
from mmml_core.recipe.kinds import choices_of
from mmml_core.recipe.recipe import Section

_TOP_KEYS, _TUNE_KEYS = ("version", "album", "tune"), ("file", "protect")
_AT_THE_TOP, _IN_A_TUNE = "above the first [[tune]]", "under a [[tune]], above its sections"
_EXAMPLE = 'write [[tune]] on a line, and file = "song.mid" under it'


def is_recipe(data: bytes, name: str | None = None) -> bool:
    """A .toml file with no tunes is a faulty recipe, unless it holds a song, such as a ringtone."""
    try:
        text = decode_text(data[: limits.RECIPE_SIZE.most])
    except ConversionError:
        text = ""
    if names_tunes(text):
        return True
    is_toml = PurePath(name or "").suffix.lower() == EXTENSION
    return is_toml and (bool(re.search(r"(?m)^[ \t]*file[ \t]*=", text)) or not is_tune(text))


def parse(data: bytes | str, name: str | None = None) -> RecipeFile:
    """Raises ConversionError with every fault. `name` is the recipe's name in messages."""
    report = Report()
    with reporting(name, report, strict=False):
        limits.RECIPE_SIZE.check(len(data))
        text, table = _toml(data if isinstance(data, bytes) else data.encode(errors="replace"))
        return _Checker(Places(text), report).recipe(table, name)


def _toml(data: bytes) -> tuple[str, dict[str, Any]]:
    """Odd spaces and quotes are mended only if they have to be, since a file's name may hold them."""
    import tomllib

    try:
        with suppress(ValueError):
            text = data.decode("utf-8-sig").replace("\r\n", "\n")
            return text, tomllib.loads(text)
        text = decode_text(data)
        with suppress(ValueError):
            return text, tomllib.loads(text)
        text = straightened(text)
        return text, tomllib.loads(text)
    except RecursionError:
        raise limits.NESTING.exceeded() from None
    except ValueError as error:
        raise _syntax_error(str(error), text) from None


def _syntax_error(complaint: str, text: str) -> ConversionError:
    lines = text.rstrip("\n").split("\n")
    cause, _, where = complaint.partition(" (at ")
    line, column = [*map(int, re.findall("[0-9]+", where))] or (len(lines), len(lines[-1]) + 1)
    excerpt = lines[min(line, len(lines)) - 1]
    if "overwrite" in cause or "twice" in cause:
        cause = "this is given twice; each tune starts with [[tune]], and `tune = N` belongs under one"
    elif re.search(r'"[^"]*\\', excerpt):
        cause = "a backslash cannot stand here; write / between folders"
    elif bare := re.fullmatch(r"""\s*(\w+)\s*=\s*([^"'\[{#]*[^"'\[{#\s])\s*(#.*)?""", excerpt):
        is_switch = bare[2].lower() in ("true", "false", "yes", "no")
        cause = "write true or false" if is_switch else f'text needs quotes: {bare[1]} = "{bare[2]}"'
    else:
        cause = f"this is not valid TOML: {cause[:1].lower()}{cause[1:]}"
    return failure("recipe", cause, Place(line, column, excerpt) if where else NOWHERE)


class _Checker:
    def __init__(self, places: Places, report: Report) -> None:
        self._places, self._report = places, report

    def _fault(self, path: KeyPath, text: str) -> None:
        self._report.error("recipe", text, self._places.of(path))

    def recipe(self, table: dict[str, Any], name: str | None) -> RecipeFile:
        if table.get("version", VERSION) != VERSION:
            text = f"this mmconv reads recipes of version {VERSION}; a later version needs a newer mmconv"
            raise failure("recipe", text, self._places.of(("version",)))
        choices = self._choices(table, (), Options, _TOP_KEYS)
        tables = self._tables(table, ("tune",), "[[tune]]")
        if not tables:
            self._report.raise_errors()
            raise failure("recipe", f"the recipe names no tune; {_EXAMPLE}")
        tunes = [self._tune(each, ("tune", index), len(tables) > 1) for index, each in enumerate(tables)]
        if "section" in choices and len(tunes) > 1:
            first_section, first_tune = (self._places.of((key,)).line or 0 for key in ("section", "tune"))
            if first_section > first_tune:
                self._fault(("section",), "this would serve every tune; for one, write [[tune.section]]")
        return RecipeFile(choices, tuple(tunes), self._switch(table, ("album",)), name, self._places)

    def _tune(self, table: dict[str, Any], path: KeyPath, is_one_of_several: bool) -> Tune:
        choices, file = self._choices(table, path, Options, _TUNE_KEYS), table.get("file")
        if not (isinstance(file, str) and file and "\0" not in file):
            self._fault((*path, "file"), 'a tune needs the name of its song, as in file = "song.mid"')
        for key in OUTPUT_CHOICES:
            if key in choices and is_one_of_several:
                self._fault((*path, key), f"{key} is the same for the whole album; move it {_AT_THE_TOP}")
        return Tune(str(file), choices, self._switch(table, (*path, "protect")))

    def _switch(self, table: Choices, path: KeyPath) -> bool:
        value = table.get(str(path[-1]), False)
        if not isinstance(value, bool):
            self._fault(path, f"{path[-1]} cannot be {value!r}; it is true or false")
        return value is True

    def _tables(self, table: Choices, path: KeyPath, heading: str) -> list[dict[str, Any]]:
        tables = table.get(str(path[-1]), [])
        if isinstance(tables, list) and all(isinstance(each, dict) for each in tables):
            return tables
        self._fault(path, f"start each {path[-1]} with {heading}, in double brackets")
        return []

    def _choices(self, table: Choices, path: KeyPath, holder: type, others: Sequence[str] = ()) -> Choices:
        """The table's right choices. `others` are its keys that are not choices."""
        known, choices = choices_of(holder), {}
        for key, value in table.items():
            if key in others:
                continue
            if key not in known:
                self._fault((*path, key), _unknown_key(key, [*others, *known], holder is Section))
            elif key == "section":
                choices[key] = self._sections(table, (*path, key))
            elif self._are_right(holder, {key: value}, path):
                choices[key] = value
        self._are_right(holder, choices, path)
        return choices

    def _sections(self, table: Choices, path: KeyPath) -> list[Choices]:
        sections = []
        for index, each in enumerate(self._tables(table, path, "[[tune.section]]")):
            sections.append(self._choices(each, (*path, index), Section))
            if "bars" not in each:
                self._fault((*path, index), 'a section needs its bars, as in bars = "21-28"')
        return [section for section in sections if "bars" in section]

    def _are_right(self, holder: type, choices: Choices, path: KeyPath) -> bool:
        try:
            holder(**choices)
        except OptionError as error:
            self._fault((*path, error.name or ""), with_keys_for_flags(str(error)))
            return False
        return True


def _unknown_key(key: str, known: Sequence[str], is_in_section: bool) -> str:
    if key in (*_TUNE_KEYS, *_TOP_KEYS, *choices_of(Options)):
        home = _AT_THE_TOP if key in ("version", "album", *OUTPUT_CHOICES) else _IN_A_TUNE
        return f"{key} cannot stand {'in a section' if is_in_section else 'here'}; move it {home}"
    if key in ("to", "output"):
        return "a recipe does not name its output; give --to or -o on the command line"
    nearest = did_you_mean(key, known)
    return f"there is no key {key!r}{nearest or '; the keys are ' + ', '.join(dict.fromkeys(known))}"
