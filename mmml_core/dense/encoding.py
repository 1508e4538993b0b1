"""Lays tracks out as bits. docs/dense.md describes the form."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from struct import pack
from typing import NamedTuple

from mmml_core.dense import huffman
from mmml_core.dense.calls import WRITTEN_OUT, Prices, Step, choose_steps
from mmml_core.dense.tokens import ENDLESS, FIRST_CALL, CannotHold, Spelling, has_operand, parts, width_of
from mmml_core.recipe.recipe import Effort

WIDTHS = 16
BIT_WIDTH = 3
"""Of the number that says at which bit of its byte a call's target starts."""
MOST_BYTES = 1 << 15

_ROUNDS: dict[Effort, int] = {"fast": 1, "normal": 1, "max": 4}
_INTERVALS_PERCENT = 104
"""The estimate flatters intervals, for a call by interval must often write out its first note."""
_END_OF_TRACK = 0x10000
"""The first of the characters that stand for no token."""
_UNSEEN_BITS = 14


class DenseSong(NamedTuple):
    """`tables` are for heads, operands and distances. A channel's stream may call into earlier ones."""

    tables: tuple[bytes, ...]
    streams: tuple[bytes, ...]
    by_interval: bool
    shapes: bytes = b""

    @property
    def size(self) -> int:
        return self._offsets[-1]

    @property
    def table_offsets(self) -> list[int]:
        return self._offsets[: len(self.tables)]

    @property
    def shapes_offset(self) -> int:
        return 2 * len(self.streams)

    def placed_at(self, origin: int) -> bytes:
        """The address of each stream, then the shapes, the tables and the streams."""
        starts = (origin + offset for offset in self._offsets[len(self.tables) : -1])
        return b"".join([pack(f"<{len(self.streams)}H", *starts), self.shapes, *self.tables, *self.streams])

    @property
    def _offsets(self) -> list[int]:
        first_table = self.shapes_offset + len(self.shapes)
        return list(accumulate(map(len, self.tables + self.streams), initial=first_table))


class _Lengths(NamedTuple):
    """Of the codes, by symbol."""

    heads: dict[int, int]
    operands: dict[int, int]
    distances: dict[int, int]


class Draft:
    """All tracks as one text, with the prices that its tokens are expected to have.

    `estimate` serves only to choose between pitches and intervals.
    """

    def __init__(self, spelling: Spelling) -> None:
        text, loops, walls = "", {}, set()
        for number, track in enumerate(spelling.tracks):
            if track.loop_start is not None:
                loops[len(text) + len(track.tokens)] = len(text) + track.loop_start
            text += track.tokens + chr(_END_OF_TRACK + number)
            walls |= {*loops.values(), len(text) - 1, len(text)}
        self._text, self._loops, self._walls, self.spelling = text, loops, sorted(walls), spelling
        # What gets written out is about one of each stretch that differs, so count the different threes.
        counts = Counter(three[0] for three in set(zip(text, text[1:], text[2:], strict=False)))
        self._prices = _prices(text, _likely_lengths(counts))
        bits = sum(count * self._prices.tokens[token] for token, count in counts.items())
        self.estimate = bits * (_INTERVALS_PERCENT if spelling.by_interval else 100)

    def encode(self, depth: int, effort: Effort) -> DenseSong:
        """Each round chooses the calls, and takes the next round's prices from the codes that result."""
        songs, prices = [], self._prices
        for _ in range(_ROUNDS[effort]):
            steps = [
                Step(step.start, ENDLESS + 1, self._loops[step.start]) if step.start in self._loops else step
                for step in choose_steps(self._text, self._walls, prices, depth)
            ]
            streams, lengths = _laid_out(self._text, steps)
            prices = _prices(self._text, lengths)
            songs.append(DenseSong(tuple(map(huffman.table, lengths)), streams, *self.spelling[1:]))
        return min(songs, key=lambda song: song.size)


