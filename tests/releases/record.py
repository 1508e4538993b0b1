"""Records a release: `python -m tests.releases.record 0.2.0 COMMIT`.

It runs that commit's source, so the release's own dependencies must be installed. It writes the table of
calls, the message codes, and files of each kind that users store.
"""

import ast
import hashlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import mido

from tests.releases.answers import HERE, answer, calls

STORED = {
    "tune.mmml": "song.mid --bars 9-16",
    "shaped.mmml": "bell.abc --arpeggio --envelope plucked --stop",
    "album.mmml": "round.mmml bell.abc --album",
    "tune.mmmldata": "song.mid --bars 9-16",
    "album.mmmldata": "round.mmml bell.abc --album --stop",
    "avr.h": "bell.abc",
    "gb.c": "bell.abc",
    "wavexe.h": "bell.abc --to wavexe",
    "attiny13.hex": "round.mmml --chip attiny13",
    "attiny85.hex": "round.mmml --chip attiny85 --player plain",
    "attiny45-dense.hex": "song.mid --chip attiny45 --player dense",
    "attiny84-album.hex": "round.mmml bell.abc --album --chip attiny84 --drums noise",
    "digispark.hex": "round.mmml --chip digispark",
    "atmega8.hex": "round.mmml --chip atmega8",
    "atmega328p-8MHz.hex": "round.mmml --chip atmega328p --clock 8000000",
    "natural.mmml": "song.mid --bars 9-16 --style natural --tempo 90%",
    "unpacked.mmml": "bell.abc --unpack",
    "attiny402.hex": "round.mmml --chip attiny402",
    "attiny85-shuffle.hex": "round.mmml bell.abc --album --button shuffle",
    "Tunes/tunes.h": "round.mmml bell.abc --to arduino",
    "Tunes/Tunes.ino": "round.mmml bell.abc --to arduino",
}
RECIPES = {
    "tune.toml": "song.mid --bars 9-24 --melody Flute --pin Bass=C --drop Drums --style chiptune --tempo 150",
    "pickup.toml": "bell.abc --bars 2-5 --transpose -3 --stop --max-bytes 200",
    "album.toml": "round.mmml bell.abc --album --chip attiny45 --button once --clock 8MHz --drums noise",
}
REPORTING = ("failure", "error", "_error", "remarking", "warn", "lose", "note", "Message", "wrong_choice")


def codes_in(source):
    """The message codes that a source tree spells out where it reports them."""
    codes = set()
    for path in (
        path for top in ("mmconv", "mmml_core", "converters") for path in (source / top).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_bytes())):
            name = isinstance(node, ast.Call) and getattr(node.func, "attr", getattr(node.func, "id", ""))
            place = int(name in ("Message", "wrong_choice"))
            if name in REPORTING and len(node.args) > 1 + place:
                code = node.args[place]
                codes |= {code.value} if isinstance(code, ast.Constant) else set()
    return codes


def main(release, commit):
    home = HERE / release
    (home / "stored").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parent.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(source, filter="data")

        def ask(call):
            folder = Path(tempfile.mkdtemp(dir=scratch))
            settings = os.environ | {"PYTHONPATH": str(source), "XDG_CACHE_HOME": f"{folder}.cache"}

            def run(arguments):
                command = [sys.executable, "-m", "mmconv", *arguments]
                done = subprocess.run(
                    command, cwd=folder, env=settings, capture_output=True, encoding="utf-8"
                )
                return done.returncode, done.stdout

            return answer(call, folder, run), folder

        table = {call: got for call, status in calls().items() if (got := ask(call)[0])["status"] == status}
        _write_table(home / "calls.json", table)
        (home / "codes.txt").write_text("".join(f"{code}\n" for code in sorted(codes_in(source))))
        _write_table(home / "bytecode.json", _store(ask, home / "stored"))
        _write_table(home / "recipes.json", _store_recipes(ask, home / "stored"))


def _store(ask, stored):
    """Returns the digest of the bytecode in each file that the release could read again."""
    digests = {}
    for name, call in STORED.items():
        making = f"{call} -o {Path(name).parts[0]}"
        if (made := ask(f"{making} ; {name} -o again.mmmldata")[1] / name).exists():
            (stored / name).parent.mkdir(exist_ok=True)
            (stored / name).write_bytes(made.read_bytes())
            again = made.parents[name.count("/")] / "again.mmmldata"
            if again.exists():
                digests[name] = hashlib.sha256(again.read_bytes()).hexdigest()
    return digests


def _store_recipes(ask, stored):
    """Returns how long each recipe's music was."""
    facts = {}
    for name, call in RECIPES.items():
        folder = ask(f"{call} --save-recipe {name} ; {name} -o again.mid")[1]
        (stored / name).write_bytes((folder / name).read_bytes())
        facts[name] = {"seconds": round(mido.MidiFile(folder / "again.mid").length, 1)}
    return facts


def _write_table(path, table):
    rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    path.write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
