"""What losing each note, or cutting it short, would cost the music."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from math import ceil

from mmml_core.analysis.melody.tune import Melody
from mmml_core.analysis.timed_note import AUDIBLE, TimedNote
from mmml_core.arrange.assign.candidates import BASS_IMPORTANCE, MELODY_IMPORTANCE, Candidate, Role
from mmml_core.arrange.assign.roles import is_bass_instrument
from mmml_core.forms.score import Part

LINE_IMPORTANCE, LOUDNESS_IMPORTANCE, ECHO_IMPORTANCE, SECOND_TUNE_IMPORTANCE = 0.3, 0.1, -0.3, 0.35
"""A note gains these if it is in an independent line, in the loudest part, in an echo, or in a second
tune."""
INTERVAL_IMPORTANCE = (-0.05, 0, 0, 0.05, 0.05, 0, 0, -0.05, 0, 0, 0.03, 0.03)
"""A note gains this by its semitones above the bass, since thirds and sevenths carry the harmony."""
ROOT_IMPORTANCE, LONGEST_ROOT = 0.3, 2
"""A long bass note carries a chord, so it gains the first number for each second, up to the second number."""
MELODY_CUT, SECOND_TUNE_CUT = 13.5, 0.5
"""A note loses this importance for each second by which it is cut short."""
PEDALLED_BASS_DAMPING, BASS_DAMPING, INNER_DAMPING = 0.5, 0.2, 0.04
"""A note loses this for each second of its sound that is cut off, counting the time under the pedal."""
BASS_LINE_CUT = 30.0
"""A bass with a player of its own is never broken. A pianist's left hand may go on to the chord."""
CHORDAL_SHARE = 0.05
_STRANDS = 3
"""A part with chords can hold the accompaniment, the tune and a second tune."""
COPY_SHARE = 0.7
"""A part that takes this share of its notes from others is a doubling or an echo."""
OPENING_NOTES = 8


def make_candidates(
    by_index: Mapping[int, TimedNote],
    parts: Sequence[Part],
    melody: Melody,
    roles: Sequence[Role],
    pitches: Sequence[int],
) -> list[Candidate]:
    """`pitches` has the pitch for each source index. `melody` and `roles` are in the order of the notes."""
    notes, sources = [*by_index.values()], [*by_index]
    standing, echoes = _standing(notes)
    in_line, chordal = _in_lines(notes), _chordal_parts(notes)
    held = _held_through(notes, melody.probabilities)
    basses = {index for index, part in enumerate(parts) if is_bass_instrument(part)}
    candidates, root = [], 0
    roots = {note.start: note.pitch for note, role in zip(notes, roles, strict=True) if role == Role.BASS}
    onsets: dict[int, tuple[int, int]] = {}
    for index, (start, end, pedal_end, pitch, level, part, seconds_per_tick, *_) in enumerate(notes):
        role, probability, second = roles[index], melody.probabilities[index], melody.seconds[index]
        root, seconds = roots.get(start, root), (end - start) * seconds_per_tick
        end, pedal_end = held.get(index, (end, pedal_end))
        importance = standing[part] + MELODY_IMPORTANCE * probability
        importance += ECHO_IMPORTANCE if part in echoes else SECOND_TUNE_IMPORTANCE * second
        if role == Role.BASS or part in basses:
            importance += BASS_IMPORTANCE + ROOT_IMPORTANCE * min(
                (pedal_end - start) * seconds_per_tick, LONGEST_ROOT
            )
        else:
            importance += INTERVAL_IMPORTANCE[(pitch - root) % 12] + LINE_IMPORTANCE * in_line[index]
        is_bass_line = part in basses or (role == Role.BASS and part not in chordal)
        cut_cost = MELODY_CUT * probability + SECOND_TUNE_CUT * second + BASS_LINE_CUT * is_bass_line
        pedal_cut_cost = (
            INNER_DAMPING if role != Role.BASS else PEDALLED_BASS_DAMPING if pedal_end > end else BASS_DAMPING
        )
        audible_ticks = min(
            ceil(min(AUDIBLE / seconds_per_tick, seconds / seconds_per_tick / 2 + 0.25)), end - start
        )
        part_has_chords = part in chordal
        is_second_tune = part_has_chords and role == Role.INNER and second > 0.5
        line = _STRANDS * part + (part_has_chords and role == Role.MELODY) + 2 * is_second_tune
        previous_onset, latest = onsets.get(line, (-1, -1))
        if latest < start:
            previous_onset, _ = onsets[line] = latest, start
        sound = start, end, pedal_end, pitches[sources[index]], part, role
        cost = (
            importance,
            cut_cost * seconds_per_tick,
            pedal_cut_cost * seconds_per_tick,
            audible_ticks,
            probability,
            seconds_per_tick,
            level,
            sources[index],
        )
        place = line, previous_onset, part_has_chords, melody.beside[index], is_second_tune, part in echoes
        candidates.append(Candidate._make(sound + cost + place))
    return candidates


