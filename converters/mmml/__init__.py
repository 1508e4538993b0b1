"""μMML as source, as `bytecode` and as a `c_array`. `structure` checks the program that any of them holds.

`parser` reads source, with its `header` and `comments`, and `in_step` checks it by its `bar_comments`.
`printer` writes new source, and `revision` changes a person's own.
"""