def _likely_lengths(tokens: Counter[str]) -> _Lengths:
    heads, operands = _symbol_counts(tokens)
    for width in range(WIDTHS // 2):
        heads[FIRST_CALL + width] = tokens.total() // (16 + 4 * width * width) + 1
    distances = dict.fromkeys(range(WIDTHS), 3)
    return _Lengths(huffman.code_lengths(heads), huffman.code_lengths(operands), distances)


def _prices(text: str, lengths: _Lengths) -> Prices:
    tokens = {}
    for token in set(text):
        head, operand = parts(token)
        tokens[token] = lengths.heads.get(head, _UNSEEN_BITS)
        tokens[token] += lengths.operands.get(operand, _UNSEEN_BITS) if has_operand(head) else 0
    return Prices(
        tokens,
        [lengths.heads.get(FIRST_CALL + width, _UNSEEN_BITS) + width for width in range(WIDTHS)],
        [lengths.distances.get(width, _UNSEEN_BITS) + width + BIT_WIDTH for width in range(2 * WIDTHS)],
    )


def _symbol_counts(tokens: Counter[str]) -> tuple[Counter[int], Counter[int]]:
    heads: Counter[int] = Counter()
    operands: Counter[int] = Counter()
    for token, count in tokens.items():
        if ord(token) < _END_OF_TRACK:
            head, operand = parts(token)
            heads[head] += count
            if has_operand(head):
                operands[operand] += count
    return heads, operands


def _laid_out(text: str, steps: Sequence[Step]) -> tuple[tuple[bytes, ...], _Lengths]:
    """The distances depend on their own codes, so those are drawn up again until they cover them all."""
    written = Counter(text[step.start] for step in steps if step.source == WRITTEN_OUT)
    heads, operands = _symbol_counts(written)
    heads.update(FIRST_CALL + width_of(step.length) for step in steps if step.source != WRITTEN_OUT)
    lengths = _Lengths(huffman.code_lengths(heads), huffman.code_lengths(operands), {})
    widths: Counter[int] = Counter()
    while True:
        streams, used = _streams(text, steps, lengths)
        if used.keys() <= widths.keys():
            return streams, lengths
        widths = Counter(dict.fromkeys(widths, 1)) | used
        lengths = lengths._replace(distances=huffman.code_lengths(widths))


def _streams(text: str, steps: Sequence[Step], lengths: _Lengths) -> tuple[tuple[bytes, ...], Counter[int]]:
    """Also counts the widths of the distances. One that has no code yet gets a stand-in."""
    heads, operands, distances = map(huffman.codes, lengths)
    streams, widths, addresses, address = [], Counter[int](), {}, 0
    pieces: list[str] = []
    for start, length, source in steps:
        addresses[start] = address
        head, operand = parts(text[start])
        if source != WRITTEN_OUT:
            bits = heads[FIRST_CALL + width_of(length)]
            byte, bit = divmod(addresses[source], 8)
            distance = (address + len(bits) + 7) // 8 + 1 - byte
            widths[width := width_of(distance)] += 1
            bits += distances.get(width, "000") + _number(distance) + f"{bit:0{BIT_WIDTH}b}" + _number(length)
        elif ord(text[start]) < _END_OF_TRACK:
            bits = heads[head] + operands[operand] if has_operand(head) else heads[head]
        else:
            bits = ""
        pieces.append(bits)
        address += len(bits)
        if ord(text[start]) >= _END_OF_TRACK:
            stream, pieces = "".join(pieces) + "0" * (-address % 8), []
            streams.append(int("0" + stream, 2).to_bytes(len(stream) // 8, "big"))
            address += -address % 8
    if address > 8 * MOST_BYTES:
        raise CannotHold(f"it takes over {MOST_BYTES:,} bytes")
    return tuple(streams), widths


def _number(number: int) -> str:
    """The player builds minus the number, by shifting these bits into -2."""
    width = width_of(number)
    return f"{2 ** (width + 1) - number:0{width}b}" if width else ""
