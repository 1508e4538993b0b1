"""Game Boy ROMs and GBS files: a ready-built player, and each tune as timed writes to the sound registers.

`tunes` plays the programs and cuts them at their track marks. `reach` brings the notes into range, and
`channels` shares them out. `registers` says which writes make each sound, `timing` puts those on the
player's steps, and `stream` encodes them behind the `player`. `target` adds the `screen` or a GBS header.
"""
