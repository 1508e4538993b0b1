"""What a Score holds besides notes and time, so that each writer can say what it leaves out."""

from collections.abc import Collection
from itertools import chain
from typing import Literal, get_args

from mmml_core.forms.score import EXPRESSION, SUSTAIN, VOLUME, Part, Score, TextKind
from mmml_core.messages.report import Report, listed

Feature = Literal[
    "loop points",
    "lyrics",
    "markers",
    "comments",
    "instruments",
    "dynamics",
    "volume changes",
    "pitch bends",
    "sustain pedal",
    "aftertouch",
    "other controllers",
]
"""'dynamics' are notes of unlike velocity; 'volume changes' are made by controllers."""

EVERYTHING: tuple[Feature, ...] = get_args(Feature)

_OF_TEXT: dict[TextKind, Feature] = {
    "lyric": "lyrics",
    "karaoke": "lyrics",
    "marker": "markers",
    "cue": "markers",
    "comment": "comments",
}
_OF_CONTROL: dict[str, Feature] = {
    "program": "instruments",
    "pressure": "aftertouch",
    "key pressure": "aftertouch",
}
_SETTING_UP = {0, 32, 6, 38, *range(98, 102), *range(110, 120), 121}
"""Banks, parameter numbers, games' signs and the reset: they only serve other features."""
_PEDAL_DOWN = 64


def report_dropped(score: Score, report: Report, output: str, keeps: Collection[Feature] = ()) -> None:
    """Adds one loss that names all that the score has and the `output`, such as "RTTTL", does not keep."""
    found = set() if set(keeps) == set(EVERYTHING) else _features(score)
    dropped = [
        *(feature for feature in EVERYTHING if feature in found and feature not in keeps),
        *score.unread,
    ]
    if dropped:
        report.lose("dropped", f"{output} leaves out the song's {listed(dropped)}")


def _features(score: Score) -> set[Feature]:
    found = {_OF_TEXT[text.kind] for text in chain(score.texts, *(part.texts for part in score.parts))}
    if score.loop:
        found.add("loop points")
    if len({note.velocity for part in score.parts if not part.drums for note in part.notes}) > 1:
        found.add("dynamics")
    found.update(*map(_control_features, score.parts))
    if score.from_chip:  # Its instrument only stands for the pulse wave, and its markers for comments.
        found -= {"instruments", "markers"}
    return found


def _control_features(part: Part) -> set[Feature]:
    """Sequencers open every track with settings that change nothing, and those do not count."""
    found: set[Feature] = set()
    levels: dict[int, int] = {}
    for kind, value, number in {control[1:] for control in part.controls}:
        if kind in _OF_CONTROL:
            if value or kind == "program":
                found.add(_OF_CONTROL[kind])
        elif kind == "bend":
            if value:
                found.add("pitch bends")
        elif number == SUSTAIN:
            if value >= _PEDAL_DOWN:
                found.add("sustain pedal")
        elif number not in _SETTING_UP and levels.setdefault(number, value) != value:
            found.add("volume changes" if number in (VOLUME, EXPRESSION) else "other controllers")
    return found
