"""Where the tune comes again, in any key and with small changes."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise

from mmml_core.analysis.form.line import Line

STEPS, SAME = 3, 0.4
"""A motif has `STEPS` intervals. A phrase repeats if the share `SAME` of its motifs do, at one distance."""
_NEAREST = 16


def motifs_of(line: Line) -> list[tuple[int, ...]]:
    """The intervals that follow each note."""
    steps = [after.pitch - before.pitch for before, after in pairwise(line.notes)]
    return [tuple(steps[at : at + STEPS]) for at in range(len(line.notes))]


def echoes_of(line: Line, motifs: Sequence[Hashable], spans: Iterable[range]) -> list[set[int]]:
    """For each span of notes, the distances at which it is heard again, in half bars back or forth."""
    places: defaultdict[Hashable, list[int]] = defaultdict(list)
    for motif, start in zip(motifs, line.starts, strict=True):
        places[motif].append(start)
    half, echoes = max(line.bar // 2, 1), []
    for span in spans:
        inner, ticks = span[: max(len(span) - STEPS, STEPS)], []
        for index in inner:
            others, start = places[motifs[index]], line.starts[index]
            at = bisect_left(others, start)
            ticks += [other - start for other in others[max(at - _NEAREST, 0) : at + _NEAREST]]
        counts = Counter([(distance + half // 2) // half for distance in ticks])
        least = max(SAME * len(inner), STEPS)
        echoes.append({halves for halves, count in counts.items() if count >= least and abs(halves) > 2})
    return echoes
