"""What a Score implies, for the arranger and for every writer.

`performance` follows pedal and bends, and `effects` and `figures` find noises and ornaments. `beats` finds
the beats and bars, `key` the scale, `melody` the tune, and `form` the sections. `rhythm` rounds the notes.
`pickup` and `signatures` settle the bars and keys. `song` keeps the answers, so that no work is done twice.
"""
