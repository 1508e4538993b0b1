"""Places the `o` and `v` commands of a tree, as few as it can find.

Each note needs a value, and each way into it brings one. A command is written where any brings the
wrong one. Two choices lower their number: a macro may set its first note's value for all its callers,
and a macro or loop may close by setting the value that most often comes next.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from mmml_core.forms.opcodes import Op
from mmml_core.forms.program import Command
from mmml_core.pack.emit.syntax_tree import Block, Call, Echo, Leaf, Node, SyntaxTree
from mmml_core.pack.unroll.costs import OCTAVE, VOLUME
from mmml_core.pack.unroll.events import UNSET, Event, Kind

SWEEPS = 3


class Flow(NamedTuple):
    """The value of the last note, and the blocks that have closed since, any of which may change it."""

    value: int
    closed: tuple[Block, ...] = ()


@dataclass(eq=False, slots=True)
class Need:
    """`ways` holds each way in, outermost first, with the node before which a command would serve it."""

    value: int
    ways: list[tuple[Flow, Node]]
    callee: Block | None = None
    opens: Block | None = None


def place_state(tree: SyntaxTree, closing_toll: int) -> None:
    """A macro closes with a value for its callers only if that saves `closing_toll` bytes."""
    _Placement(tree, Op.OCTAVE, OCTAVE, attrgetter("octave")).place(closing_toll)
    _Placement(tree, Op.VOLUME, VOLUME, attrgetter("volume")).place(closing_toll)


class _Placement:
    """Places one of the two commands.

    leading  the macros that set the value for their first note
    closing  the value that a macro or loop sets as it ends; those that are `barred` must set none
    inner    the loops in each macro
    exits    the blocks that close after each macro's last note
    """

    def __init__(self, tree: SyntaxTree, op: Op, bit: int, value_of: Callable[[Event], int]) -> None:
        self.op, self.bit, self.value_of = op, bit, value_of
        self.needs: list[Need] = []
        self.leading = {macro for macro in tree.macros if macro.sets & bit}
        self.closing: dict[Block, int] = {}
        self.barred: set[Block] = set()
        self.inner: dict[Block, list[Block]] = {}
        self.exits: dict[Block, tuple[Block, ...]] = {}
        self.callers: dict[Block, list[Need]] = defaultdict(list)
        self.openings: dict[Block, Need] = {}
        for macro in tree.macros:
            first, self.inner[macro] = len(self.needs), []
            self.exits[macro] = (*self._walk(macro, Flow(UNSET), self.inner[macro]).closed, macro)
            self.openings[macro] = self.needs[first]
            self.needs[first].opens = macro
        for channel in tree.channels:
            self._walk(channel, Flow(UNSET), [])

    def _walk(self, block: Block, flow: Flow, loops: list[Block]) -> Flow:
        first = len(self.needs)
        for node in block.nodes:
            if isinstance(node, Leaf):
                if node.event.kind > Kind.COMMAND:
                    value = self.value_of(node.event)
                    if flow.closed or value != flow.value or len(self.needs) == first:
                        self.needs.append(Need(value, [(flow, node)]))
                        flow = Flow(value)
                elif node.event.op is Op.MARK:
                    flow = Flow(UNSET)
            elif isinstance(node, Call):
                self.needs.append(Need(self.value_of(node.first), [(flow, node)], callee=node.macro))
                self.callers[node.macro].append(self.needs[-1])
                flow = Flow(self.value_of(node.last), self.exits[node.macro])
            elif node.echo and node.echo.state & self.bit:
                flow = self._echo(node, node.echo, flow)
            else:
                flow = self._loop(node, flow, loops)
            if flow.value == UNSET:
                self.barred.update(flow.closed)
        return flow

    def _echo(self, loop: Block, echo: Echo, entry: Flow) -> Flow:
        """The loop's passes play at different values, so nothing inside it may set one."""
        value_of, first = self.value_of, len(self.needs)
        self.needs.append(Need(value_of(echo.first), [(entry, loop)]))
        self.value_of = lambda _: UNSET
        self._walk(loop, Flow(UNSET), [])
        del self.needs[first + 1 :]
        self.value_of = value_of
        loop.after.append(Command(self.op, value_of(echo.second)))
        return Flow(value_of(echo.second))

    def _loop(self, loop: Block, entry: Flow, loops: list[Block]) -> Flow:
        first = len(self.needs)
        value, closed = self._walk(loop, entry, loops)
        if first == len(self.needs):
            return entry
        loops.append(loop)
        flow, ways = Flow(value, (*closed, loop)), self.needs[first].ways
        ways[:1] = [(entry, loop), (flow, ways[0][1])]
        return flow

    def place(self, closing_toll: int) -> None:
        leaders = self._leaders()
        followers: dict[Block, dict[Need, None]] = defaultdict(dict)
        for need in self.needs:
            for flow, _ in need.ways:
                for block in flow.closed:
                    if block not in self.barred:
                        followers[block][need] = None
        self.leading.intersection_update(leaders)
        for _ in range(SWEEPS):
            for block, needs in followers.items():
                self._choose_closing(block, needs, closing_toll * (block in self.openings))
            for macro in leaders:
                self._choose_leading(macro)
        for block, value in self.closing.items():
            block.after.append(Command(self.op, value))
        for need in self.needs:
            if node := self._unmet(need):
                node.before.append(Command(self.op, need.value))

    def _leaders(self) -> list[Block]:
        """The macros that always open on the same value. No loop in the others may set one."""
        leaders = []
        for macro, opening in self.openings.items():
            if opening.value != UNSET and all(call.value == opening.value for call in self.callers[macro]):
                leaders.append(macro)
            else:
                self.barred.update(self.inner[macro])
        return leaders

    def _choose_closing(self, block: Block, needs: Iterable[Need], toll: int) -> None:
        self.closing.pop(block, None)
        best, least = None, self._count(needs) - toll
        for value in sorted({need.value for need in needs} - {UNSET}):
            self.closing[block] = value
            if (count := 1 + self._count(needs)) <= least:
                best, least = value, count
        self.closing.pop(block, None)
        if best is not None:
            self.closing[block] = best

    def _choose_leading(self, macro: Block) -> None:
        needs = [self.openings[macro], *self.callers[macro]]
        before = self._count(needs)
        self.leading ^= {macro}
        if self._count(needs) > before:
            self.leading ^= {macro}

    def _count(self, needs: Iterable[Need]) -> int:
        return sum(self._unmet(need) is not None for need in needs)

    def _unmet(self, need: Need) -> Node | None:
        """Finds where a command must be written to meet this need, or None if it is already met."""
        if need.callee in self.leading:
            return None
        for depth in range(len(need.ways) - 1, -1, -1):
            (value, closed), node = need.ways[depth]
            if depth == 0 and need.opens:
                return node if need.opens in self.leading else None
            for block in closed:
                value = self.closing.get(block, value)
            if value != need.value:
                return node
        return None
