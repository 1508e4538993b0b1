"""Small songs for the studio's tests, each as a file's name and its content."""

import io

import mido

from tests.support import LANTERN, ROUND

LONG_NAME = "Acoustic guitar with nylon strings"
_BEAT = 96
_VERSE, _CHORUS = [72, 74, 76, 79, 77, 76, 74, 72], [81, 79, 81, 84, 83, 79, 77, 76]


def _track(name, channel, pitches, beats):
    track = [mido.MetaMessage("track_name", name=name)]
    for pitch in pitches:
        track.append(mido.Message("note_on", channel=channel, note=pitch, velocity=90))
        track.append(mido.Message("note_off", channel=channel, note=pitch, time=beats * _BEAT))
    return track


def band(semitones=0):
    """Twelve bars in three marked sections, of which the last is faster. The bass plays a bar longer."""
    marks = [
        mido.MetaMessage("time_signature"),
        mido.MetaMessage("marker", text="Verse"),
        mido.MetaMessage("marker", text="Chorus", time=16 * _BEAT),
        mido.MetaMessage("marker", text="Verse", time=16 * _BEAT),
        mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(150)),
    ]
    tracks = [
        _track("Flute", 0, [pitch + semitones for pitch in _VERSE * 2 + _CHORUS * 2 + _VERSE * 2], 1),
        _track(LONG_NAME, 1, [64, 67, 65, 62] * 6, 2),
        _track("Strings", 2, [60, 57] * 6, 4),
        _track("Strings", 3, [55, 53] * 6, 4),
        _track("Bass", 4, [36, 41] * 6 + [36], 4),
        _track("Drums", 9, [36, 38] * 24, 1),
    ]
    buffer = io.BytesIO()
    mido.MidiFile(ticks_per_beat=_BEAT, tracks=[*map(mido.MidiTrack, [marks, *tracks])]).save(file=buffer)
    return buffer.getvalue()


OWN_TEXT = """\
% TITLE : Paper Kite
% My first tune. Keep it light!

@ t40 v7 o4     % the tune
  [2 c4 e4  g2  % up it goes
     a4 g4  e2 ]
% the second voice waits
@ v4 o3 r1 r1   e1 g1
@ v8 o2 [4 c2 g2 ]  % oom-pah
@ [4 d4 e4 d+4 e4 ]
% more to come
"""
SLIPPED_TEXT = OWN_TEXT.replace("a4", "a5")

BAND, KITE = ("band.mid", band()), ("kite.mmml", OWN_TEXT)
LANTERN_FILE, ROUND_FILE = ("song.mid", LANTERN.read_bytes()), ("round.mmml", ROUND.read_bytes())
