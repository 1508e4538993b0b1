"""The `# Key: value` lines that open an MMLlib file, for reading and for writing."""

import re
from fractions import Fraction

from converters.dialects.core.draft import ScoreDraft
from converters.dialects.core.scanner import number
from converters.text import one_line
from mmml_core.forms.score import Score
from mmml_core.theory.keys import key_name, metre_name, parse_key, parse_metre

FIELD = re.compile(r"\s*# ([^:]*):(.*)")
_METRE, _KEY, _PICKUP = "time signature", "key signature", "pickup measure"
_VOICE_COUNTS = ("mml tracks", "voices")
_LAYOUT = (_METRE, _KEY, _PICKUP, *_VOICE_COUNTS, "duration", "measures")
"""Fields about the file itself, which would be false of any other."""
_THEIR_KEYS = {"lyricist": "lyrics"}
_OUR_KEYS = {theirs: ours for ours, theirs in _THEIR_KEYS.items()}
_FRACTION = re.compile(r"(\d{1,3}) */ *([1-9]\d{0,2})\b", re.ASCII)
_METRE_SIGNS = {"c": "4/4", "common": "4/4", "common time": "4/4", "cut time": "2/2", "alla breve": "2/2"}
_ASIDE = re.compile("[(,;]")
_SIGNS = {_METRE: "6/8", _KEY: "Bb Major or F# Minor", _PICKUP: "1/8 or none"}
"""The fields that are read as music, each with an example."""


def read_header(draft: ScoreDraft) -> int:
    """Fills in the draft. Returns the number of voices that the header promises, or 0."""
    voices = 0
    for start, line in draft.source.lines:
        if not line.strip():
            break
        if not (match := FIELD.match(line)):
            continue
        key, value = match[1].strip().lower(), match[2].strip()
        if key in _VOICE_COUNTS:
            voices = number(re.split(r"[^0-9]", value)[0])
        elif key in _SIGNS and value.lower() not in ("", "none", "0") and not _read_sign(draft, key, value):
            text = f"this {key} was not understood; write it like {_SIGNS[key]}"
            draft.source.warn("mml-header", text, start + match.start(2))
        elif key and key not in _LAYOUT:
            draft.metadata[_OUR_KEYS.get(key, key)] = value
    return voices


def _read_sign(draft: ScoreDraft, field: str, value: str) -> bool:
    """Whether the value is understood."""
    plain = _ASIDE.split(value)[0]
    if field == _METRE and (metre := parse_metre(_METRE_SIGNS.get(value.lower(), plain))):
        draft.metres[0] = metre
    elif field == _KEY and (key := parse_key(plain)):
        draft.keys[0] = key
    elif field == _PICKUP and (match := _FRACTION.match(value)):
        draft.pickup = 4 * Fraction(int(match[1]), int(match[2]))
    else:
        return False
    return True


def header_lines(score: Score, voices: int) -> list[str]:
    fields = [(_THEIR_KEYS.get(key, key), value) for key, value in score.metadata if key not in _LAYOUT]
    fields += [(_METRE, metre_name(metre)) for metre in score.metres[:1]]
    fields += [(_KEY, key_name(key).title()) for key in score.keys[:1]]
    if score.pickup:
        fields.append((_PICKUP, f"{(score.pickup / 4).numerator}/{(score.pickup / 4).denominator}"))
    fields.append(("voices", str(voices)))
    return [f"# {one_line(key.replace(':', ' ')).title()}: {one_line(value)}" for key, value in fields]
