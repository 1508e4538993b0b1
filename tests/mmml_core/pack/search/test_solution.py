"""The search is only as good as its count of bytes."""

import pytest

from mmml_core.forms.opcodes import CHUNK_OVERHEAD
from mmml_core.pack import pack
from mmml_core.pack.search.schedule import search
from mmml_core.pack.unroll.events import unroll
from mmml_core.pack.unroll.tape import Tape
from mmml_core.pack.unroll.tempos import move_tempos
from tests.mmml_core.pack.songs import random_song


def solution_of(song):
    return search(Tape(move_tempos(unroll(song))), "fast", None)


@pytest.mark.parametrize("seed", range(300, 312))
def test_a_song_is_no_larger_than_it_was_counted(seed):
    song = random_song(seed)
    assert pack(song, "fast").size <= solution_of(song).size + CHUNK_OVERHEAD * len(song.channels)


@pytest.mark.parametrize("seed", (300, 302, 303, 304, 305))
def test_a_change_can_be_undone(seed):
    solution = solution_of(random_song(seed))
    before = (solution.size, list(solution.folds), +solution.uses, dict(solution.macros))
    change = solution.change([], list(solution.macros.values()))
    assert solution.size > before[0]
    assert not +solution.uses
    solution.undo(change)
    assert (solution.size, solution.folds, +solution.uses, solution.macros) == before
