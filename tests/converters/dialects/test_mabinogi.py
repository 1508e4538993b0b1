from tests.converters.dialects.support import beats, detected, read

EDITED = """[Settings]
Encoding=ks_c_5601-1987
Title=산책
Source=
[Channel1]
/*M 0 */ V100p64t90l
8c&l16cn50 // bad
[Channel2]
//#using_extension
//#using_channel = 10
o2c
[Channel3]
[3MLE EXTENSION]
c=57816436
d=abcdefg
"""


def test_3mle():
    data = EDITED.encode("cp949")
    result = read("3mle", data)
    tune, drums = result.score.parts
    assert [note[:3] for note in tune.notes] == [(0, 0.75, 60), (0.75, 0.25, 62)]
    assert (drums.drums, drums.name, result.score.tempos) == (True, "Channel 2", ((0, 90),))
    assert (detected(data)[0], result.score.metadata, result.warnings) == ("3mle", (("title", "산책"),), [])


def test_3mle_saved_again_as_unicode_keeps_its_title():
    assert read("3mle", EDITED).score.metadata == (("title", "산책"),)


def test_ms2mml():
    text = """<?xml version="1.0"?>
<ms2><melody><![CDATA[ l8c>c<b&b ]]></melody><!-- cde -->
<chord index="1"/><chord index="2">o3g&amp;g&gt;c</chord></ms2>"""
    result = read("ms2mml", text)
    assert (result.pitches, result.starts) == ([55, 60, 72, 71, 60], beats("0 0 1/2 1 2"))
    assert (detected(text)[0], result.messages) == ("ms2mml", ())


def test_other_sections_and_a_bare_command_are_not_music():
    result = read(
        "3mle", "[Channel1]\nl8v15l\ncd\n[ChannelProperty1]\nName=Bad\n[Events]\nFace=1\n[Channel2]\ne"
    )
    assert (result.pitches, result.starts) == ([60, 64, 62], beats("0 0 1/2"))
    assert [message.code for message in result.warnings] == ["mml-skipped"]


def test_mabiicco_delays_the_next_track_and_has_its_own_tempos():
    result = read(
        "modern",
        "[mml-score]\ntitle=Late\ntempo=0T90,192T60\nstartOffset=192\nstartDelta=-192\nstartSongDelta=-96\n"
        "mml-track=MML@c,,,e;\nname=One\nmml-track=MML@g,,;\n",
    )
    assert (result.pitches, result.starts) == ([60, 64, 67], beats("0 1 2"))
    assert (result.score.tempos, result.score.metadata) == (((0, 90), (2, 60)), (("title", "Late"),))


def test_a_bare_command_in_the_games_own_form_is_skipped():
    result = read("modern", "MML@l8cl.dv,le;")
    assert (result.pitches, {message.code for message in result.warnings}) == ([60, 64, 62], {"mml-skipped"})
