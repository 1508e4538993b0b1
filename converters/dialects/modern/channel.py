"""The commands of mml2mid's track form that set up the song and a track's MIDI channel."""

from fractions import Fraction

from converters.dialects.core.draft import BEND_RANGE, HIGHEST, PartDraft, ScoreDraft
from converters.dialects.core.loops import LoopingScanner
from converters.dialects.core.scanner import command, ignored, number
from converters.dialects.modern.layout import Layout
from mmml_core.forms.score import DEFAULT_BPM, EXPRESSION, PAN, SUSTAIN, VOLUME
from mmml_core.theory.keys import parse_metre

NUMBER = r"(?:x[0-9A-Fa-f]{1,4}|\d++)"
VALUE = rf" *+([+-]?{NUMBER})"
MORE_VALUES = rf"((?: *+, *+[+-]?{NUMBER}?)*+)"
_CONTROLLERS = {"v": VOLUME, "E": EXPRESSION, "p": PAN, "MON": 1}
_RESTING = {VOLUME: 100, EXPRESSION: 127, PAN: 64}
_BANKS, _BEND_RANGE_PARAMETER, _FASTEST = (0, 32), 0, 65_535


def value_of(text: str, default: int = 0) -> int:
    """A decimal number, or a hexadecimal one after an x."""
    return int(text.replace("x", ""), 16) if "x" in text else number(text, default)


def changed(current: int, text: str) -> int:
    """A number with a sign is relative."""
    return value_of(text) + (current if text[0] in "+-" else 0)


def values_of(text: str) -> list[str]:
    """The values that MORE_VALUES matched, padded with empty ones."""
    return [*text.replace(" ", "").split(",")[1:], "", ""]


class ChannelScanner(LoopingScanner):
    def __init__(self, draft: ScoreDraft, layout: Layout, track: str) -> None:
        super().__init__(draft.source)
        self.draft, self.layout = draft, layout
        self.voice = PartDraft(draft, f"Track {track}")
        self._levels = dict(_RESTING)
        self._bend = self._program_offset = 0
        self._bpm = int(DEFAULT_BPM)

    @command(rf'C{VALUE}(?: *"([^"]*)")?')
    def _channel(self, text: str, name: str) -> None:
        if not self.within("the channel", value_of(text), 1, 16):
            return
        old, channel = self.voice, value_of(text) - 1
        if old.channel not in (None, channel):
            mine = (each for each in self.draft.voices if (each.name, each.channel) == (old.name, channel))
            self.voice = next(mine, None) or PartDraft(self.draft, old.name)
            self.voice.now, self.voice.velocity = old.now, old.velocity
        self.voice.channel, self.voice.name = channel, name or old.name

    @command(rf"t{VALUE}")
    def _tempo(self, text: str) -> None:
        if self.within("the tempo", bpm := changed(self._bpm, text), 1, _FASTEST):
            self._bpm = bpm
            self.draft.tempos[self.voice.now] = Fraction(bpm * self.layout.tempo_percent, 100)

    @command(r"BT *(\d+) *, *(\d+)")
    def _metre(self, numerator: str, denominator: str) -> None:
        if metre := parse_metre(f"{numerator}/{denominator}"):
            self.draft.metres[self.voice.now] = metre
        else:
            self.warn("mml-range", "this is not a metre, so it was skipped; write one such as BT6,8")

    @command(rf"(v|E|p|MON){VALUE}{MORE_VALUES}")
    def _level(self, name: str, text: str, sweep: str) -> None:
        if sweep:
            self._effect("", f"the sweep of {name}", "")
        controller = _CONTROLLERS[name]
        level = changed(self._levels.get(controller, 0), text)
        self._control(controller, min(max(level, 0), HIGHEST) if text[0] in "+-" else level)

    @command(rf"y{VALUE} *,{VALUE}")
    def _any_control(self, controller: str, text: str) -> None:
        if self.within("the controller", value_of(controller), 0, HIGHEST):
            self._control(value_of(controller), value_of(text))

    @command(rf"H{VALUE}{MORE_VALUES}")
    def _bank(self, first: str, more: str) -> None:
        for controller, text in zip(_BANKS, (first, values_of(more)[0]), strict=True):
            self._control(controller, value_of(text))

    @command(r"([PX])([0-4]?)")
    def _pedal(self, letter: str, which: str) -> None:
        self._control(SUSTAIN + number(which), HIGHEST if letter == "P" else 0)

    @command(rf"@{VALUE}")
    def _program(self, text: str) -> None:
        if text[0] in "+-":
            self._program_offset = value_of(text)
        else:
            program = value_of(text) + self._program_offset
            self.voice.set("program", self.clamp("a MIDI program", program, 0, HIGHEST))

    @command(rf"(BS|BB|~|BW){VALUE}")
    def _pitch_bend(self, name: str, text: str) -> None:
        amount = value_of(text) * (1 if name == "BW" else 128)
        origin = self._bend if text[0] in "+-" or name == "BB" else BEND_RANGE[0]
        self._bend = min(max(origin + amount, BEND_RANGE[0]), BEND_RANGE[1])
        self.voice.set("bend", self._bend)

    @command(rf"BR{VALUE}")
    def _bend_range(self, text: str) -> None:
        self.voice.set_parameter(_BEND_RANGE_PARAMETER, self.clamp("BR", value_of(text), 0, HIGHEST))

    @command(rf'E[XE](?:[ ,]*+(?:-?{NUMBER}|\{{[NT]?|\}}|"[^"]*"))*+')
    def _exclusive(self) -> None:
        self.source.report.lose("mml-unsupported", "system exclusive messages were left out")

    @command(
        rf'(W[TILMC]) *"[^"]*"|([MI]OF|(?:[FIU][A-Z]{{1,2}}|T[CR]|kr|[DGMNw])(?= *[-+&x\d]))'
        rf" *+[+&-]?{NUMBER}?\.*{MORE_VALUES}"
    )
    def _effect(self, text: str, effect: str, _: str) -> None:
        words = f"{text or effect} was left out; it does not change the notes"
        self.source.report.lose("mml-unsupported", words)

    _compiler_hint = ignored(r"[sS]")

    def _control(self, controller: int, value: int) -> None:
        self._levels[controller] = self.clamp("a controller", value, 0, HIGHEST)
        self.voice.set("control", self._levels[controller], controller)
