"""Finds the name that a user probably meant."""

from collections.abc import Iterable

_LEAST_LIKENESS = 0.55


def did_you_mean(wrong: str, names: Iterable[str]) -> str:
    """Words to add to a message, or nothing if no name is near."""
    from difflib import SequenceMatcher

    def likeness(name: str) -> float:
        typed, right = wrong.casefold()[:100], name.casefold()[:100]
        ratio = SequenceMatcher(None, typed, right).ratio()
        is_contained = min(len(typed), len(right)) > 2 and (typed in right or right in typed)
        return max(ratio, _LEAST_LIKENESS + ratio / 4) if is_contained else ratio

    nearest = max(names, key=likeness, default=None)
    return "" if nearest is None or likeness(nearest) < _LEAST_LIKENESS else f" (did you mean {nearest!r}?)"
