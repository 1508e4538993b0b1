"""The staves of one MusicXML part: which are for drums, and which only show music that is not played."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from xml.etree.ElementTree import Element

from converters.notation.perform.written import Graces, WrittenNote

_ONLY_SHOWN = ("alternate", "ossia", "editorial", "cue")


class Staves:
    """A staff is known by its number, as text."""

    def __init__(self, is_first_part: bool) -> None:
        self._is_first_part = is_first_part
        self._clefs: dict[str, str] = {}
        self._types: dict[str, str] = {}

    def read(self, attributes: Element) -> None:
        for clef in attributes.findall("clef"):
            self._clefs[clef.get("number", "1")] = clef.findtext("sign", "").strip()
        for details in attributes.findall("staff-details"):
            if kind := details.findtext("staff-type"):
                self._types[details.get("number", "1")] = kind.strip()

    def is_percussion(self, staff: str) -> bool:
        return self._clefs.get(staff, self._clefs.get("1")) == "percussion"

    def is_played(self, staff: str) -> bool:
        """An alternate staff repeats the one above it, so the top staff of a score cannot be one."""
        kind = self._types.get(staff)
        return kind not in _ONLY_SHOWN or (kind == "alternate" and self._is_first_part and staff == "1")

    def without_doubles(
        self, bar: Sequence[tuple[str, WrittenNote | Graces]]
    ) -> Iterator[WrittenNote | Graces]:
        """Editors export a linked tablature as a plain staff, at times an octave from the notation."""
        tablature = {staff for staff, sign in self._clefs.items() if sign == "TAB"}
        notated = {_moment(sound) for staff, sound in bar if staff not in tablature} if tablature else set()
        return (sound for staff, sound in bar if staff not in tablature or _moment(sound) not in notated)


def _moment(sound: WrittenNote | Graces) -> tuple[Fraction, int | None]:
    return sound.offset, sound.pitch % 12 if isinstance(sound, WrittenNote) else None
