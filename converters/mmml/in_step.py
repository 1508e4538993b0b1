"""Finds the bar in which an edit has put a channel out of step with the others, by the bar comments."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from converters.mmml.bar_comments import BarNumbers
from converters.mmml.comments import Comment
from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Chunk, Program, channel_name
from mmml_core.messages.report import Place, Report

_EXACT_STYLE = re.compile(r"%\s*(?=(?i:bar|pickup)).*?(bars [0-9]|from tick|from beat [0-9])")
"""Only releases that give each line's exact start write these words."""


class _Label(NamedTuple):
    """A bar comment. Its line starts `late` ticks later than the comment says.

    Older releases named only the bar, so a line that is the first to start in that bar `may_be_right`.
    """

    bar: int
    bar_before: int
    tick: int
    late: int
    may_be_right: bool
    place: Callable[[], Place]


def check_in_step(program: Program, comments: Sequence[Sequence[Comment]], report: Report) -> None:
    """Comments that are stale in every channel, as after adding a bar to all of them, are no fault."""
    bars, ticks = BarNumbers(program.header), program.channel_ticks()
    labels = [list(_labels(*each, bars)) for each in zip(comments, program.channels, ticks, strict=False)]
    if not any(labels):
        return
    is_tidy = [all(label.may_be_right for label in own) for own in labels]
    lengths = Counter(own[-1] for own in ticks)
    # The others are measured against a channel whose comments are right, and whose length is the usual one.
    model = max(range(len(labels)), key=lambda at: (bool(labels[at]), is_tidy[at], lengths[ticks[at][-1]]))
    stale = [] if is_tidy[model] else labels[model]
    if any(_EXACT_STYLE.match(comment.text) for own in comments for comment in own):
        labels = [[label._replace(may_be_right=not label.late) for label in own] for own in labels]
    for channel, own in enumerate(labels):
        extra = ticks[channel][-1] - ticks[model][-1]
        is_alone_in_fault = not is_tidy[channel] and sum(map(bool, labels)) > 2 and is_tidy.count(False) == 1
        if own and (extra or is_alone_in_fault):
            name = channel_name(channel, len(labels))
            _report(name, own, stale, extra, bars.at(ticks[model][-1] - 1), report)


def _labels(
    comments: Sequence[Comment], channel: Chunk, ticks: Sequence[int], bars: BarNumbers
) -> Iterator[_Label]:
    for index, text, _, place in comments:
        if index < len(channel) and (stated := bars.read_label(text)):
            (bar, tick), actual = stated, ticks[index]
            before = bisect_left(ticks, actual, 0, index)
            is_first = not before or ticks[before - 1] < tick or channel[before - 1].op is Op.END_LOOP
            is_old_style = is_first and tick == bars.start_of(bar) and bars.at(actual) == bar
            yield _Label(bar, bars.at(tick - 1), tick, actual - tick, actual == tick or is_old_style, place)


def _report(
    name: str, labels: Sequence[_Label], stale: Sequence[_Label], extra: int, last_bar: int, report: Report
) -> None:
    """`stale` are the labels of a channel that is in step, if they are wrong too."""
    starts, good = [label.tick for label in stale], None
    for label in labels:
        at = bisect_left(starts, label.tick)
        shared = [each.late for each in stale[max(at - 1, 0) : at + 1]] or [0]
        late = label.late - shared[0]
        if label.late in shared:
            good = label
        elif late == extra or not label.may_be_right:
            last = label.bar_before
            effect = f"it reaches bar {label.bar} {_ticks(late)} too {'late' if late > 0 else 'early'}"
            break
    else:
        label, last = labels[-1], last_bar
        effect = f"it ends {_ticks(extra)} too {'late' if extra > 0 else 'early'}"
    first = (good or labels[0]).bar
    where = f"bar {first}" if last <= first else f"bars {first}-{last}"
    text = f"channel {name} falls out of step in {where}: {effect}"
    report.warn("out-of-step", text, (good or label).place())


def _ticks(count: int) -> str:
    return f"{abs(count):,} tick{'s' * (abs(count) > 1)}"
