import io
import os
import random
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import music21
import pytest

from mmconv import ConversionError, Options, load
from tests.support import FIXTURES, ROOT, content_of, errors_of

NOTATION, MUSIC21 = FIXTURES / "notation", Path(music21.__file__).parent
KERN, MEI, CAPELLA, NOTEWORTHY = (
    (NOTATION / f"ferry-bell.{extension}").read_bytes()
    for extension in ("krn", "mei", "capella.xml", "nwctxt")
)


def capx(document):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("score.xml", document)
    return buffer.getvalue()


def nwc(text):
    return b"[NWZ]\0" + zlib.compress(
        b"[NoteWorthy ArtWare]\0\0\0[NoteWorthy Composer]\0K\2\0" + text + b"\0"
    )


def kern(*lines):
    return "\n".join(lines).replace("|", "\t").replace("¦", "|").encode()


def mei(layer, controls="", definition=""):
    bar = f'<measure><staff n="1"><layer>{layer}</layer></staff>{controls}</measure>'
    score = f'<score><staffDef n="1" {definition}/><section>{bar}</section></score>'
    return f"<mei><music>{score}</music></mei>".encode()


def noteworthy(*lines):
    return "\n".join(["!NoteWorthyComposer(2.0)", "|AddStaff", *lines, "!NoteWorthyComposer-End"]).encode()


def notes_of(data, **options):
    parts = load(data, Options(**options)).score.parts
    return sorted((note.start, note.length, note.pitch) for part in parts for note in part.notes)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("kern", KERN),
        ("kern", KERN.replace(b"\t", b"    ").replace(b"\n", b"\r\n")),
        ("mei", MEI),
        ("mei", MEI.decode().encode("utf-16")),
        ("capella", CAPELLA),
        ("capella", capx(CAPELLA)),
        ("noteworthy", NOTEWORTHY),
        ("noteworthy", nwc(NOTEWORTHY)),
    ],
    ids=lambda value: value if isinstance(value, str) else len(value),
)
def test_each_format_plays_the_fixture_as_abc_does(name, data):
    def heard(score):
        fields = 3 if name == "capella" else 4  # Capella's dynamics are not read.
        parts = [(part.name, [note[:fields] for note in part.notes]) for part in score.parts]
        return parts, score.tempos, score.metres, score.keys, score.pickup

    assert load(data).format == name
    assert heard(content_of(data)) == heard(content_of(NOTATION / "ferry-bell.abc"))


@pytest.mark.parametrize(
    "name",
    [
        "corpus/bach/bwv281.krn",
        "corpus/palestrina/Agnus_01.krn",
        "mei/test/notes_in_utf16.mei",
        "noteworthy/cuthbert_test1.nwc",
        "noteworthy/cuthbert_test1_v175.nwc",
        "noteworthy/Part_OWeisheit.nwctxt",
    ],
)
def test_the_notes_are_music21s_own(name):
    theirs = music21.converter.parse(MUSIC21 / name, forceSource=True, storePickle=False).flatten().notes
    heads = ((sound.offset, head) for sound in theirs for head in (sound if sound.isChord else [sound]))
    struck = [(start, head.pitch.midi) for start, head in heads if not head.tie or head.tie.type == "start"]
    assert sorted((start, pitch) for start, _, pitch in notes_of(MUSIC21 / name)) == sorted(struck)


def test_a_binary_nwc_file_has_its_endings():
    tune = load(MUSIC21 / "noteworthy/jingle_v175.nwc").score.parts[0].notes
    first, second = ([note.pitch for note in tune if start <= note.start < start + 32] for start in (0, 32))
    assert first[:17] == second[:17] and first[-2:] != second[-2:] and tune[-1].start == 60


def test_kern_voices_may_split_again_and_join():
    data = kern("**kern", "*^", "*^|*", "4c|2e|2g", "4d|.|.", "*v|*v|*v", "4cc", "*-")
    assert notes_of(data) == [(0, 1, 60), (0, 2, 64), (0, 2, 67), (1, 1, 62), (2, 1, 72)]


