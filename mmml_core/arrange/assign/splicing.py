"""Joins the takes of a song with sections, so that it can be simplified as one."""

from collections.abc import Iterator, Sequence

from mmml_core.arrange.assign.candidates import Candidate
from mmml_core.arrange.assign.result import Assignment, Take
from mmml_core.arrange.drums import play_drums
from mmml_core.arrange.excerpts.cutting import silent_bars


def joined(song: Assignment, takes: Sequence[Take]) -> Assignment:
    """The song with each passage's notes from its own take."""

    def own(lines: Sequence[Sequence[Candidate]]) -> Iterator[Candidate]:
        for at, ((passage, _), line) in enumerate(zip(takes, lines, strict=True)):
            for note in (note for note in line if note.start in passage.ticks):
                drops = (one.ticks.start for one, _ in takes[at + 1 :] if note.part not in one.parts.pitched)
                yield note.ended_by(next(drops, note.pedal_end))

    candidates = [*own([take.song.candidates for take in takes])]
    strokes = [stroke for one, take in takes for stroke in take.timed.strokes if stroke.start in one.ticks]
    if not (candidates or strokes):
        raise silent_bars()
    # A note without a source pitch is not reported, and a dropped note is no loss.
    notes = [
        note
        if any(note.start in one.ticks and note.part in one.parts.pitched for one, _ in takes)
        else note._replace(source_pitch=None)
        for note in song.timed.notes
    ]
    return song._replace(
        timed=song.timed._replace(notes=notes, strokes=strokes),
        candidates=candidates,
        voices=[[*own(lines)] for lines in zip(*(take.song.voices for take in takes), strict=True)],
        hits=play_drums(strokes),
        takes=takes,
    )
