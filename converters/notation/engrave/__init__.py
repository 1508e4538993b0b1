"""Decides how a Score looks on the page. `layout` runs the stages, and their result is a `sheet`.

time      `bars` divides it, `tricks` puts a chip's figures on plain places, and `grid` rounds the rest
parts     `parts` shares the notes between `hands` and `voices`, or asks `live`; `marks` and `words` go beside
order     `repeats` finds what is played again, `measures` writes it once, and `page` makes it fit
symbols   `staff` draws each bar, with its `rhythm`, `spelling` and `clefs`
"""
