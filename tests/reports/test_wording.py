import math

import pandas as pd
import pytest

from reports import wording


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (wording.number(-1234.56), "−1,234.6"),
        (wording.number(-0.04, signed=True), "0.0"),
        (wording.number(-math.inf), "−∞"),
        (wording.rand(2171.4, signed=True), "+R2,171bn"),
        (wording.rand(-4.24), "−R4.2bn"),
        (wording.rand(99.96), "R100bn"),
        (wording.rand(math.nan), "n/a"),
        (wording.per_cent(78.94), "78.9%"),
        (wording.points(-1, 0), "−1 percentage point"),
        (wording.points(1), "1.0 percentage points"),
        (wording.chance(0), "less than 1%"),
        (wording.chance(99.6), "more than 99%"),
        (wording.chance(12.4), "12%"),
        (" ".join(map(wording.ordinal, (1, 2.5, 11, 23, 95))), "1st 2.5th 11th 23rd 95th"),
        (wording.listing(wording.count(n, "year") for n in (1, 2.5, 1200)), "one year, 2.5 years and 1,200 years"),
        (wording.quarter("2025-09-30"), "2025 Q3"),
        (wording.period_end(pd.Period("2025Q3")), "September 2025"),
        (wording.fiscal_year("2026-03-31"), "2025/26"),
        (wording.fiscal_year("2026-04-01"), "2026/27"),
        (wording.fiscal_year(1999), "1999/00"),
        (wording.period(pd.Period("2026", freq="Y-MAR")), "2025/26"),
    ],
)
def test_wording(written, expected):
    assert written == expected
