"""Shapley values: each cause's effect, averaged over the orders in which the causes could have arrived."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

Worth = Callable[[frozenset[str]], float | None]
"""The result with these causes applied; None where there is none."""


@dataclass(frozen=True)
class Attribution:
    """`amounts` add up to the worth of all causes less the worth of none, however they were found."""

    amounts: dict[str, float]
    errors: dict[str, float]
    """Standard errors from sampling orders: zero if the values are exact, NaN if one pair of orders cannot tell."""
    exact: bool
    incomplete: bool = False
    """Some mixtures of causes had no result, so their orders were left out or their steps merged."""


def shapley(worth: Worth, causes: Sequence[str], orders: Sequence[Sequence[str]], exact_up_to: int) -> Attribution:
    """φᵢ = Σ_S |S|! (n − |S| − 1)! / n! · (v(S ∪ {i}) − v(S)), or with more causes the mean over `orders`."""
    if len(causes) <= exact_up_to:
        subsets = all_subsets(causes)
        values = {subset: value for subset in subsets if (value := worth(subset)) is not None}
        if len(values) == len(subsets):
            return Attribution(_exact(values, causes), dict.fromkeys(causes, 0.0), exact=True)
    walks = [_walk(worth, order) for order in orders]
    whole = [steps for steps, complete in walks if complete]
    steps = np.array([[walk[cause] for cause in causes] for walk in whole or [steps for steps, _ in walks]])
    # An order and its reverse are one draw.
    draws = steps.reshape(-1, 2, len(causes)).mean(axis=1) if len(whole) == len(walks) else steps
    errors = draws.std(axis=0, ddof=1) / math.sqrt(len(draws)) if len(draws) > 1 else np.full(len(causes), np.nan)
    return Attribution(
        dict(zip(causes, steps.mean(axis=0).tolist(), strict=True)),
        dict(zip(causes, errors.tolist(), strict=True)),
        exact=False,
        incomplete=len(whole) < len(walks),
    )


def all_subsets(causes: Sequence[str]) -> list[frozenset[str]]:
    return [frozenset(some) for size in range(len(causes) + 1) for some in itertools.combinations(causes, size)]


def paired_orders(causes: Sequence[str], pairs: int, seed: int) -> list[list[str]]:
    """Random orders, each followed by its reverse. One pair is already exact if causes interact only in twos.

    Each cause draws its own places, so two results order their common causes alike and share evaluations.
    """
    places = {cause: np.random.default_rng([seed, *cause.encode()]).random(pairs) for cause in causes}
    drawn = [sorted(causes, key=lambda cause: places[cause][pair]) for pair in range(pairs)]
    return [walk for order in drawn for walk in (order, order[::-1])]


def _exact(values: dict[frozenset[str], float], causes: Sequence[str]) -> dict[str, float]:
    count = len(causes)
    return {
        cause: math.fsum(
            (values[subset | {cause}] - value) / (count * math.comb(count - 1, len(subset)))
            for subset, value in values.items()
            if cause not in subset
        )
        for cause in causes
    }


def _walk(worth: Worth, order: Sequence[str]) -> tuple[dict[str, float], bool]:
    """Each cause's step along one order. Causes that have a result only together share their step equally."""
    steps: dict[str, float] = {}
    before, waiting, complete = worth(frozenset()), [], True
    for position, cause in enumerate(order, start=1):
        waiting.append(cause)
        after = worth(frozenset(order[:position]))
        if after is None or before is None:
            complete = False
            continue
        steps |= dict.fromkeys(waiting, (after - before) / len(waiting))
        before, waiting = after, []
    if waiting:
        raise ValueError("there must be a result with no cause and with all of them")
    return steps, complete
