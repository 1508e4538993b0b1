"""The express stage: how the assigned notes sound. `docs/styles.md` describes it.

`tones` runs it. `styles` holds the tables, and `palette` says which apply. `lines` plays a channel
with `dynamics`, `articulation` and `envelopes`. `chords` and `fills` are laid over the lines by `layers`.
`seams` joins the takes of a song with sections.
"""
