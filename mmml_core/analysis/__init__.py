"""What a Score implies, for the arranger and for every writer.

`performance` follows pedal and bends. `beats` finds the beats and bars, `key` the
scale, and `melody` the tune. `signatures` settles the bars and keys that a writer prints. `song` keeps
the answers for one song, so that another choice does not repeat the work.
"""
