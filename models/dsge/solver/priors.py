"""Prior distributions, given by their mean and standard deviation as papers print them."""

import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Prior:
    """An inverse gamma may have an infinite `sd`, which gives it the shape 2."""

    family: Literal["normal", "gamma", "inverse_gamma", "beta"]
    mean: float
    sd: float

    def log_density(self, value: float) -> float:
        ratio = (self.mean / self.sd) ** 2
        match self.family:
            case "normal":
                return -(((value - self.mean) / self.sd) ** 2) / 2 - math.log(self.sd * math.sqrt(2 * math.pi))
            case "gamma":
                scaled = value * ratio / self.mean
                return ratio * math.log(scaled) - scaled - math.log(value) - math.lgamma(ratio)
            case "inverse_gamma":
                scaled = self.mean * (ratio + 1) / value
                return (ratio + 2) * math.log(scaled) - scaled - math.log(value) - math.lgamma(ratio + 2)
            case "beta":
                total = self.mean * (1 - self.mean) / self.sd**2 - 1
                a, b = self.mean * total, (1 - self.mean) * total
                scale = math.lgamma(total) - math.lgamma(a) - math.lgamma(b)
                return (a - 1) * math.log(value) + (b - 1) * math.log1p(-value) + scale

    def unbounded(self, value: float) -> float:
        """The parameter on a scale without limits, on which the optimiser and the sampler move."""
        if self.family == "beta":
            return math.log(value / (1 - value))
        return value if self.family == "normal" else math.log(value)

    def bounded(self, position: float) -> float:
        if self.family == "beta":
            return 1 / (1 + math.exp(-position))
        return position if self.family == "normal" else math.exp(position)

    def log_stretch(self, value: float) -> float:
        """log |d value / d position|, the Jacobian of the change of scale."""
        if self.family == "beta":
            return math.log(value * (1 - value))
        return 0.0 if self.family == "normal" else math.log(value)
