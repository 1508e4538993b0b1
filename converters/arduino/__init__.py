"""An Arduino sketch: the songs as C arrays, a sketch that plays them, and the library's sources.

`tune` makes a song's bytes, `names` its name, and `sketch` the files. A checksum marks each file, so that
one which the user has edited can be told from one that may be written again.
"""
