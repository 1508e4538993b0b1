"""The three forms of a song: `score`, `arrangement` and `program`.

`header` holds what the last two know beyond the sound, and `opcodes` lists the commands of a program.
`losses` names what a writer leaves out of a score, and `manuscript` keeps a person's μMML text.
"""
