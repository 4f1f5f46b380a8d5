"""The checks on a model's result."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from assets.framework.stage import Check, Stage
from warehouse.store.schema import VIEW_COLUMNS


def checks_of(stage: Stage) -> tuple[Check, ...]:
    """Its own checks, and one on every number that it publishes."""
    if not stage.headlines and not any(table.view for table in stage.tables):
        return stage.checks

    def problems(result: Any) -> Iterator[str]:
        for headline in stage.headlines(result) if stage.headlines else ():
            if not math.isfinite(headline.value):
                yield f"The headline {headline.name} is {headline.value}."
        for table in stage.tables:
            if table.view:
                rows = table.of(result)[list(VIEW_COLUMNS[table.view])]
                numbers = rows.select_dtypes("number").to_numpy(dtype=float)
                faulty = rows[rows.isna().any(axis=1) | ~np.isfinite(numbers).all(axis=1)]
                if len(faulty):
                    yield f"{table.view} has no number for {', '.join(map(str, faulty.iloc[0]))}."

    return (*stage.checks, Check("finite", "Every published figure is a finite number.", "error", problems))
