"""Builds the studio as a folder for any static host. There Pyodide runs the engine in the browser."""

import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

from mmconv.files.folders import zipped
from mmconv.files.replacing import Output, write_outputs
from mmconv.studio.page_files import PAGE, page_files
from mmml_core.messages.report import failure

_PYODIDE, _NUMPY = "pyodide@314.0.8", "numpy==2.6.0rc1"
_PYODIDE_PLATFORM = ("--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14")
_PYODIDE_FILES = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
    "pyodide-lock.json",
    "python_stdlib.zip",
)
_PACKAGES = ("mmconv", "converters", "mmml_core")
_PURE_LIBRARIES = ("mido", "packaging", "anyascii", "tomlkit")
"""These are copied from this installation. mido needs packaging."""


def build(folder: Path) -> int:
    """Returns the size of the folder's files. Nothing is written until all the downloads are there."""
    files = page_files()
    files["index.html"] = files["index.html"].replace(b'data-engine="server"', b'data-engine="worker"')
    with tempfile.TemporaryDirectory() as scratch:
        files |= _downloads(Path(scratch))
    files["python/mmconv.zip"] = zipped(dict(_python_files()), compresses=True)
    write_outputs(
        [Output(str(folder / name), [data], "back up", makes_folders=True) for name, data in files.items()]
    )
    return sum(map(len, files.values()))


def _downloads(scratch: Path) -> dict[str, bytes]:
    if not (npm := shutil.which("npm")):
        raise failure("build", "--build needs npm, which comes with Node.js, to download Pyodide")
    _download(_PYODIDE, [npm, "pack", _PYODIDE], scratch)
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary", ":all:"]
    _download(_NUMPY, [*pip, *_PYODIDE_PLATFORM, _NUMPY], scratch)
    with tarfile.open(next(scratch.glob("*.tgz"))) as archive:
        members = {name: archive.extractfile(f"package/{name}") for name in _PYODIDE_FILES}
        files = {f"python/{name}": member.read() for name, member in members.items() if member}
    return files | {"python/numpy.zip": next(scratch.glob("*.whl")).read_bytes()}


def _download(package: str, command: list[str], folder: Path) -> None:
    result = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, errors="replace", check=False
    )
    if result.returncode:
        raise failure("build", f"cannot download {package}:\n{result.stderr.strip()}")


def _python_files() -> Iterator[tuple[str, bytes]]:
    root = Path(__file__).parents[2]
    for package in _PACKAGES:
        for path in (root / package).rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts and PAGE not in path.parents:
                yield path.relative_to(root).as_posix(), path.read_bytes()
    yield from _files_outside_packages(root)
    for library in _PURE_LIBRARIES:
        for file in distribution(library).files or ():
            if not {"..", "__pycache__"} & {*file.parts}:
                yield file.as_posix(), file.read_binary()


def _files_outside_packages(checkout: Path) -> Iterator[tuple[str, bytes]]:
    """The files that the wheel moves into the packages. An installed mmconv has them there already."""
    if not (checkout / "fixtures" / "lantern-walk.mid").is_file():
        return
    settings = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))
    for source, place in settings["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"].items():
        for path in filter(Path.is_file, (checkout / source, *(checkout / source).rglob("*"))):
            yield (place / path.relative_to(checkout / source)).as_posix(), path.read_bytes()
