"""Where General MIDI's drums stand on a percussion staff."""

from typing import NamedTuple


class DrumHead(NamedTuple):
    """The place is named as if in the treble clef; `shape` is a MusicXML note head."""

    name: str
    letter: str
    octave: int
    shape: str = "normal"


_KIT = {
    36: DrumHead("Bass Drum", "F", 4),
    38: DrumHead("Snare", "C", 5),
    42: DrumHead("Closed Hi-Hat", "G", 5, "x"),
    35: DrumHead("Acoustic Bass Drum", "E", 4),
    37: DrumHead("Side Stick", "C", 5, "x"),
    39: DrumHead("Hand Clap", "B", 4, "x"),
    40: DrumHead("Electric Snare", "C", 5),
    43: DrumHead("High Floor Tom", "A", 4),
    41: DrumHead("Low Floor Tom", "G", 4),
    44: DrumHead("Pedal Hi-Hat", "D", 4, "x"),
    45: DrumHead("Low Tom", "B", 4),
    46: DrumHead("Open Hi-Hat", "G", 5, "circle-x"),
    47: DrumHead("Low-Mid Tom", "D", 5),
    48: DrumHead("High-Mid Tom", "E", 5),
    49: DrumHead("Crash Cymbal", "A", 5, "x"),
    50: DrumHead("High Tom", "F", 5),
    51: DrumHead("Ride Cymbal", "F", 5, "x"),
    52: DrumHead("Chinese Cymbal", "B", 5, "circle-x"),
    53: DrumHead("Ride Bell", "F", 5, "diamond"),
    54: DrumHead("Tambourine", "D", 5, "diamond"),
    55: DrumHead("Splash Cymbal", "B", 5, "diamond"),
    56: DrumHead("Cowbell", "E", 5, "triangle"),
    57: DrumHead("Second Crash Cymbal", "B", 5, "x"),
    59: DrumHead("Second Ride Cymbal", "D", 5, "x"),
    75: DrumHead("Claves", "E", 5, "x"),
    76: DrumHead("High Wood Block", "D", 5, "triangle"),
    77: DrumHead("Low Wood Block", "B", 4, "triangle"),
}
_SPARE_PLACES = (("F", 4), ("G", 4), ("A", 4), ("B", 4), ("C", 5), ("E", 5), ("G", 5))


def drum_head(key: int) -> DrumHead:
    return _KIT.get(key) or DrumHead(f"Percussion {key}", *_SPARE_PLACES[key % len(_SPARE_PLACES)], "diamond")


def drum_key(letter: str, octave: int, shape: str = "normal") -> int:
    """The drum that a note head customarily means, for scores that do not say."""

    def distance(key: int) -> tuple[bool, int]:
        head = _KIT[key]
        steps = 7 * (head.octave - octave) + "CDEFGAB".index(head.letter) - "CDEFGAB".index(letter)
        return (head.shape == "normal") != (shape == "normal"), 2 * abs(steps) + (head.shape != shape)

    return min(_KIT, key=distance)
