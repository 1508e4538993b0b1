import io
import json
import zipfile
from base64 import b64encode
from pathlib import Path

import pytest

from converters.formats import FORMATS
from mmconv.studio.engine import EXAMPLES, Engine
from mmml_core.analysis import song as analysis
from mmml_core.messages import limits
from tests.support import LANTERN, ROUND, solo


class Page:
    """Asks as the page does. A file's name is its id."""

    def __init__(self):
        self.engine = Engine()

    def ask(self, ask, **details):
        answer, _, attached = self.engine.answer(json.dumps({"ask": ask, **details})).partition(b"\n")
        return json.loads(answer) | {"attached": attached}

    def upload(self, name, data):
        self.ask("upload", id=name, base64=b64encode(data).decode())
        return {"file": name, "id": name}

    def open(self, files):
        return self.ask("open", files=[self.upload(*file) for file in files.items()], known=[])


@pytest.fixture
def page(monkeypatch):
    monkeypatch.setenv("MMCONV_DEBUG", "1")
    page = Page()
    page.upload("song.mid", LANTERN.read_bytes())
    page.upload("round.mmml", ROUND.read_bytes())
    return page


def project(*files, chip=None, **choices):
    tunes = [
        {"file": file, "id": file, "choices": {} if index else choices} for index, file in enumerate(files)
    ]
    return {"choices": {"chip": chip} if chip else {}, "tunes": tunes, "current": 0}


@pytest.mark.parametrize("to", [row.name for row in FORMATS.values() if row.writes])
def test_the_command_line_gives_the_same_bytes_from_the_recipe(page, mmconv, to):
    section = [{"bars": "11-12", "melody": "Guitar", "drop": ["Flute"]}]
    work = project("song.mid", chip="attiny85", bars="9-12", transpose=2, pin={"Bass": "C"}, section=section)
    page.ask("preview", project=work | {"tunes": project("song.mid", drop=["Bass"])["tunes"]})
    Path("song.toml").write_bytes(page.ask("download", project=work, to="recipe")["attached"])
    download = page.ask("download", project=work, to=to)
    assert mmconv("song.toml", "--to", to, "-o", "Out").status == 0
    if Path("Out").is_dir():
        header = zipfile.ZipFile(io.BytesIO(download["attached"])).read("Tune/tunes.h")
        assert (download["name"], header) == ("song.zip", Path("Out/tunes.h").read_bytes())
    else:
        assert download["attached"] == Path("Out").read_bytes()
        assert download["name"] != "song.mid"


def test_a_recipe_opens_as_work_that_gives_its_bytes(page, mmconv):
    text = (
        'chip = "attiny45"\ndrop = ["Drums"]\ntranspose = -1\nbutton = "once"\n'
        '[[tune]]\nfile = "round.mmml"\nprotect = true\n'
        '[[tune]]\nfile = "./song.mid"\nbars = "1-8"\n[[tune.section]]\nbars = "3-4"\nmelody = 2\n'
    )
    Path("box.toml").write_text(text)
    opened = page.open({name: Path(name).read_bytes() for name in ("song.mid", "box.toml", "round.mmml")})
    assert [tune["title"] for tune in opened["tunes"]] == ["Clockwork Round", "Lantern Walk"]
    work = {"choices": opened["choices"], "tunes": opened["tunes"], "current": 1}
    assert mmconv("box.toml", "-o", "box.hex").status == 0
    assert page.ask("download", project=work, to="hex")["attached"] == Path("box.hex").read_bytes()
    zipfile.ZipFile(
        io.BytesIO(page.ask("download", project=work, to="recipe with songs")["attached"])
    ).extractall("z")
    assert mmconv("z/recipe.toml", "-o", "again.hex").status == 0
    assert Path("again.hex").read_bytes() == Path("box.hex").read_bytes()


def test_a_path_that_is_sent_opens_nothing(page, mmconv):
    for path in ("song.mid", Path("song.mid").resolve().as_posix()):
        opened = Page().open({"box.toml": f'[[tune]]\nfile = "{path}"\n'.encode()})
        assert opened["tunes"] == []
        assert "does not have this song" in opened["problems"][0]["full"]
        assert Page().ask("preview", project=project(path))["missing"] == [path]
        assert "no such example" in page.ask("fetch", example=path)["errors"][0]["text"]


