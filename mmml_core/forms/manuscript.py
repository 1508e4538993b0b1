"""The text that a μMML song was read from. It travels with the song, so that source can be written back."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple


class Remark(NamedTuple):
    """A comment about the music of one channel at a beat. `text` is what follows its `%`."""

    start: Fraction
    channel: int
    text: str
    has_own_line: bool = True


class Manuscript(NamedTuple):
    """`saved` is the file that `text` was decoded from.

    `unplaced` counts the comments that are about no music, such as those of a macro that nothing calls.
    It `has_preface` if its opening comment says more than its title and how to read it.
    """

    text: str
    saved: bytes = b""
    remarks: tuple[Remark, ...] = ()
    unplaced: int = 0
    has_preface: bool = False

    def moved(self, beat: Callable[[Fraction], Fraction]) -> Manuscript:
        """With its remarks at new beats. Those that then lie outside the song are reported as lost."""
        return self._replace(remarks=tuple(each._replace(start=beat(each.start)) for each in self.remarks))
