"""Which part has the tune at each beat."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import nlargest

from mmml_core.analysis.timed_note import TimedNote
from mmml_core.analysis.viterbi import cheapest_path

HANDOVER, ENTRY = 1.0, 0.3
"""Taking the tune from a part that plays on costs as much as the first number of sure notes. Taking it from
one that rests costs the second."""
_CONTENDERS, _REACH = 4, 3
"""At each beat, only this many parts are tried. They are the best within so many beats on either side."""
_NOBODY = -1


def led_notes(notes: Sequence[TimedNote], gains: Mapping[int, float], ticks_per_beat: int) -> list[int]:
    """The notes whose part leads. `gains` says, by index and in order, what it is worth to play each."""
    beats: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for index, gain in gains.items():
        note = notes[index]
        beat = beats[note.start // ticks_per_beat]
        beat[note.part] = beat.get(note.part, 0.0) + gain
    playing = [*beats.values()]
    promise: list[dict[int, float]] = [{} for _ in playing]
    for step, beat in enumerate(playing):
        for part, gain in beat.items():
            if gain > 0:
                for near in promise[max(step - _REACH, 0) : step + _REACH + 1]:
                    near[part] = near.get(part, 0.0) + gain

    def move_cost(step: int, last: int, part: int) -> float:
        return 0.0 if last == part else HANDOVER if last in playing[step] else ENTRY

    costs = (
        {_NOBODY: 0.0}
        | {part: -beat.get(part, 0.0) for part in nlargest(_CONTENDERS, near, near.__getitem__)}
        for beat, near in zip(playing, promise, strict=True)
    )
    leaders = dict(zip(beats, cheapest_path(costs, move_cost), strict=True))
    return [index for index in gains if leaders[notes[index].start // ticks_per_beat] == notes[index].part]
