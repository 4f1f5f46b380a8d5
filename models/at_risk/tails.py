"""Each tail through time, as it would have been estimated on today's figures cut off at each origin."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from models.at_risk.distribution import quantiles_at
from models.at_risk.methods import Samples
from models.at_risk.themes import MIN_OBSERVATIONS
from models.shared.errors import InsufficientData

# A year more than the bare minimum, as the first fits on the shortest samples are mostly noise.
_FIRST_SAMPLE_QUARTERS = MIN_OBSERVATIONS + 4


def tails_through_time(
    samples: Samples, methods: Sequence[str], percentiles: Mapping[str, float], horizon_quarters: int
) -> pd.DataFrame:
    """A row for each variable, method and period forecast, with tail_pct and outcome_pct (NaN until it is known).

    No fit sees a quarter after its origin, but all see later revisions: only a backtest is free of those.
    """
    shortest = min(len(sample.target) for sample in samples.themed.values())
    rows = []
    for quarters_back in range(max(shortest - horizon_quarters - _FIRST_SAMPLE_QUARTERS, 0), -1, -1):
        past = samples.earlier(quarters_back)
        period = past.origin + horizon_quarters
        for variable, percentile in percentiles.items():
            outcome = samples.history[variable].get(period, np.nan)
            for method in methods:
                try:
                    tail = float(quantiles_at(past.forecast(method, variable, horizon_quarters), percentile))
                except InsufficientData:
                    if quarters_back == 0:
                        raise
                    continue
                rows.append((variable, method, percentile, horizon_quarters, period, tail, outcome))
    columns = ["variable", "method", "percentile", "horizon_quarters", "period", "tail_pct", "outcome_pct"]
    return pd.DataFrame(rows, columns=columns)
