import re
from fractions import Fraction

import pytest

from mmconv import convert
from tests.converters.music21_bridge.test_formats import notes_of
from tests.support import content_of


def layer(text):
    """`c4/8` is a note, with any other attributes in brackets after it."""

    def note(match):
        length = f'dur="{match[3]}"' if match[3] else ""
        return f'<note pname="{match[1]}" oct="{match[2]}" {length} {match[4] or ""}/>'

    return "<layer>" + re.sub(r"\b([a-g])(\d)(?:/(\d+))?(?:\((.*?)\))?", note, text) + "</layer>"


def bar(*staves, marks=""):
    body = "".join(f'<staff n="{n}">{layer(text)}</staff>' for n, text in enumerate(staves, 1))
    return f"<measure>{body}{marks}</measure>"


def music(*bars, told="", inside=""):
    staves = f'<staffGrp><staffDef n="1">{inside}</staffDef></staffGrp>'
    definition = f'<scoreDef meter.count="2" meter.unit="4" {told}>{staves}</scoreDef>'
    return f"{definition}<section>{''.join(bars)}</section>"


def document(body):
    return f"<mei><music><body><mdiv>{body}</mdiv></body></music></mei>".encode()


def score(*bars, **others):
    return document(f"<score>{music(*bars, **others)}</score>")


def warnings(data):
    return [each for each in convert(data, "midi").summary["messages"] if each["severity"] == "warning"]


TWO_BARS = (bar("c4/2"), bar("d4/2"))
SEGNO = '<dir tstamp="1"><symbol glyph.num="U+E047"/></dir>'
ODD_KEY = '<keySig><keyAccid pname="f" accid="s"/><keyAccid pname="b" accid="f"/></keySig>'
CASES = {
    "parts": (document(f"<parts><part>{music(bar('c5/2'))}</part>"
                       f"<part>{music(bar('e4/4 f4/4'))}</part></parts>"), "0:64 0:72 1:65"),
    "beat repeat": (score(bar("c4/8 e4/8 <beatRpt/>"), bar("g4/2")), "0:60 1/2:64 1:60 3/2:64 2:67"),
    "short beat repeat": (score(bar('c4/8 <beatRpt beatdef="0.5"/> e4/4')), "0:60 1/2:60 1:64"),
    "half-bar repeat": (score(bar("c4/4 <halfmRpt/>"), bar("<mRpt/>")), "0:60 1:60 2:60 3:60"),
    "two-bar repeat": (score(*TWO_BARS, bar("<mRpt2/>"), bar("e4/2")), "0:60 2:62 4:60 6:62 8:64"),
    "and an empty bar": (score(*TWO_BARS, bar("<mRpt2/>"), bar("<mSpace/>"), bar("e4/2")),
                         "0:60 2:62 4:60 6:62 8:64"),
    "in both bars": (score(*TWO_BARS, *[bar('<multiRpt num="2"/>', "c3/2")] * 2),
                     "0:60 2:62 4:48 4:60 6:48 6:62"),
    "triplet with no ratio": (score(bar('c4/4(tuplet="i1") d4/8(tuplet="t1") e4/4')), "0:60 2/3:62 1:64"),
    "one staff twice": (score(bar("c4/2", "e4/2").replace('n="2"', 'n="1"')), "0:60 0:64"),
    "default length": (score(bar("c4 d4 e4/4"), told='dur.default="8"'), "0:60 1/2:62 1:64"),
    "default octave": (score(bar('<note pname="d" dur="4"/>'), told='oct.default="5"'), "0:74"),
    "last octave": (score(bar('c3/4 <note pname="d"/>')), "0:48 1:50"),
    "space in ticks": (score(bar('<space dur.ppq="2"/> c4/8'), told='ppq="4"'), "1/2:60"),
    "space of no length": (score(bar("<space/> c5/8", "c4/2")), "0:60 3/2:72"),
    "tie across staves": (score(bar('c4/4(tie="i")', '<space dur="4"/> c4/4(tie="t")')), "0:60"),
    "tie by its beat": (score(bar("c4/4 c4/4", marks='<tie staff="1" tstamp="1" tstamp2="0m+2"/>')), "0:60"),
    "accidental over a tie": (score(bar('f4/2(accid="s" tie="i")'), bar('f4/4(tie="t") f4/4')), "0:66 3:65"),
    "segno": (score(bar("c4/2"), bar("d4/2", marks=SEGNO),
                    bar("e4/2", marks='<repeatMark func="dalSegno"/>')), "0:60 2:62 4:64 6:62 8:64"),
    "octave line": (score(bar("c4/4 d4/4", marks='<octave staff="1" dis="8" tstamp="2" tstamp2="1m+1"/>'),
                          bar("e4/4 f4/4")), "0:60 1:74 2:76 3:65"),
    "custom key": (score(bar("f4/4 b4/8 e4/8"), inside=ODD_KEY), "0:66 1:70 3/2:64"),
    "key in a layer": (score(bar('f4/4 <keySig sig="1s"/> f4/4')), "0:65 1:66"),
    "new transposition": (score(bar("c4/2"), '<staffDef n="1" trans.semi="0"/>', bar("c4/2"),
                                told='trans.semi="-2"'), "0:58 2:60"),
    "ossia": (score(f'<measure><ossia><oStaff>{layer("g4/2")}</oStaff><staff n="1">{layer("c4/2")}</staff>'
                    "</ossia></measure>"), "0:60"),
    "expansion": (score('<expansion plist="#x #y #x"/>', f'<section xml:id="x">{TWO_BARS[0]}</section>',
                        f'<section xml:id="y">{TWO_BARS[1]}</section>'), "0:60 2:62 4:60"),
    "grace chord": (score(bar('c4/4 <graceGrp><chord dur="8">e4 g4</chord></graceGrp> d4/4')),
                    "0:60 7/8:64 7/8:67 1:62"),
}  # fmt: skip


@pytest.mark.parametrize(("data", "expected"), CASES.values(), ids=CASES)
def test_what_is_played(data, expected):
    pairs = [(Fraction(start), int(pitch)) for start, pitch in (each.split(":") for each in expected.split())]
    assert sorted((start, pitch) for start, _, pitch in notes_of(data)) == pairs
    assert not warnings(data)


@pytest.mark.parametrize(
    "second",
    [
        bar("d4/4 <gap/>"),
        bar("d4/2", marks='<cpMark tstamp="1"/>'),
        bar("d4/2", marks='<octave staff="1" dis="8" tstamp="1"/>'),
        bar('<note dur="2" tab.fret="3"/>'),
        bar('d4/4(tuplet="i1") d4/4(tuplet="t1")'),
        bar('<chord copyof="#missing"/>'),
    ],
)
def test_what_is_not_played_is_named_with_its_bar(second):
    assert [(each["code"], each["bar"]) for each in warnings(score(bar("c4/2"), second))] == [("not-read", 2)]


def test_a_percussion_staff_is_drums_and_slides_are_named():
    read = content_of(score(bar("f4/4 c5/4", marks="<gliss/>"), inside='<clef shape="perc"/>'))
    assert [(part.drums, [note.pitch for note in part.notes]) for part in read.parts] == [(True, [36, 38])]
    assert read.unread == ("slides",)
