"""Plays written bars, as the MusicXML and ABC readers find them, into a Score.

written      what the readers fill in
words        jumps and tempos that are given in words
order        repeats, endings and jumps
tempo        the tempo map, with fermatas
swing        uneven pairs of notes
played       one instrument's notes: ties, grace notes and staccato
ornaments    trills, mordents, turns and tremolos
chords       chord symbols and their accompaniment
play         runs these in turn, and follows dynamics and hairpins
"""
