"""Names what a reader passes over, so that no pitch or time is wrong in silence."""

from __future__ import annotations

from mmml_core.messages.report import NOWHERE, Place, Report


class Unread:
    """`features` are ways of playing the notes, such as slides. The writer reports them as dropped."""

    def __init__(self, report: Report) -> None:
        self.features: set[str] = set()
        self._report = report
        self._named: set[str] = set()

    def warn(self, what: str, place: Place = NOWHERE) -> None:
        """For something that may change the notes themselves. Only its first place is named."""
        if what not in self._named:
            self._named.add(what)
            text = (
                f"{what} is not read, so notes may be missing or wrong; export the score as MIDI to keep it"
            )
            self._report.warn("not-read", text, place)

    def listed(self) -> tuple[str, ...]:
        return tuple(sorted(self.features))
