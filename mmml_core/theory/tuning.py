"""What a pitch and a volume are in sound."""

from mmml_core.forms.arrangement import LOUDEST


def frequency(pitch: int) -> float:
    """In hertz, for a MIDI pitch. Rounded, so that it is the same with every maths library."""
    return round(440 * 2 ** ((pitch - 69) / 12), 6)


def pulse_width(volume: int) -> float:
    """The share of each period for which a tone is high."""
    return 0.5 / (1 << LOUDEST - volume)
