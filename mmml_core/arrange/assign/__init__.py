"""The assign stage: which notes each channel plays, in which key and octave.

`assignment` runs it. `roles` tells melody, bass and inner notes apart, `key` makes room for the tune, and
`importance` weighs the notes. `seating` gives each role a channel. `lines` gives whole lines to the channels,
a phrase at a time, and `search` picks their notes. `register` and `doublings` choose the octaves, and
`inversions` keeps an inner line close. `splicing` joins the takes of a song with sections.
"""
