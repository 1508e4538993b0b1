"""Rounding a song's rhythm, once its beats are known.

`moments` joins the notes that were struck together, and `likes` rounds equal figures alike. `subdivision`
picks the ticks of a beat, `ruler` puts notes on them, and `regrid` moves a whole score to plain places.
`tempo_curve` finds the few tempos that a listener hears.
"""
