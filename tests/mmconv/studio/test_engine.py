import io
import json
import zipfile
from base64 import b64decode, b64encode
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
        answer = self.ask("open", files=[self.upload(*file) for file in files.items()], known=[])
        for members in answer["archives"]:
            answer["opened"] += self.open({name: b64decode(text) for name, text in members.items()})["opened"]
        return answer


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
    board = {"choices": {"chip": chip}, "board": "hex"} if chip else {"choices": {}, "board": "wav"}
    return board | {"tunes": tunes, "current": 0}


def tunes_in(answer):
    return [tune for opened in answer["opened"] for tune in opened["tunes"]]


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
        assert header == Path("Out/tunes.h").read_bytes()
    else:
        assert download["attached"] == Path("Out").read_bytes()


def test_a_recipe_opens_as_work_that_gives_its_bytes(page, mmconv):
    text = (
        'chip = "attiny45"\ndrop = ["Drums"]\ntranspose = -1\nbutton = "once"\n'
        '[[tune]]\nfile = "round.mmml"\nprotect = true\n'
        '[[tune]]\nfile = "./song.mid"\nbars = "1-8"\n[[tune.section]]\nbars = "3-4"\nmelody = 2\n'
    )
    Path("box.toml").write_text(text)
    files = {name: Path(name).read_bytes() for name in ("song.mid", "box.toml", "round.mmml")}
    [opened] = page.open(files)["opened"]
    assert [tune["title"] for tune in opened["tunes"]] == ["Clockwork Round", "Lantern Walk"]
    work = opened | {"board": "hex", "current": 1}
    assert mmconv("box.toml", "-o", "box.hex").status == 0
    assert page.ask("download", project=work, to="hex")["attached"] == Path("box.hex").read_bytes()
    zipfile.ZipFile(
        io.BytesIO(
            page.ask("download", project=work, to="recipe with songs", recipeName="box.toml")["attached"]
        )
    ).extractall("z")
    assert mmconv("z/box.toml", "-o", "again.hex").status == 0
    assert Path("again.hex").read_bytes() == Path("box.hex").read_bytes()


def test_a_path_that_is_sent_opens_nothing(page, mmconv):
    for path in ("song.mid", Path("song.mid").resolve().as_posix()):
        opened = Page().open({"box.toml": f'[[tune]]\nfile = "{path}"\n'.encode()})
        assert opened["opened"] == []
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
    assert [tune["file"] for tune in tunes_in(opened)] == ["song.mid"]


def test_the_limit_on_a_files_size_holds(page):
    [problem] = page.open({"big.mid": b"x" * (limits.FILE_SIZE.most + 1)})["problems"]
    assert "over the file size limit" in problem["full"]


@pytest.mark.parametrize("question", ["", "[]", '{"ask": "answer"}', '{"ask": "preview", "project": 1}'])
def test_a_malformed_question_gets_an_error(question, monkeypatch):
    monkeypatch.delenv("MMCONV_DEBUG", raising=False)
    assert json.loads(Engine().answer(question))["errors"][0]["severity"] == "error"


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_opens_under_its_title(page, example):
    [tune] = tunes_in(page.open({Path(example).name: page.ask("fetch", example=example)["attached"]}))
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


def test_marks_follow_loops_macros_and_channels_that_start_again(page):
    page.upload("a.mmml", b"% c d e\n@ o4 v8 [2 c8 r8 m1 ]\n@ o3 v8 g+4 r4\n@ r1\n@ r1\n@ d 4")
    listing = page.ask("preview", project=project("a.mmml"))["listing"]
    lines = listing["text"].split("\n")
    words = [lines[line][column : column + length] for line, column, length in listing["places"]]
    marked = [[words[place] for _, _, place in marks] for marks in listing["marks"]]
    assert marked == [["c8", "d 4"] * 2, ["g+4"] * 2, [], []]
    assert listing["marks"][0][2][0] == listing["marks"][1][1][0] > 0


def test_an_error_in_the_mmml_has_its_line(page):
    work = project("round.mmml", "song.mid")
    work["tunes"][0]["text"] = solo("o4 v8 c4\nc5")
    [error] = page.ask("preview", project=work)["errors"]
    assert (error["file"], error["line"], error["column"]) == ("round.mmml", 2, 2)
    assert page.ask("preview", project=work | {"current": 1})["song"]["title"] == "Lantern Walk"


@pytest.mark.parametrize("choices", [{"tempo": "fast"}, {"bars": "90-99"}, {"metre": "7"}])
def test_a_fault_names_its_choice(page, choices):
    [error] = page.ask("preview", project=project("song.mid", **choices))["errors"]
    assert (error["file"], error["choice"]) == ("song.mid", *choices)


def test_mmml_with_track_marks_is_shown_whole_when_it_is_fitted(page, mmconv):
    assert mmconv("round.mmml", "song.mid", "--album", "-o", "album.mmml").status == 0
    page.upload("album.mmml", Path("album.mmml").read_bytes())
    work = project("album.mmml", chip="attiny13")
    before, fitted = (page.ask(question, project=work) for question in ("preview", "fit"))
    assert fitted["song"]["seconds"] == pytest.approx(before["song"]["seconds"], rel=0.02)
    assert fitted["song"]["voices"] != before["song"]["voices"]
    assert (fitted["used"] <= 1024, len(fitted["tunes"]), bool(fitted["tunes"][0]["givenUp"])) == (
        True,
        1,
        True,
    )


def test_an_archive_may_have_folders_and_leaves_no_song_outside_it(page):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr("__MACOSX/box/._box.toml", b"\0")
        files.writestr("box/box.toml", '[[tune]]\nfile = "../a/x.mmml"\n[[tune]]\nfile = "x.mmml"\n')
        files.writestr("a/x.mmml", solo("o4 v8 c1"))
        files.writestr("box/x.mmml", solo("o4 v8 d1"))
    [opened] = page.open({"box.zip": archive.getvalue()})["opened"]
    saved = page.ask("download", project=opened, to="recipe with songs", recipeName="box.toml")["attached"]
    assert not any(".." in name for name in zipfile.ZipFile(io.BytesIO(saved)).namelist())
    again = tunes_in(Page().open({"again.zip": saved}))
    assert [tune["text"] for tune in again] == [solo("o4 v8 c1"), solo("o4 v8 d1")]
    damaged = page.open({"cut.zip": saved.replace(b"o4 v8", b"o5 v8")})
    assert [(one["file"], one["code"]) for one in damaged["problems"]] == [("cut.zip", "archive")]
