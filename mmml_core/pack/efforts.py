"""How long each effort searches. It is counted in steps of work, so the bytes are the same everywhere."""

from __future__ import annotations

from typing import NamedTuple

from mmml_core.recipe import Effort


class Budget(NamedTuple):
    """Cold sweeps take only gains, and stop after `idle_sweeps` in a row that find none. Warm sweeps also
    take losses. `steps` and `steps_per_event` limit the work."""

    cold_sweeps: int
    idle_sweeps: int
    warm_sweeps: int
    steps: int
    steps_per_event: int


BUDGETS: dict[Effort, Budget] = {
    "fast": Budget(0, 0, 0, 50_000, 50),
    "normal": Budget(4, 1, 0, 150_000, 90),
    "max": Budget(6, 2, 100, 8_000_000, 400),
}
PHRASE_BUDGETS = BUDGETS | {"normal": BUDGETS["normal"]._replace(cold_sweeps=1)}
"""Bars leave fewer choices, so a second sweep finds almost nothing."""
