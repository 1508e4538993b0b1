"""Trains and measures the melody model.

`songs` reads labelled songs, `variants`, `rescoring` and `games` vary them, `train` fits the `weights`, and
`measure` tries them.
"""