@pytest.mark.parametrize("data", [b"", LANTERN.read_bytes()[:10], b"\x89PNG\r\n\x1a\n"])
def test_a_bad_file_gets_the_command_lines_message_and_spoils_no_other(page, mmconv, data):
    Path("bad.mid").write_bytes(data)
    opened = page.open({"bad.mid": data, "song.mid": LANTERN.read_bytes()})
    assert [problem["full"] for problem in opened["problems"]] == mmconv(
        "bad.mid", "--to", "wav"
    ).err.splitlines()
    assert [tune["file"] for tune in opened["tunes"]] == ["song.mid"]


def test_the_limit_on_a_files_size_holds(page):
    [problem] = page.open({"big.mid": b"x" * (limits.FILE_SIZE.most + 1)})["problems"]
    assert "over the file size limit" in problem["full"]


@pytest.mark.parametrize("question", ["", "[]", '{"ask": "answer"}', '{"ask": "preview", "project": 1}'])
def test_a_malformed_question_gets_an_error(question, monkeypatch):
    monkeypatch.delenv("MMCONV_DEBUG", raising=False)
    assert json.loads(Engine().answer(question))["errors"][0]["severity"] == "error"


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_opens_under_its_title(page, example):
    [tune] = page.open({Path(example).name: page.ask("fetch", example=example)["attached"]})["tunes"]
    assert tune["title"] == EXAMPLES[example][0]


def test_a_preview_neither_analyses_again_nor_packs(page, monkeypatch):
    first = page.ask("preview", project=project("song.mid", chip="attiny13"))["song"]
    monkeypatch.setattr(analysis, "find_grid", None)
    monkeypatch.setattr("mmml_core.pack.pack", None)
    second = page.ask("preview", project=project("song.mid", chip="attiny13", transpose=-2))["song"]
    assert (second["transposed"], second["voices"][0][0][2]) == (-2, first["voices"][0][0][2] - 2)


def test_a_preview_is_what_the_chip_plays_if_the_song_fits(page):
    work = project("song.mid", chip="attiny85")
    assert page.ask("preview", project=work)["song"] == page.ask("fit", project=work)["song"]


def test_dropped_notes_stay_on_the_roll_in_the_bars_of_the_source(page):
    def notes(**choices):
        song = page.ask("preview", project=project("song.mid", bars="9-16", **choices))["song"]
        assert (song["firstBar"], len(song["bars"])) == (9, 9)
        return song, sorted(song["notes"], key=lambda note: (note[0], *note[2:4]))

    _, whole = notes()
    song, changed = notes(drop=["Bass"], section=[{"bars": "10", "drop": ["Guitar"]}])
    assert [(note[0], *note[2:4]) for note in changed] == [(note[0], *note[2:4]) for note in whole]
    for start, _, part, _, outcome, *_ in changed:
        is_in_section = song["bars"][1] <= start / 1000 < song["bars"][2]
        label = song["parts"][part]["label"]
        assert (outcome == "dropped") == (label == "Bass" or (label == "Guitar" and is_in_section))


def test_marks_follow_loops_macros_and_channels_that_start_again(page):
    page.upload("a.mmml", b"% c d e\n@ o4 v8 [2 c8 r8 m1 ]\n@ o3 v8 g+4 r4\n@ r1\n@ r1\n@ d 4")
    listing = page.ask("preview", project=project("a.mmml"))["listing"]
    lines = listing["text"].split("\n")
    words = [lines[line][column : column + length] for line, column, length in listing["places"]]
    marked = [[words[place] for _, _, place in marks] for marks in listing["marks"]]
    assert marked == [["c8", "d 4"] * 2, ["g+4"] * 2, [], []]
    assert listing["marks"][0][2][0] == listing["marks"][1][1][0] > 0


def test_an_error_in_the_mmml_has_its_line(page):
    file = page.upload("a.mmml", solo("o4 v8 c4\nc5").encode())
    assert [(error["line"], error["column"]) for error in page.ask("check", **file)["errors"]] == [(2, 2)]
