"""A song that a program can read, build and change.

`public` has the three classes, `values` checks their fields, and `internal` links them to the core's forms.
"""
