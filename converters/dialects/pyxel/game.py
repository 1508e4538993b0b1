"""Finds the MML in a Pyxel game. The game is parsed, and never run."""

import ast
import re
import warnings
from collections.abc import Iterator

from converters.dialects.core.source import Excerpt, Source
from mmml_core.messages.limits import TEXT_SIZE

Music = list[list[Excerpt]]
"""The sounds that each channel plays in turn."""
_SLOT = re.compile(r"(?:sound|music)s?[\[(](\d+)[\])]$")


def find_music(source: Source) -> dict[str, Music]:
    """By name: each `musics[n]`, then what `play` is given on several channels, then each other sound."""
    game = _Game(source)
    try:
        with warnings.catch_warnings(action="ignore"):
            game.visit(ast.parse(source.text))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return {}
    groups = {**game.musics, **({"play()": list(game.played.values())} if len(game.played) > 1 else {})}
    used = {sound for channels in groups.values() for channel in channels for sound in channel}
    groups |= {sound: [[sound]] for sound in game.sounds if sound not in used}
    music = {
        name: [[game.sounds[sound] for sound in channel if sound in game.sounds] for channel in channels]
        for name, channels in groups.items()
    }
    return {name: channels for name, channels in music.items() if any(channels)}


class _Game(ast.NodeVisitor):
    """Sounds go by their names in the game, such as `sound 3`."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._strings: dict[str, Excerpt] = {}
        self.sounds: dict[str, Excerpt] = {}
        self.musics: dict[str, list[list[str]]] = {}
        self.played: dict[str, list[str]] = {}

    def visit_Assign(self, node: ast.Assign) -> None:
        self._assign(node.targets[0], node.value)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> None:
        self._assign(node.target, node.value)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self._assign(node.target, ast.BinOp(node.target, node.op, node.value))

    def visit_Call(self, node: ast.Call) -> None:
        owner, _, method = ast.unparse(node.func).rpartition(".")
        slot = _SLOT.search(owner)
        if method == "mml" and node.args and (text := self._text(node.args[0])):
            self.sounds[f"sound {slot[1]}" if slot else f"line {node.lineno}"] = text
        elif method == "set" and slot and "music" in slot[0]:
            self.musics[f"music {slot[1]}"] = [list(self._sounds_of(channel)) for channel in node.args]
        elif (owner, method) == ("pyxel", "play") and node.args[1:]:
            sounds = [sound for sound in self._sounds_of(node.args[1]) if sound in self.sounds]
            if sounds:
                self.played.setdefault(ast.unparse(node.args[0]), sounds)

    def _assign(self, target: ast.expr, value: ast.expr | None) -> None:
        if value and (text := self._text(value)):
            self._strings[ast.unparse(target)] = text
        else:
            self._strings.pop(ast.unparse(target), None)

    def _sounds_of(self, node: ast.expr) -> Iterator[str]:
        if text := self._text(node):
            self.sounds[f"line {node.lineno}"] = text
            yield f"line {node.lineno}"
        else:
            yield from (f"sound {ast.unparse(item)}" for item in getattr(node, "elts", [node]))

    def _text(self, node: ast.expr) -> Excerpt | None:
        """A string that is written out, or put together from such by `+`, `*` and f-strings."""
        match node:
            case ast.Constant(str(text)):
                start, line = self._source.lines[node.lineno - 1]
                at = line.find(text)
                return Excerpt.of(text, start + at) if at >= 0 else Excerpt(text, [start] * len(text))
            case ast.BinOp(left, ast.Add(), right):
                parts = [self._text(left), self._text(right)]
            case ast.BinOp(left, ast.Mult(), ast.Constant(int(count))):
                parts = [self._text(left)] * min(count, TEXT_SIZE.most)
            case ast.JoinedStr(values):
                parts = [
                    self._text(each.value if isinstance(each, ast.FormattedValue) else each)
                    for each in values
                ]
            case _:
                return self._strings.get(ast.unparse(node))
        known = [part for part in parts if part]
        self._source.expand(sum(len(part.text) for part in known) // 4, 0)
        return Excerpt.joined(known) if len(known) == len(parts) else None
