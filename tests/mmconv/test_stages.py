"""Each stage runs only when its result is needed, and an output format needs nothing but its row."""

from pathlib import Path
from unittest.mock import Mock

import mmconv as library
from converters import formats, target
from mmml_core import pack as packing
from mmml_core.analysis import song as analysis
from tests.support import LANTERN


def spy(monkeypatch, module, name):
    monkeypatch.setattr(module, name, watched := Mock(wraps=getattr(module, name)))
    return watched


def test_another_choice_does_not_repeat_the_analysis(monkeypatch):
    spies = [spy(monkeypatch, analysis, name) for name in ("find_grid", "on_ticks", "predict_melody")]
    song = library.load(LANTERN)
    choices = (
        {},
        {"envelope": "plucked"},
        {"transpose": 2},
        {"bars": "5-8"},
        {"pin": {"Bass": "B"}},
        {"melody": "Bass"},
    )
    results = {library.convert(song, "data", library.Options(**given)).data for given in choices}
    library.convert(song, "gb-rom")
    assert len(results) == len(choices)
    assert [each.call_count for each in spies] == [1, 1, 1]


def test_a_wav_is_packed_only_if_its_summary_is_asked_for(monkeypatch, mmconv):
    pack = spy(monkeypatch, packing, "pack")
    assert mmconv("song.mid", "-o", "song.wav", "--seconds", 1).status == 0
    result = library.convert(LANTERN, "wav", library.Options(seconds=1))
    assert result.data == Path("song.wav").read_bytes() and not pack.called
    assert result.summary["bytes"] < result.summary["bytes_before_packing"] and pack.call_count == 1


def test_a_new_output_format_is_one_target_and_one_row(monkeypatch, mmconv):
    sizes = target.Target(
        lambda programs, settings, report: repr([each.size for each in programs]).encode(),
        "program",
        player="own",
        album="apart",
        size_limit=lambda settings, is_album: target.SizeLimit(600),
        facts=lambda programs, data, settings: {"tunes": len(programs)},
        summary_lines=lambda summary: [("Tunes", str(summary["tunes"]))],
    )
    monkeypatch.setattr(target, "SIZES", sizes, raising=False)
    monkeypatch.setitem(
        formats.FORMATS, "sizes", formats.Format("sizes", "", (".sz",), writes="target:SIZES")
    )
    run = mmconv("song.mid", "round.mmml", "--album", "-o", "both.sz")
    first, second = map(int, Path("both.sz").read_text().strip("[]").split(","))
    assert first + second <= 600
    assert ["Tunes", "2"] in [line.split() for line in run.err.splitlines()] and "Fits" not in run.err
