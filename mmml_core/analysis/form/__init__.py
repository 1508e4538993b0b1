"""A song's form: its phrases, its sections, and which of them are alike. `docs/form.md` explains the rules.

`line` takes the tune from the notes, and `repeats` finds where it comes again. `words` reads markers and
lyrics. `phrases` cuts the tune, `sections` groups and names the phrases, and `finder` runs them all.
"""
