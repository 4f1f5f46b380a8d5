"""The pooled forecast: a weighted average of quantiles, which cannot cross (Vincent, 1912).

Its members and weights were chosen on origins and outcomes up to 2019. Do not revise them on later outcomes without
saying so beside the track record, which treats those as unseen.
"""

import numpy as np

from models.at_risk.bridge import Bridge, bridge_forecast
from models.at_risk.levels import LevelSample
from models.at_risk.options import AtRiskOptions

_INDICATOR_SHARE = 0.75
_INDICATOR_BRIDGE = Bridge(trend_half_life_quarters=20, regress=True)
_TREND_BRIDGE = Bridge(trend_half_life_quarters=8, regress=False)
_RANDOM_WALK = Bridge(trend_half_life_quarters=None, regress=False)


def pooled_forecast(
    sample: LevelSample, horizon_quarters: int, long_run_members: list[np.ndarray], options: AtRiskOptions
) -> np.ndarray:
    """Two bridges, with a weight on the `long_run_members` that rises from nothing to a half at 13 quarters.

    The long-run members keep the pandemic in their samples, so the far horizons do not forget that it happened.
    """
    simple = _RANDOM_WALK if sample.name == "fx" else _TREND_BRIDGE
    bridges = _INDICATOR_SHARE * bridge_forecast(sample, horizon_quarters, _INDICATOR_BRIDGE, options)
    bridges += (1 - _INDICATOR_SHARE) * bridge_forecast(sample, horizon_quarters, simple, options)
    long_run_share = min((horizon_quarters - 1) / 24, 0.5)
    return (1 - long_run_share) * bridges + long_run_share * np.mean(long_run_members, axis=0)
