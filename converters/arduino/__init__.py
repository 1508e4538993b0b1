"""An Arduino sketch: the songs as C arrays, a sketch that plays them, and the library's sources.

`tune` makes a song's bytes, `names` its name, and `sketch` the files. `target` declares the format.
Each file has a checksum, so that mmconv can tell whether the user has edited it.
"""
