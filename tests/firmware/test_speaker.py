"""`--speaker piezo` in the outputs. tests/firmware/test_piezo.py measures it at the chip's pins."""

from pathlib import Path

import pytest

from tests.support import solo


@pytest.mark.parametrize("name", ["a.wav", "a.gb", "a.gbs"])
@pytest.mark.parametrize(("notes", "lifted"), [("o3 a8", "o5 a8"), ("o3 a8 o6 d8", "o4 a8 K12 o6 d8 K0")])
def test_an_output_that_plays_takes_the_octaves(mmconv, name, notes, lifted):
    def written(notes, *options):
        Path("a.mmml").write_text(solo(notes))
        assert mmconv("a.mmml", "-o", name, *options).status == 0
        return Path(name).read_bytes()

    assert written(notes, "--speaker", "piezo") == written(lifted) != written(notes)


def test_the_summary_has_the_wiring_and_fewer_plays(mmconv):
    Path("a.mmml").write_text("@ t64 o4 v8 [25 c2 d2 ] [255 r1 ] @ r1 @ r1 @ r1")
    speakers = ([], ["--speaker", "piezo"])
    plays = [mmconv("a.mmml", "-o", "a.hex", "--json", *each).files[0]["cr2032_plays"] for each in speakers]
    assert plays == [1400, 880]
    run = mmconv("a.mmml", "-o", "a.hex", "--speaker", "piezo", "--chip", "attiny84")
    assert "between pins 2 and 3" in run.out + run.err