def test_kern_grace_notes_and_dynamics_take_no_time():
    data = kern("**kern|**kern|**dynam", "2C|4c|.", ".|.|p", ".|8qe|.", ".|4d|.", "*-|*-|*-")
    assert notes_of(data) == [(0, 0.875, 60), (0, 2, 48), (0.875, 0.125, 64), (1, 1, 62)]


def test_kern_repeat_signs_tunes_and_ornaments():
    first, second = ("**kern", "4c", "=:¦!", "4d", "*-"), ("**kern", "4eM", "*-")
    assert [pitch for *_, pitch in notes_of(kern(*first, *second))] == [60, 60, 62]
    assert [pitch for *_, pitch in notes_of(kern(*first, *second), tune=2, ornaments=True)] == [64, 66, 64]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (mei('<note pname="f" oct="4" dur="4"/>', definition='key.sig="1s"'), [(0, 1, 66)]),
        (
            mei(
                '<app><rdg><note pname="c" oct="4"/></rdg><lem><note pname="d" oct="4" dur="2"/></lem></app>'
            ),
            [(0, 2, 62)],
        ),
        (
            mei(
                '<note xml:id="a" pname="c" oct="4" dur="2"/><note xml:id="b" copyof="#a"/>',
                '<tupletSpan num="4" numbase="3" startid="#a" endid="#b"/>'
                '<octave staff="1" dis="8" startid="#b" endid="#b"/>',
            ),
            [(0, 1.5, 60), (1.5, 1.5, 72)],
        ),
        (
            noteworthy("|Chord|Dur:4th|Pos:0|Dur2:Half|Pos2:-2", "|RestChord|Dur:4th|Dur2:8th|Pos2:1"),
            [(0, 1, 71), (0, 2, 67), (1, 0.5, 72)],
        ),
        (
            noteworthy(
                "|Note|Dur:4th|Pos:0", "|Flow|Style:Fine", "|Bar", "|Note|Dur:4th|Pos:1", "|Flow|Style:DaCapo"
            ),
            [(0, 1, 71), (1, 1, 72), (2, 1, 71)],
        ),
    ],
)
def test_what_music21_alone_would_drop_is_played(data, expected):
    assert notes_of(data) == expected


def test_capella_has_second_voices_and_rests_of_whole_bars():
    voice = b'<voice><noteObjects><rest><duration base="1"/></rest><chord><duration base="1/4"/>'
    voice += b'<heads><head pitch="C3"/></heads></chord></noteObjects></voice></voices>'
    added = set(notes_of(CAPELLA.replace(b"</voices>", voice))) - set(notes_of(CAPELLA))
    assert min(added) == (3, 1, 34)


@pytest.mark.parametrize(
    ("data", "words", "place"),
    [
        (kern("**kern|**kern", "4c|4d", "4c|oops", "*-|*-"), "cannot read 'oops'", {"line": 3, "column": 4}),
        (kern("**kern|**kern", "4c", "*-|*-"), "1 columns for 2 spines", {"line": 2}),
        (mei('<note pname="c" oct="4" dur="5"/>'), "cannot read this bar", {"bar": 1}),
        (mei('<note pname="h" oct="4" dur="4"/>'), "cannot read this bar", {"bar": 1}),
        (noteworthy("|Note|Dur:Long|Pos:0"), "cannot read this line", {"line": 3}),
        (CAPELLA.replace(b'pitch="E5"', b""), "cannot read system 1", {}),
        (nwc(NOTEWORTHY)[:-30], "damaged or cut off", {}),
        ((MUSIC21 / "noteworthy/cuthbert_test1_uncompressed.nwc").read_bytes()[:700], "as .nwctxt", {}),
        (MEI.replace(b"<mei ", b'<!DOCTYPE mei [<!ENTITY a SYSTEM "a.txt">]><mei '), "declares entities", {}),
        (
            capx(CAPELLA.replace(b"<score ", b'<!DOCTYPE score [<!ENTITY a "b">]><score ')),
            "declares entities",
            {},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_place(data, words, place):
    [error] = errors_of(load, data)
    assert words in error.text and place.items() <= vars(error.place).items()


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: capx(CAPELLA + b" " * 2**25), "unpacked archive size"),
        (lambda: nwc(NOTEWORTHY + b" " * 2**25), "unpacked archive size"),
        (lambda: kern("**kern", "*>[" + "A," * 30_000 + "A]", "*>A", "4c", "*-"), "bar"),
        (lambda: kern("**kern", "1%99999999c", "*-"), "bar"),
        (lambda: kern("**kern|" * 1001 + "**kern", "*-"), "part"),
        (lambda: noteworthy("|Note|Dur:4th|Pos:0", "|Bar|Style:LocalRepeatClose|Repeat:99999"), "bar"),
        (lambda: noteworthy(*["|Note|Dur:4th|Pos:0"] * 200_001), "note"),
        (lambda: mei('<multiRest num="999999999"/>'), "bar"),
        (lambda: mei("<beam>" * 2000 + "</beam>" * 2000), "nesting"),
        (
            lambda: mei(
                "".join(
                    f'<beam xml:id="b{n + 1}">' + f'<beam copyof="#b{n}"/>' * 9 + "</beam>" for n in range(9)
                )
            ),
            "note",
        ),
    ],
)
def test_the_limits_hold(make, limit):
    with pytest.raises(ConversionError, match=f"over the {limit} limit"):
        load(make())


