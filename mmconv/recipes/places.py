"""Finds the keys, tables and comments in TOML that has been parsed, since `tomllib` keeps no positions."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from mmml_core.messages.report import NOWHERE, LineIndex, Place

KeyPath = tuple[str | int, ...]
"""The way to a value, such as ("tune", 0, "section", 1, "melody")."""

_TOKEN = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*|[^ \t\r]'''


class Places:
    """The work is done only when a place is asked for. With no text, every place is NOWHERE."""

    def __init__(self, text: str = "") -> None:
        self._text, self._lines = text, LineIndex(text)

    def of(self, path: KeyPath, word: object = None) -> Place:
        """The place of a key, or of a word in its value. A missing key has the place of its table."""
        for length in range(len(path), 0, -1):
            if span := self._spans.get(path[:length]):
                # A key in an inline table has no statement of its own.
                sought = word if word is not None else path[-1] if length < len(path) else ""
                pattern = re.compile(rf"(?<!\w){re.escape(str(sought))}")
                found = pattern.search(self._text, *span) if isinstance(sought, str) else None
                return self._lines.place(found.start() if found else span[0])
        return NOWHERE

    def text_of(self, tune: int | None) -> str:
        """The lines of one tune, counted from 0. None gives all the lines that belong to no tune."""
        owned = ((path[1] if path[:1] == ("tune",) else None, text) for path, text in self.tables)
        return "".join(text for owner, text in owned if owner == tune)

    @cached_property
    def tables(self) -> list[tuple[KeyPath, str]]:
        """The text, cut before each heading. The comments straight above a heading belong to it."""
        text = self._text.removesuffix("\n") + "\n" if self._text else ""
        paths = {start: path for path, (start, _) in self._spans.items() if text[start] == "["}
        cuts = [0, *(_with_comments(text, start) for start in sorted(paths)), len(text)]
        pieces = (text[start:end] for start, end in pairwise(cuts))
        return [*zip([(), *map(paths.__getitem__, sorted(paths))], pieces, strict=True)]

    @cached_property
    def _spans(self) -> dict[KeyPath, tuple[int, int]]:
        import tomllib

        spans: dict[KeyPath, tuple[int, int]] = {}
        lengths: Counter[KeyPath] = Counter()
        table: KeyPath = ()
        for start, end in self._statements():
            statement = self._text[start:end]
            is_heading = statement.startswith("[")
            path, value = () if is_heading else table, tomllib.loads(statement)
            while isinstance(value, dict) and len(value) == 1:
                [(key, value)] = value.items()
                path += (key,)
                spans.setdefault(path, (start, end))
                lengths[path] += is_heading and isinstance(value, list)
                if lengths[path]:
                    path += (lengths[path] - 1,)
            spans.setdefault(path, (start, end))
            table = path if is_heading else table
        return spans

    def _statements(self) -> Iterator[tuple[int, int]]:
        start, end, depth = None, 0, 0
        for token in re.finditer(_TOKEN, self._text + "\n", re.DOTALL):
            depth += (token[0] in "[{") - (token[0] in "]}")
            if token[0] == "\n":
                if start is not None and not depth:
                    yield start, end
                    start = None
            elif not token[0].startswith("#"):
                start, end = token.start() if start is None else start, token.end()


def comments_in(text: str) -> list[str]:
    return [token.rstrip() for token in re.findall(_TOKEN, text, re.DOTALL) if token.startswith("#")]


def _with_comments(text: str, offset: int) -> int:
    """Where a line starts, if the comments above it and the blank lines above those are counted in."""
    start = text.rfind("\n", 0, offset) + 1
    for opening in ("#", ""):
        while start and text[(above := text.rfind("\n", 0, start - 1) + 1) : start].strip()[:1] == opening:
            start = above
    return start
