"""Standard MIDI files, to a Score and back. The table of formats names `read.read` and `write.write`.

Reading goes through these stages, which `read` runs in turn:

    scan          bytes to events, mending what players put up with
    meta          tempo, metre, key, names, lyrics and markers
    synth_state   what GM2, GS and XG messages do to pitches and drum channels
    notes         key presses to notes
    loops         a game's loop points
    devices       copies for other synthesisers, drums on any channel, and a guitar's channels
"""
