"""Reads the measures of parsed MusicXML into written bars, which `perform` then plays.

size          refuses a score that is far too large, before the slow work
measures      walks one part's notes and directions, with the help of:
staves        which staves are played
signs         repeats, jumps, tempos and dynamics
decorations   ornaments and chord symbols
"""
