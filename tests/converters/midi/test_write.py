import io
from fractions import Fraction

import mido
import pytest

from mmml_core.forms.score import Metre, Note, Part, Score
from tests.converters.midi.files import END, C, D, load, meta, midi, sysex, track, written

PART = Part("Tune", (Note(Fraction(0), Fraction(12), 60),))


def events(data, *types):
    """Each with its track and beat. mido reads text as Latin-1, which shows the very bytes."""
    file, found = mido.MidiFile(file=io.BytesIO(data)), []
    for number, messages in enumerate(file.tracks):
        tick = 0
        for message in messages:
            tick += message.time
            if message.type in types:
                found.append((number, Fraction(tick, file.ticks_per_beat), message.copy(time=0)))
    return found


@pytest.mark.parametrize(
    ("first", "second", "encoding"),
    [("é", "té \r\n", "utf-8"), ("é", "té ", "cp1252"), ("さ", "く", "shift_jis")],
)
def test_lyrics_markers_and_aftertouch_come_back_as_they_were(first, second, encoding):
    conductor = meta(1, "Take 2") + meta(6, "Verse") + "60 ff070158" + END
    tune = meta(5, first, encoding) + C + meta(5, second, encoding) + "00 d040 00 a03e20" + D + END
    data = midi(track(conductor), track(tune))
    score, _ = load(data)
    assert [text.text for text in score.parts[0].texts] == [first, second]
    kinds = ("text", "lyrics", "marker", "cue_marker", "aftertouch", "polytouch")
    again, codes = written(score)
    assert (events(again, *kinds), codes) == (events(data, *kinds), [])
    assert len(events(again, *kinds)) == 7


def test_a_karaoke_file_stays_one():
    words = meta(1, "@KMIDI KARAOKE FILE") + meta(1, "@TSong") + meta(1, "\\La") + "60 ff0103206c61" + END
    data = midi(track(words), track(C + D + END))
    score, _ = load(data)
    assert ({text.kind for text in score.texts}, score.metadata) == ({"karaoke"}, (("title", "Song"),))
    assert events(written(score)[0], "text") == events(data, "text")


def test_key_pressure_follows_a_shifted_note():
    score, _ = load(midi(track(sysex("7f7f04040042") + "00 903c64 10 a03c20 50 803c00" + END)))
    assert [message.note for _, _, message in events(written(score)[0], "note_on", "polytouch")] == [62, 62]


def signatures(data):
    return [(beat, each.numerator, each.denominator) for _, beat, each in events(data, "time_signature")]


def test_a_bar_that_is_cut_short_gets_its_own_signature():
    score = Score(
        (PART,), metres=(Metre(Fraction(0), 4, 4), Metre(Fraction(13, 2), 3, 4)), pickup=Fraction(1)
    )
    assert signatures(written(score)[0]) == [(0, 1, 4), (1, 4, 4), (5, 3, 8), (6.5, 3, 4)]


def test_a_metre_that_midi_cannot_state_is_a_loss():
    assert written(Score((PART,), metres=(Metre(Fraction(0), 4, 3),)))[1] == ["odd-metre"]


def test_a_song_from_the_chip_gets_the_bars_and_key_of_its_score():
    waltz = [(0, 1, 62)] + [
        (1 + 3 * bar + offset, length, pitch + 12 * (offset > 0))
        for bar, root in enumerate([55, 50, 54, 55] * 4)
        for offset, length, pitch in ((0, 2, root), (2, 1, 59))
    ]
    part = Part("A", tuple(Note(Fraction(start), Fraction(length), pitch) for start, length, pitch in waltz))
    data, _ = written(Score((part,), from_chip=True))
    # Bare bytecode has no beat, and this rhythm reads as well in 6/8, at half the note values.
    assert signatures(data) in ([(0, 1, 4), (1, 3, 4)], [(0, 4, 8), (2, 6, 8)])
    data, _ = written(Score((part,), from_chip=True, metadata=(("composer", "Traditional"),)))
    assert signatures(data) == [(0, 1, 4), (1, 3, 4)]
    assert [key.sharps for key in load(data)[0].keys] in ([1], [2])
    assert events(written(Score((part,)))[0], "time_signature", "key_signature") == []


def test_options_set_the_bars_of_any_song():
    data, _ = written(Score((PART,)), metre="6/8", pickup="1/2")
    assert signatures(data) == [(0, 1, 8), (0.5, 6, 8)]


def test_a_second_copyright_notice_is_kept_as_a_comment():
    score, _ = load(midi(track(meta(2, "Public domain") + meta(2, "Share freely") + C + END)))
    kept = [message.text for _, _, message in events(written(score)[0], "copyright", "text")]
    assert kept == ["Public domain", "Share freely"]


def test_mono_mode_is_kept():
    data = midi(track(END), track("00 b07e01" + C + END))
    assert events(written(load(data)[0])[0], "control_change") == events(data, "control_change")


def test_one_channel_on_two_ports_is_a_loss():
    score, _ = load(midi(track(meta(0x21, "\0") + C + END), track(meta(0x21, "\1") + D + END)))
    assert (score.unread, written(score)[1]) == (("MIDI ports",), ["dropped"])