@pytest.mark.parametrize("data", [KERN, MEI, CAPELLA, NOTEWORTHY], ids=len)
def test_a_damaged_file_is_read_or_refused_in_silence(data, capfd):
    chance, outcomes = random.Random(1), set()
    for _ in range(60):
        damaged = bytearray(data)
        damaged[chance.randrange(len(data))] = chance.choice(b"09-.*|\n\tx")
        try:
            outcomes.add(bool(load(damaged).score.parts))
        except ConversionError:
            outcomes.add(False)
    assert outcomes == {True, False} and capfd.readouterr() == ("", "")


def test_music21_prints_nothing_and_leaves_no_file(tmp_path):
    """It remarks on an unknown version of a .nwc file, and would store a pickle of each file."""
    data = bytearray((MUSIC21 / "noteworthy/cuthbert_test1_uncompressed.nwc").read_bytes())
    data[45] += 5
    (tmp_path / "a.nwc").write_bytes(data)
    (home := tmp_path / "home").mkdir()
    places = dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "XDG_CACHE_HOME"), str(home))
    command = [sys.executable, "-m", "mmconv", "check", "-q", tmp_path / "a.nwc", NOTATION]
    run = subprocess.run(command, env=os.environ | places, cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr, list(home.iterdir())) == (0, "", "", [])


@pytest.mark.parametrize("name", ["kern", "mei", "capella", "noteworthy"])
def test_text_that_looks_like_a_path_is_not_opened(name):
    with pytest.raises(ConversionError):
        load(str(NOTATION / "ferry-bell.krn").encode(), Options(from_format=name))


def test_a_kern_heading_that_comes_again_keeps_its_number():
    data = kern("!!!OMD: Lento", "**kern", "*MM90", "=1", "1c", "=2", "!!!OMD: Lento", "1d", "*-")
    assert content_of(data).tempos == ((0, 90),)


def test_kern_follows_printed_jumps_and_leaves_out_an_ossia():
    ossia = ("*^", "*S/sic|*S/ossia", "1d|1g", "*v|*v")
    data = kern("**kern", "!LO:TX:a:t=Fine", "1c", "=2", "!LO:TX:b:t=D.C. al Fine", *ossia, "==", "*-")
    assert [pitch for *_, pitch in notes_of(data)] == [60, 62, 60]


def test_capella_follows_a_jump_in_its_music_font():
    sign = b'<drawObjects><drawObj><text><font face="capella3"/><content>d</content>'
    sign += b"</text></drawObj></drawObjects>"
    head, closing, tail = CAPELLA.rpartition(b"</chord>")
    assert len(notes_of(head + sign + closing + tail)) > len(notes_of(CAPELLA))
