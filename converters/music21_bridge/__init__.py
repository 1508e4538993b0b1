"""Everything that uses music21. It is slow to import, so nothing imports these modules before it needs them.

kern, mei, capella, noteworthy   one format each: music21 reads the notes, and these put them on staves
streams                          a music21 stream to a Score, and back
ties                             joins ties that cross staves or gaps
staves                           plays staves of music21's objects, as for MusicXML
guard                            reports what is not read, and hides music21's own output

music21's `converter.parse` is never called. It would fetch URLs and store pickles, and it takes text that
looks like a path for a file. Its importers for whole files also drop music in silence: nested voices in kern,
endings in MEI, and every staff of several voices in Capella.
"""
