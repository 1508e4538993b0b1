"""Finding the beats and bars.

`choice` keeps the file's if they pass the tests in `stated`. Otherwise the `model` judges each onset, and
`search` joins its answers, for `free` playing or a `steady` tempo. `placing` moves a score onto the `grid`.
"""
