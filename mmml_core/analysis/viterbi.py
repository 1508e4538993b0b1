"""Viterbi search: the cheapest run of choices, where each choice costs something and so does each change."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

State = TypeVar("State", int, tuple[int, ...])


def cheapest_path(
    costs: Iterable[Mapping[State, float]], move_cost: Callable[[int, State, State], float]
) -> list[State]:
    """One state for each step. `costs` prices the states that each step allows.

    `move_cost` takes a step's number, the state before it and its own state.
    """
    history: list[dict[State, tuple[float, State]]] = []
    for step, states in enumerate(costs):
        reached: dict[State, tuple[float, State]] = {}
        for state, cost in states.items():
            before = history[-1].items() if history else ()
            ways = ((total + move_cost(step, last, state), last) for last, (total, _) in before)
            total, last = min(ways, default=(0, state))
            reached[state] = total + cost, last
        history.append(reached)
    path = [min(history[-1], key=history[-1].__getitem__)] if history else []
    for reached in reversed(history[1:]):
        path.append(reached[path[-1]][1])
    return path[::-1]


def steady_choices(costs: Iterable[Sequence[float]], change_cost: float | Sequence[float]) -> list[int]:
    """A quicker search for choices that should seldom change, such as the clef or the key.

    `costs` prices every option of every step. `change_cost` prices any change, or one at each step.
    """

    def price(step: int) -> float:
        return change_cost[step] if isinstance(change_cost, Sequence) else change_cost

    history: list[list[float]] = []
    for step, options in enumerate(costs):
        before = history[-1] if history else [0] * len(options)
        changed = min(before) + price(step)
        history.append([cost + min(total, changed) for cost, total in zip(options, before, strict=True)])
    choices: list[int] = []
    for step, totals in reversed(list(enumerate(history))):
        least = min(totals)
        stays = choices and totals[choices[-1]] < least + price(step + 1)
        choices.append(choices[-1] if stays else totals.index(least))
    return choices[::-1]
