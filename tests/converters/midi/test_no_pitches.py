"""Tracks whose keys do not stand for pitches, and a guitar on several channels."""

import pytest

from mmconv import Options, convert
from tests.converters.midi.files import END, C, D, E, load, meta, midi, notes_of, on_channel, track


def strikes(*keys, channel=2):
    return on_channel(channel, "".join(f"00 90{key:02x}64 60 80{key:02x}00 " for key in keys))


def with_tune(events):
    return midi(track(C + D + E + END), track(events + END))


@pytest.mark.parametrize(
    ("name", "keys", "drums"),
    [
        ("Kick", [36, 36], [36, 36]),
        ("Hi-Hats 2", [42, 46], [42, 46]),
        ("Crash/Ride", [49, 51], [49, 51]),
        ("Snare_01", [60, 60], [38, 38]),
        ("Tom", [60, 60], []),
        ("Kick bass", [36, 43], []),
        ("What a ride", [49, 50], []),
    ],
)
def test_a_track_named_as_a_piece_of_a_kit(name, keys, drums):
    parts = load(with_tune(meta(3, name) + strikes(*keys)))[0].parts
    assert [note.pitch for part in parts if part.drums for note in part.notes] == drums


@pytest.mark.parametrize("to", ["mmml", "mmllib"])
@pytest.mark.parametrize(
    "events",
    ["00 c17f " + strikes(85, 85), "00 c17e " + strikes(73, 78), "00 c174 " + strikes(49), strikes(1, 3)],
    ids=["gunshot", "applause", "taiko", "keyswitches"],
)
def test_effects_and_keyswitches_take_no_voice(events, to):
    result = convert(with_tune(events), to, Options(style="plain") if to == "mmml" else Options())
    parts = load(convert(result.data, "midi").data)[0].parts
    assert [note.pitch for part in parts if not part.drums for note in part.notes] == [60, 62, 64]
    assert "not-pitched" in [message["code"] for message in result.summary["messages"]]


def test_midi_keeps_them_and_a_low_bass_is_no_keyswitch():
    data = with_tune("00 c17f " + strikes(85) + strikes(1, channel=3))
    assert notes_of(load(convert(data, "midi", Options(metre="3/4")).data)[0]) == notes_of(load(data)[0])
    assert "not-pitched" not in [
        each["code"] for each in convert(with_tune(strikes(19, 26, 31)), "mmml").summary["messages"]
    ]


@pytest.mark.parametrize(("program", "parts"), [("19", 1), ("34", 2)], ids=["guitar", "choir"])
def test_a_channel_for_each_string_is_one_part(program, parts):
    events = f"00 c1{program} 00 c2{program} " + strikes(64, 67) + strikes(59, channel=3) + strikes(65)
    score = load(midi(track(events + END)))[0]
    assert (len(score.parts), [pitch for *_, pitch in notes_of(score)]) == (parts, [64, 67, 59, 65])
