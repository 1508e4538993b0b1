"""Finding the melody.

`prediction` asks the trained `model` about each note, which is the costly step. `claims` weighs its answer
against the top line and the `hints` in names and lyrics. `leading_part` follows the tune from part to part,
and `tune` picks its notes and fills the interludes. `steadying` keeps each phrase on one line.
`of_score` gives the tune to the writers of one voice.
"""
