"""The packer's second stage: a local search for the set of macros that writes a tape shortest.

For a given set of macros:
  runs           finds what can be a loop
  macros         finds where a macro can be called
  folds          is such a loop or call, and the choice of those that do not overlap
  optimal_parse  writes a span with the best of them
  solution       holds the parse of the whole song, and changes it in place

To choose the set:
  repeats, candidates  suggest macros
  estimates            guesses what each would gain
  moves                tries the likely ones, and keeps what pays
  schedule             orders the moves, within the budget

`phrases` keeps all this to the bars and sections of a song.
"""
