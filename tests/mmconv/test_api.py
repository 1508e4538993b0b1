import mido
import pytest

import mmconv
from tests.support import LANTERN, ROUND


def test_the_public_names():
    names = "ConversionError Note Options Part Result Score Song __version__ convert load save"
    assert " ".join(mmconv.__all__) == names
    assert all(hasattr(mmconv, name) and name in dir(mmconv) for name in mmconv.__all__)


def test_load_convert_save(tmp_path):
    song = mmconv.load(LANTERN)
    result = mmconv.convert(song, "data", mmconv.Options(effort="fast", drop=["Drums"], pin={"Bass": "b"}))
    mmconv.save(result, tmp_path / "song.mmmldata")
    assert (tmp_path / "song.mmmldata").read_bytes() == result.data
    assert (song.format, result.summary["bytes"]) == ("midi", len(result.data))
    assert [channel["plays"] for channel in result.summary["channels"]][1].startswith("Bass")
    assert result.summary["channels"][3]["notes"] == 0


def test_the_summary_keys():
    assert set(mmconv.convert(LANTERN, "mmml").summary) == {
        "from", "to", "metadata", "seconds", "bpm", "loops", "channels", "notes", "notes_kept",
        "notes_played", "bytes", "bytes_before_packing", "fits", "style", "messages",
    }  # fmt: skip
    assert set(mmconv.convert(ROUND, "midi").summary) == {
        "from", "to", "metadata", "seconds", "bpm", "bars", "metre", "key", "parts", "notes", "messages",
    }  # fmt: skip


def test_a_streamed_result_can_be_read_twice():
    result = mmconv.convert(ROUND.read_bytes(), "wav", mmconv.Options(seconds=0.5))
    assert result.data == result.data
    assert len(result.data) == 44 + 44_100


def test_errors_name_the_file_and_the_place(tmp_path):
    (tmp_path / "bad.mmml").write_text("@ c3 @ c @ c @ c")
    with pytest.raises(mmconv.ConversionError, match=r"bad\.mmml:1:4: there is no length 3"):
        mmconv.load(tmp_path / "bad.mmml")
    with pytest.raises(ValueError, match="effort"):
        mmconv.Options(effort="great")


@pytest.mark.parametrize(
    ("numbered", "named"),
    [
        ({"melody": 2}, {"melody": "Guitar"}),
        ({"drop": [4]}, {"drop": ["Drums"]}),
        ({"pin": {3: "B"}}, {"pin": {"Bass": "B"}}),
    ],
)
def test_parts_can_be_given_by_number(numbered, named):
    by_number, by_name, neither = (
        mmconv.convert(LANTERN, "data", mmconv.Options(optimize=False, **given)).data
        for given in (numbered, named, {})
    )
    assert by_number == by_name != neither


def test_a_chip_is_named_in_any_case():
    assert mmconv.Options(chip="ATtiny85") == mmconv.Options(chip="attiny85")


def test_saving_a_song_that_is_not_converted_names_convert(tmp_path):
    with pytest.raises(TypeError, match="convert"):
        mmconv.save(mmconv.load(ROUND), tmp_path / "x.mid")


def test_a_midi_file_that_mido_cannot_write_is_an_error():
    with pytest.raises(mmconv.ConversionError, match="32,767, not 44100"):
        mmconv.load(mido.MidiFile(ticks_per_beat=44100))
