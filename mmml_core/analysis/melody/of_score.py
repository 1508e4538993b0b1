"""The tune of a score, for writers of one voice."""

from mmml_core.analysis.melody.hints import hints_of
from mmml_core.analysis.melody.prediction import predict_melody
from mmml_core.analysis.melody.tune import LIKELY, choose_melody
from mmml_core.analysis.timed_note import TimedNote
from mmml_core.forms.score import Note, Score
from mmml_core.theory.timeline import Clock

_TICKS_PER_BEAT = 48


def melody_of(score: Score) -> list[Note]:
    clock, found = Clock(score.tempos), []
    for index, part in enumerate(score.parts):
        for note in () if part.drums else part.notes:
            start = round(note.start * _TICKS_PER_BEAT)
            end = max(round(note.end * _TICKS_PER_BEAT), start + 1)
            seconds_per_tick = (clock.seconds(note.start + 1) - clock.seconds(note.start)) / _TICKS_PER_BEAT
            found.append(
                (
                    TimedNote(
                        start, end, end, note.pitch, note.velocity, index, seconds_per_tick, note.pitch
                    ),
                    note,
                )
            )
    found.sort(key=lambda pair: (pair[0].start, -pair[0].pitch))
    prediction = predict_melody([event for event, _ in found], score.parts, _TICKS_PER_BEAT)
    probabilities = choose_melody(prediction, hints_of(score)).probabilities
    return [
        note for (_, note), probability in zip(found, probabilities, strict=True) if probability >= LIKELY
    ]
