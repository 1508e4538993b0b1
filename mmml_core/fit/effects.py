"""Says which of a style's effects fitting has given up."""

from collections.abc import Collection

from mmml_core.arrange.express.styles import Effect

_NAMES = {
    Effect.BLIPS: "the drums' blips",
    Effect.ECHOES: "echoes",
    Effect.BACKING_NUANCES: "the accompaniment's accents",
    Effect.INNER_ENVELOPES: "the inner voice's envelopes",
    Effect.BASS_ENVELOPES: "the bass's envelopes",
    Effect.ARPEGGIOS: "arpeggios",
    Effect.SLIDES: "slides",
    Effect.TUNE_NUANCES: "the tune's accents and vibrato",
}


def effects_given_up(effects: Collection[Effect], count: int) -> list[str]:
    """The names of those of a song's `effects` that are among the first `count`."""
    if effects and count > max(effects):
        return ["the effects of its style"]
    return [_NAMES[effect] for effect in sorted(effects) if effect < count]
