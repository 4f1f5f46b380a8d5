"""How the interest earned on a book follows market rates as it matures (Banque de France framework, Annex 4.3).

Rates are fractions a quarter. Position 0 of a path is the origin, and position t the t-th projected quarter.
"""

import numpy as np


def par_coupon(rate: np.ndarray, expected_loss: np.ndarray, maturity_quarters: int) -> np.ndarray:
    """R = (1 − D_n) / Σ D_j, the coupon at which a new loan is worth its principal (Drehmann et al., 2010).

    D_j = Π (1 − PD·LGD) / (1 + i + S) over the loan's first j quarters. Time is the last axis; beyond the end of the
    path, its last values hold.
    """
    one_quarter = (1 - expected_loss) / (1 + rate)
    quarters = one_quarter.shape[-1]
    ahead = np.minimum(np.arange(quarters)[:, None] + np.arange(maturity_quarters), quarters - 1)
    discount = np.cumprod(one_quarter[..., ahead], axis=-1)
    return (1 - discount[..., -1]) / discount.sum(axis=-1)


def book_rate(new_rate: np.ndarray, maturity_quarters: int) -> np.ndarray:
    """The average rate of a book in which one n-th matures each quarter and is renewed at `new_rate`.

    The whole opening book carries the origin's rate.
    """
    quarters = np.arange(new_rate.shape[-1])
    vintages = np.maximum(quarters[:, None] - np.arange(maturity_quarters), 0)
    return new_rate[..., vintages].mean(axis=-1)