def _chordal_parts(notes: Sequence[TimedNote]) -> set[int]:
    """The parts that often sound several notes at once."""
    sizes, together = Counter(note.part for note in notes), Counter[int]()
    middles: dict[int, int] = {}
    for note in notes:
        together[note.part] += 2 * note.start < middles.get(note.part, 0)
        middles[note.part] = max(middles.get(note.part, 0), note.start + note.pedal_end)
    return {part for part, size in sizes.items() if together[part] > CHORDAL_SHARE * size}


def _in_lines(notes: Sequence[TimedNote]) -> list[bool]:
    """Says whether each note is alone in a part that doubles no other. Such a line should have no holes."""
    chords = Counter((note.part, note.start) for note in notes)
    strikes = Counter((note.start, note.pitch % 12) for note in notes)
    sizes = Counter(note.part for note in notes)
    doubled = Counter(note.part for note in notes if strikes[note.start, note.pitch % 12] > 1)
    independent = {part for part, size in sizes.items() if doubled[part] < COPY_SHARE * size}
    return [note.part in independent and chords[note.part, note.start] == 1 for note in notes]


def _held_through(notes: Sequence[TimedNote], probabilities: Sequence[float]) -> dict[int, tuple[int, int]]:
    """Finds later ends for notes of the tune whose key the accompaniment also strikes. MIDI does not say
    which of the two lets go first, so the tune is taken to hold throughout."""
    held: dict[int, tuple[int, int]] = {}
    holders: dict[tuple[int, int], tuple[int, int]] = {}
    for index, note in enumerate(notes):
        holder, until = holders.get((note.part, note.pitch), (index, note.start))
        overlaps = note.start < until
        if overlaps and note.start == notes[holder].start and probabilities[index] > probabilities[holder]:
            held[index], holder = (max(until, note.end), max(until, note.pedal_end)), index
        elif not overlaps or probabilities[index] >= probabilities[holder] - 0.02:
            holder, until = index, note.end
        elif note.end > until and probabilities[holder]:
            held[holder] = note.end, note.pedal_end
        holders[note.part, note.pitch] = holder, max(until, note.end)
    return held


def _standing(notes: Sequence[TimedNote]) -> tuple[dict[int, float], set[int]]:
    """Gives each part's importance by its loudness, and the parts that are soft, late copies of others."""
    lines: defaultdict[int, list[TimedNote]] = defaultdict(list)
    for note in notes:
        lines[note.part].append(note)
    levels = {part: sum(note.level for note in line) / len(line) for part, line in lines.items()}
    loudest = max(levels.values(), default=0) or 1.0
    standing = {part: LOUDNESS_IMPORTANCE * level / loudest for part, level in levels.items()}
    originals: dict[tuple[int, ...], int] = {}
    echoes = set()
    for part in sorted(lines, key=lambda part: -levels[part]):
        line = lines[part]
        original = originals.setdefault(tuple(note.pitch % 12 for note in line[:OPENING_NOTES]), part)
        if len(line) >= OPENING_NOTES and levels[part] < levels[original] and _echoes(line, lines[original]):
            echoes.add(part)
    return standing, echoes


def _echoes(line: Sequence[TimedNote], original: Sequence[TimedNote]) -> bool:
    delay = line[0].start - original[0].start
    expected = {(note.start + delay, note.pitch % 12) for note in original}
    repeated = sum((note.start, note.pitch % 12) in expected for note in line)
    return 0 < delay * line[0].seconds_per_tick < 1 and repeated >= COPY_SHARE * len(line)
