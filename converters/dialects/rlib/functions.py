"""rlib's functions: ports, sequences and MIDI settings."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from converters.dialects.core.draft import BEND_RANGE, HIGHEST, PartDraft, ScoreDraft
from converters.dialects.core.scanner import command
from converters.dialects.rlib.arguments import AMOUNT, ARGUMENTS, Argument, adjusted, parse_arguments
from converters.dialects.rlib.ports import TICKS_PER_BEAT, WHOLE, Port, PortScanner
from mmml_core.forms.score import EXPRESSION, PAN, VOLUME, Key
from mmml_core.messages.limits import NESTING
from mmml_core.theory.keys import parse_metre

Arguments = dict[str, Argument]
_SPELLINGS = {
    "CreatePort": "createPort",
    "Port": "port",
    "CreateSequence": "CreateSeq createSequence",
    "Seq": "Sequence",
    "Volume": "V volume",
    "Expression": "Ep",
    "Pan": "pan Panpot panpot",
    "PitchBend": "pitchBend",
    "CC": "ControlChange controlChange ContorlChange",
    **dict.fromkeys(("FineTune", "CoarseTune", "Meta", "MasterVolume", "SysEx"), ""),
    **dict.fromkeys(("DefinePresetFM", "DefinePresetPSG"), ""),
}
NAMES = {spelling: name for name, others in _SPELLINGS.items() for spelling in (name, *others.split())}
_ONLY_IN_README = ("panpot", "ContorlChange")
_CONTROLLERS = {"Volume": (VOLUME, 100), "Expression": (EXPRESSION, 127), "Pan": (PAN, 64)}
_TUNINGS = {"FineTune": (1, (-100, 100), 0.64), "CoarseTune": (2, (-64, 63), 1)}
"""MIDI's registered parameter, the limits, and the parameter's steps to each unit."""
_META_TEXTS = {1: "title", 2: "copyright", 3: "title"}
_META_METRE, _META_KEY = 0x58, 0x59


class _Sequence(NamedTuple):
    draft: ScoreDraft
    length: int
    events: int


class _Missing(Exception):
    """A function lacks an argument that it needs."""


class RlibScanner(PortScanner):
    """Scans the whole text, or one sequence on a draft of its own."""

    def __init__(self, draft: ScoreDraft, outer: RlibScanner | None = None) -> None:
        super().__init__(draft)
        self._outer = outer
        self._depth: int = outer._depth + 1 if outer else 0
        self._ports: dict[str, Port] = {}
        self._sequences: dict[str, _Sequence] = {}
        self._pasted: dict[tuple[str, int | None], PartDraft] = {}

    @command(rf"((?:{'|'.join(NAMES)})\s*+)\(({ARGUMENTS})(\)?)")
    def _function(self, spelling: str, inside: str, _: str, closer: str) -> None:
        if not closer:
            raise self.source.failure(
                "mml-syntax", "this function or a string in it is never closed", self.at
            )
        start = self.at + len(spelling) + 1
        name = NAMES[spelling.rstrip()]
        if spelling.rstrip() in _ONLY_IN_README:
            self.warn("mml-slip", f"rlib rejects this name from its README; it was read as {name}")
        try:
            self._run_function(name, parse_arguments(self.source, start, start + len(inside)))
        except _Missing as missing:
            self.error("mml-value", f"{name} needs {missing}")

    def _run_function(self, name: str, arguments: Arguments) -> None:
        voice = self.port.voice
        if name in _CONTROLLERS:
            controller, first = _CONTROLLERS[name]
            voice.set("control", self.level(_amount(arguments, "0"), name, first, (0, HIGHEST)), controller)
        elif name in _TUNINGS:
            parameter, limits, steps = _TUNINGS[name]
            tuning = self.level(_amount(arguments, "0"), name, 0, limits)
            voice.set_parameter(parameter, min(64 + round(tuning * steps), HIGHEST))
        elif name == "PitchBend":
            voice.set("bend", self.level(_amount(arguments, "0"), name, 0, BEND_RANGE))
        elif name in _METHODS:
            _METHODS[name](self, arguments)
        else:
            self.source.report.lose("mml-unsupported", f"{name} was left out; it does not change the notes")

    def _control_change(self, arguments: Arguments) -> None:
        controller = _whole(arguments, "no", "0")
        value = _whole(arguments, "value", "0" if "no" in arguments else "1")
        if self.within("the controller", controller, 0, HIGHEST):
            self.port.voice.set("control", self.clamp("a controller", value, 0, HIGHEST), controller)

    def _create_port(self, arguments: Arguments) -> None:
        name, channel = _argument(arguments, "name").text, _whole(arguments, "channel")
        if name in self._ports:
            self.error("mml-name", f"there is a port {name!r} already; go back to it with Port")
        self.within("the channel", channel, 1, 16)
        self.port = self._ports[name] = Port(PartDraft(self.draft, name, channel - 1))

    def _switch_port(self, arguments: Arguments) -> None:
        name = _argument(arguments, "name", "0").text
        if name not in self._ports:
            self.error("mml-name", f"there is no port {name!r} here; make it with CreatePort")
        self.port = self._ports.get(name, self.port)

    def _create_sequence(self, arguments: Arguments) -> None:
        name = _argument(arguments, "name").text
        inner = RlibScanner(ScoreDraft(self.source, TICKS_PER_BEAT), self)
        self.source.check(NESTING, inner._depth, self.at)
        self.source.expand(len(_argument(arguments, "mml").text) // 2, self.at)
        inner.run(inner.scan_span(*_argument(arguments, "mml").span))
        starts = list(inner.draft.tempos)
        for voice in inner.draft.voices:
            starts += [sound.start for sound in voice.sounds] + [setting.start for setting in voice.settings]
        # It lasts to the bar line after the start of its last event, unless it is told how to align.
        length = (max(starts, default=0) // WHOLE + 1) * WHOLE
        if "align" in arguments and (unit := self.ticks(arguments["align"].text)):
            length = -(-inner.draft.end // unit) * unit
        self._sequences[name] = _Sequence(inner.draft, length, len(starts))

    def _find_sequence(self, name: str) -> _Sequence | None:
        return self._sequences.get(name) or (self._outer._find_sequence(name) if self._outer else None)

    def _play_sequence(self, arguments: Arguments) -> None:
        name = _argument(arguments, "name", "0").text
        if not (sequence := self._find_sequence(name)):
            self.error("mml-name", f"there is no sequence {name!r} before this; make it with CreateSequence")
            return
        self.source.expand(sequence.events + len(sequence.draft.voices), self.at)
        cut = self.ticks(arguments["length"].text) if "length" in arguments else None
        self._paste(sequence.draft, self.port.voice.now, float("inf") if cut is None else cut)
        if not self.port.in_chord:
            self.port.voice.advance(sequence.length if cut is None else cut)

    def _paste(self, draft: ScoreDraft, at: int, cut: float) -> None:
        self.draft.tempos |= {at + start: bpm for start, bpm in draft.tempos.items() if start < cut}
        for voice in draft.voices:
            if (voice.name, voice.channel) not in self._pasted:
                self._pasted[voice.name, voice.channel] = PartDraft(self.draft, voice.name, voice.channel)
            copy = self._pasted[voice.name, voice.channel]
            sounds = [sound for sound in voice.sounds if sound.start < cut]
            self.draft.count_notes(len(sounds))
            copy.sounds += [sound._replace(start=at + sound.start) for sound in sounds]
            copy.settings += [
                each._replace(start=at + each.start) for each in voice.settings if each.start < cut
            ]

    def _meta(self, arguments: Arguments) -> None:
        kind, now = _whole(arguments, "type"), self.port.voice.now
        if kind in _META_TEXTS and "0" in arguments:
            self.draft.metadata.setdefault(_META_TEXTS[kind], arguments["0"].text)
        elif kind == _META_METRE:
            if metre := parse_metre(f"{_whole(arguments, '0')}/{2 ** (_whole(arguments, '1') % 8)}"):
                self.draft.metres[now] = metre
        elif kind == _META_KEY and abs(sharps := (_whole(arguments, "0") + 128) % 256 - 128) <= 7:
            self.draft.keys[now] = Key(Fraction(0), sharps, bool(_whole(arguments, "1")))
        else:
            self.source.report.lose("mml-unsupported", f"Meta events of type {kind} were left out")


_METHODS = {
    "CC": RlibScanner._control_change,
    "CreatePort": RlibScanner._create_port,
    "Port": RlibScanner._switch_port,
    "CreateSequence": RlibScanner._create_sequence,
    "Seq": RlibScanner._play_sequence,
    "Meta": RlibScanner._meta,
}


def _argument(arguments: Mapping[str, Argument], *keys: str) -> Argument:
    """The value of the first of these arguments that is given."""
    for key in keys:
        if key in arguments:
            return arguments[key]
    raise _Missing("a value" if keys[0].isdigit() else f"the argument {keys[0]}:")


def _amount(arguments: Arguments, *keys: str) -> str:
    text = _argument(arguments, *keys).text
    if not re.fullmatch(AMOUNT, text, re.ASCII):
        raise _Missing(f"a number, not {text[:20]!r}")
    return text


def _whole(arguments: Arguments, *keys: str) -> int:
    return round(adjusted(0, _amount(arguments, *keys)))
