"""The packer's last stage: the search's solution as the chunks of a Program.

syntax_tree      nests the notes, calls and loops as they are written
state_placement  places the `o` and `v` commands in that tree
chunks           writes the tree as commands
"""

from mmml_core.forms.program import Chunk
from mmml_core.pack.emit.chunks import write_chunks
from mmml_core.pack.emit.state_placement import place_state
from mmml_core.pack.emit.syntax_tree import SyntaxTree
from mmml_core.pack.search.solution import Solution


def emit(solution: Solution, depth: int) -> tuple[tuple[Chunk, ...], tuple[Chunk, ...]]:
    """The channels and the macros, with loops nested at most `depth` deep."""
    tree = SyntaxTree(solution.tape, solution.parses, solution.macros)
    place_state(tree, solution.tape.closing_toll)
    return write_chunks(tree, depth)
