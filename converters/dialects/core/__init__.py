"""What every reader is made of.

A `Source` holds the text and takes messages about it. A `Scanner` splits it into commands, with `loops`
played out, and they write notes on a `ScoreDraft`, which becomes the Score. `timed` is for voices that keep
a tempo of their own, and `play` has the commands that descend from BASIC's PLAY.
"""
