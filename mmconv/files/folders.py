"""An output that is a folder, such as an Arduino sketch. Its path is that of the main file in it."""

import io
import os
from collections.abc import Mapping
from pathlib import Path

from converters.target import Folder
from mmconv.files.replacing import Output


def main_file_path(path: str, folder: Folder) -> str:
    """`Tune`, `Tune.ino` and `Tune/Tune.ino` all mean the last, since the folder has the file's name."""
    given, extension = Path(path), Path(folder.main_file).suffix
    if given.suffix.lower() != extension or given.is_dir():
        return str(given / (_name_of(given) + extension))
    is_in_its_folder = _name_of(given.parent) == given.stem
    return str((given if is_in_its_folder else given.with_suffix("") / given.name).with_suffix(extension))


def _name_of(folder: Path) -> str:
    return os.path.basename(os.path.abspath(folder))


def folder_outputs(files: Mapping[str, bytes], path: str, folder: Folder) -> list[Output]:
    """Once the user has edited the main file, only the others are renewed."""
    main = Path(main_file_path(path, folder))
    outputs = [Output(str(main), [files[folder.main_file]], "keep", folder.is_unedited, makes_folders=True)]
    for name in sorted(files.keys() - {folder.main_file}):
        file = str(main.parent / name)
        outputs.append(Output(file, [files[name]], "back up", folder.is_unedited, makes_folders=True))
    return outputs


def zipped(files: Mapping[str, bytes], folder: Folder | None = None, compresses: bool = False) -> bytes:
    """The files as one run of bytes, which are the same on any machine unless it `compresses`."""
    import zipfile

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(f"{Path(folder.main_file).stem}/{name}" if folder else name)
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED if compresses else None)
    return buffer.getvalue()
