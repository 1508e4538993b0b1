"""The files of the page."""

from pathlib import Path

PAGE = Path(__file__).parent / "page"


def page_files() -> dict[str, bytes]:
    """Each file by its path within the page."""
    paths = sorted(path for path in PAGE.rglob("*") if path.suffix in (".html", ".css", ".js", ".svg"))
    return {path.relative_to(PAGE).as_posix(): path.read_bytes() for path in paths}
