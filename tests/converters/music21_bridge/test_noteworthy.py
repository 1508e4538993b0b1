import pytest

from mmconv import convert
from tests.converters.music21_bridge.test_formats import notes_of, noteworthy
from tests.support import content_of

B, C, D, E = (f"|Note|Dur:4th|Pos:{line}" for line in range(4))
OPEN, CLOSE = "|Bar|Style:MasterRepeatOpen", "|Bar|Style:MasterRepeatClose"
LOCAL = ["|Bar|Style:LocalRepeatOpen", C, "|Bar|Style:LocalRepeatClose|Repeat:3"]
WALTZ = "|TimeSig|Signature:3/4"


@pytest.mark.parametrize(
    ("lines", "start"),
    [
        ([WALTZ, "|Rest|Dur:Whole"], 3),
        (["|TimeSig|Signature:6/4", "|Rest|Dur:Whole", "|Rest|Dur:Half"], 6),
        (["|TimeSig|Signature:4/2", "|Rest|Dur:Whole", "|Dynamic|Style:p"], 8),
        ([WALTZ, "|RestMultiBar|NumBars:5"], 15),
    ],
)
def test_a_rest_of_whole_bars_follows_the_metre(lines, start):
    assert notes_of(noteworthy(*lines, "|Bar", B)) == [(start, 1, 71)]


@pytest.mark.parametrize(
    ("lines", "pitches"),
    [
        ([OPEN, B, *LOCAL, D, CLOSE], [71, 72, 72, 72, 74] * 2),
        ([B, *LOCAL, D, "|Flow|Style:DaCapo"], [71, 72, 72, 72, 74] * 2),
        (["|StaffProperties|EndingBar:Master Repeat Close", B, "|Bar", C], [71, 72] * 2),
        ([B, "|Bar", "|Ending|Endings:1", C, "|Bar", "|Ending", D, CLOSE, "|Ending|Endings:2", E],
         [71, 72, 74, 71, 76]),
        ([B, "|Bar", "|Ending|Endings:1,D", C, "|Flow|Style:Fine", CLOSE, "|Ending|Endings:2", D,
          "|Bar|Style:Double", E, "|Flow|Style:DCalFine"], [71, 72, 71, 74, 76, 71, 72]),
        (["|Key|Signature:Bb,C#", B, C, E], [70, 73, 76]),
        (["|Note|Dur:4th|Pos:b-7", B, "|Bar", B], [58, 70, 71]),
        ([B, "|Instrument|Trans:-3", B], [71, 68]),
        (["|Clef|Type:Tenor|OctaveShift:Octave Up", B], [69]),
    ],
)  # fmt: skip
def test_what_is_played(lines, pitches):
    assert [pitch for *_, pitch in notes_of(noteworthy(*lines))] == pitches


def test_what_is_not_played_is_named():
    data = noteworthy("|Novelty|Pos:1", "|MPC|Controller:tempo", "|SustainPedal", "|Spacer|Width:9", B)
    assert [
        (each["code"], each.get("line"))
        for each in convert(data, "midi").summary["messages"]
        if each.get("line")
    ] == [
        ("not-read", 3),
        ("not-read", 4),
    ]
    assert content_of(data).unread == ("sustain pedal",)


def test_a_file_without_its_last_line_may_be_cut_off():
    data = noteworthy(B, C).rpartition(b"\n")[0]
    assert "cut-off" in [each["code"] for each in convert(data, "midi").summary["messages"]]
