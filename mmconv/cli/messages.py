"""Shows a file's errors, warnings, losses and notes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf

from mmconv.cli.terminal import say, width
from mmconv.route import Summary
from mmml_core.messages.report import Place, locate

_COLOURS = {"error": "red", "warning": "yellow", "loss": None, "note": None}
_ALWAYS_SHOWN = ("backup", "kept")
_NEVER_SHOWN = ("expression",)  # The message `dropped` says the same.
_SHOWN_PER_CODE = 10
_EXCERPT_REACH = 50


def show_messages(summary: Summary, severities: Sequence[str] | None) -> None:
    """None shows every severity. What became of a user's file is shown in any case."""
    for track in summary.get("tracks", ()):
        show_messages(track, severities or (("error", "warning") if "output" in summary else None))
    file = str(summary.get("output" if "tracks" in summary else "song", summary["input"]))
    wanted = [
        message
        for message in summary["messages"]
        if message["severity"] in (severities or _COLOURS) or message["code"] in _ALWAYS_SHOWN
        if message["code"] not in _NEVER_SHOWN
    ]
    shown = _first_of_each_code(sorted(wanted, key=lambda m: (m.get("line", inf), m.get("column", 0))))
    # Editors jump to `file:line:column`, so only messages without a line can share the file's name.
    listed = [message for message in shown if "line" not in message and message["severity"] != "error"]
    if len(listed) == 1:
        listed = []
    for message in shown:
        if message not in listed:
            _show(message, file)
    if listed:
        say([f"{file}:"])
    for message in listed:
        _show(message, None)
    if hidden := len(wanted) - len(shown):
        say([f"{'  ' if listed else file + ': '}{hidden} more like these; --json lists them"])


def _first_of_each_code(messages: Iterable[Summary]) -> list[Summary]:
    seen: Counter[str] = Counter()
    shown = []
    for message in messages:
        seen[message["code"]] += message["severity"] != "error"
        if seen[message["code"]] <= _SHOWN_PER_CODE:
            shown.append(message)
    return shown


def _show(message: Summary, file: str | None) -> None:
    place, severity = Place(**{key: message.get(key) for key in vars(Place())}), message["severity"]
    opening = f"{locate(file, place)}{severity}: " if file else f"  {severity}: {locate(None, place)}"
    say([opening + message["text"]], _COLOURS[severity])
    say(_excerpt(place))


def _excerpt(place: Place) -> list[str]:
    if place.excerpt is None or place.column is None:
        return []
    at = place.column - 1
    start, end = max(at - _EXCERPT_REACH, 0), at + _EXCERPT_REACH
    before = "..." * (start > 0) + place.excerpt[start:at]
    after = place.excerpt[at:end] + "..." * (end < len(place.excerpt))
    return [f"    {before}{after}", f"    {' ' * width(before)}^"]
