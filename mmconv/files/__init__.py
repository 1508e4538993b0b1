"""The user's files.

`replacing` holds the rules for what may be written over, with `ledger` as its memory. `transfer` moves
the bytes. `folders` serves an output of several files.
"""
