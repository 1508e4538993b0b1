"""A quick look at a MusicXML score's size, so that one far too large is refused before it is read."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element

from converters.notation.musicxml.parse import number
from converters.notation.musicxml.reading.signs import tempo_of
from mmml_core.forms.score import DEFAULT_BPM
from mmml_core.messages import limits


def thin_out_signs(measures: Iterable[Element]) -> None:
    """Makes one `<sound>` of each run of them, since all hold at one moment, and counts the signs left."""
    signs = 0
    for measure in measures:
        kept: list[Element] = []
        run: Element | None = None
        for element in measure:
            is_plain_sound = element.tag == "sound" and not len(element)
            if is_plain_sound and run is not None:
                run.attrib.update(element.items())
            else:
                kept.append(element)
                run = element if is_plain_sound else None
                signs += element.tag != "note"
        limits.XML_SIGNS.check(signs)
        measure[:] = kept


def check_length(root: Element, measures: Sequence[Element]) -> None:
    """Refuses a part that is too long even at the score's fastest tempo, with no repeat taken."""
    beats = _written_beats(measures)
    if beats * 60 / DEFAULT_BPM > limits.DURATION.most:
        stated = (tempo_of(mark) for tag in ("sound", "metronome") for mark in root.iter(tag))
        limits.DURATION.check(beats * 60 / max([DEFAULT_BPM, *filter(None, stated)]))


def _written_beats(measures: Sequence[Element]) -> float:
    beats = divisions = 0.0
    for measure in measures:
        time = 0.0
        for element in measure:
            if element.tag == "attributes":
                divisions = _amount(element.findtext("divisions")) or divisions
            elif element.tag == "backup":
                break  # The first voice is enough for a lower bound.
            elif divisions and element.tag in ("note", "forward") and element.find("chord") is None:
                time += _amount(element.findtext("duration")) / divisions
        beats += time
    return beats


@lru_cache(maxsize=1024)
def _amount(text: str | None) -> float:
    return max(float(number(text) or 0), 0.0)
