"""Packs a program as the options ask. The packer is imported late, so that a plain compile starts quickly."""

from collections.abc import Iterator
from dataclasses import replace

from converters.target import SizeLimit, Target
from mmconv.options import Options, settings_for
from mmml_core.forms.arrangement import Arrangement
from mmml_core.forms.program import Program
from mmml_core.messages.report import Message, Progress, Report
from mmml_core.recipe.recipe import Effort

_SLOW_TO_PACK = 10_000  # bytes before packing
_NEAR_MISS = 1.03
"""A quick packing is larger than a thorough one, but seldom by more than this."""


class Packer:
    """Keeps what it has packed, since the last version that fitting measures is most often the result."""

    def __init__(self, target: Target, options: Options, progress: Progress | None = None) -> None:
        self._target, self._options, self._progress = target, options, progress
        self._known: dict[tuple[Program, Effort], Program] = {}
        self.packs = options.optimize is not False

    def flat(self, song: Arrangement | Program) -> Program:
        """The program before packing."""
        if isinstance(song, Arrangement):
            from mmml_core.pack import spell

            song = (
                self._target.spell(song, settings_for(self._options)) if self._target.spell else spell(song)
            )
        if self._options.unpack and self._target.form == "program":
            from mmml_core.machine.unpack import unpack

            return unpack(song)
        return song

    def size(self, flat: Program, limit: SizeLimit) -> int:
        """What the program will take of the limit once it is packed. It is never too low."""
        if not self.packs or (limit.is_loose and flat.size <= limit.size):
            return limit.measure(flat)
        size = limit.measure_unpacked(flat) or limit.measure(self._quick(flat))
        if limit.size < size <= _NEAR_MISS * limit.size and not self._is_recoded(flat, limit):
            size = min(size, limit.measure(self.smallest(flat)))
        return size

    def packed(self, flat: Program, limit: SizeLimit, report: Report) -> Program:
        """The best packing that the limit holds. `--optimize` alone asks for the smallest."""
        if not self.packs:
            return flat
        options = self._options
        if (options.layout or ("smallest" if options.optimize else self._target.layout)) == "phrases":
            from mmml_core.pack import pack

            if limit.holds(laid_out := pack(flat, options.effort, self._progress, "phrases")):
                return laid_out
            if options.layout:
                text = f"laid out in phrases, the song does not fit {limit.name}, so it is packed smallest"
                report.add(Message("note", "layout", text, choice=("layout",)))
        return next(filter(limit.holds, self._packings(flat, limit)), flat)

    def _packings(self, flat: Program, limit: SizeLimit) -> Iterator[Program]:
        if not self._is_recoded(flat, limit):
            yield self.smallest(flat)
        yield self._quick(flat)

    def _is_recoded(self, flat: Program, limit: SizeLimit) -> bool:
        """The dense form finds its own repeats, so it gains nothing from thorough packing."""
        return self._target.recodes and limit.measure(quick := self._quick(flat)) < quick.size

    def _quick(self, flat: Program) -> Program:
        is_hurried = flat.size > _SLOW_TO_PACK or self._target.recodes or self._options.effort == "fast"
        return self.smallest(flat, "fast" if is_hurried else "normal")

    def smallest(self, flat: Program, effort: Effort | None = None) -> Program:
        from mmml_core.pack import pack

        key = (Program(flat.channels, flat.macros, wavexe=flat.wavexe), effort or self._options.effort)
        if key not in self._known:
            self._known[key] = pack(*key, None if effort else self._progress)
        return replace(self._known[key], header=flat.header)
