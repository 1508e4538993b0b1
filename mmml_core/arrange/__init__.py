"""Arranging: any Score for three pulse voices and drums. `docs/arranging.md` explains the method.

`assign` decides which notes each channel plays, within the chosen `parts`, `excerpts`, `sections` and `time`.
`express` decides how they sound. `arranger` runs the two, and `losses` says what the `result` leaves out.
"""
