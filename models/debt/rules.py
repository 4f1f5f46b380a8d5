"""Fiscal rules: the chance of meeting each and all, and of missing by far (Steel, 2021, paragraphs 4.10 to 4.15)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd

from models.shared.errors import ModelError


@dataclass(frozen=True)
class FiscalRule:
    """`variable` must be below or above `threshold` in the fiscal year `years_ahead` after the last observed quarter's.

    An outcome more than `outlier_distance` from the threshold, on either side, counts as an outlier.
    """

    name: str
    variable: str
    must_be: Literal["below", "above"]
    threshold: float = 0.0
    years_ahead: int = 3
    outlier_distance: float = 10.0

    def __post_init__(self) -> None:
        if self.must_be not in ("below", "above"):
            raise ModelError(f"In the rule {self.name!r}, must_be is 'below' or 'above', not {self.must_be!r}.")

    def headroom(self, values: np.ndarray | float) -> np.ndarray:
        """By how much the rule is met; negative where it is missed."""
        return np.subtract(values, self.threshold) * (1 if self.must_be == "above" else -1)


def chances_pct(rules: Sequence[FiscalRule], values: np.ndarray) -> tuple[list[float], float]:
    """The chance of meeting each rule, and all together. `values` has a row a rule and a column a path."""
    met = np.array([rule.headroom(row) > 0 for rule, row in zip(rules, values, strict=True)]).reshape(values.shape)
    return (100 * met.mean(axis=1)).tolist(), float(100 * met.all(axis=0).mean())


def outlier_table(rules: Sequence[FiscalRule], values: np.ndarray) -> pd.DataFrame:
    """Table 4.1, for the first two rules: the per cent of paths far to each side of each, and of both at once."""
    columns = ["first_side", "second_side", "first_pct", "second_pct", "both_pct"]
    if len(rules) < 2:
        return pd.DataFrame(columns=columns)
    sides = [
        {"missed": rule.headroom(row) < -rule.outlier_distance, "met": rule.headroom(row) > rule.outlier_distance}
        for rule, row in zip(rules[:2], values, strict=False)
    ]
    rows = [
        (first_side, second_side, 100 * first.mean(), 100 * second.mean(), 100 * (first & second).mean())
        for (first_side, first), (second_side, second) in product(sides[0].items(), sides[1].items())
    ]
    return pd.DataFrame(rows, columns=columns)
