import pytest

from models.shared.shapley import shapley
from reports.changes import joined


def test_a_new_quarter_s_gdp_is_never_shown_as_raising_the_debt_ratio():
    debt, gdp, revised = "debt: new observations", "accounts: new observations", "accounts: revisions"

    def ratio_pct(applied):
        level = 5948 / 7538 if {debt, gdp} <= applied else 5448 / 7256
        return 100 * level / (1.01 if revised in applied else 1)

    causes = [debt, gdp, revised]
    split = shapley(ratio_pct, causes, [], exact_up_to=3).amounts
    assert split[gdp] > 0
    shown = joined(split)
    assert list(shown) == ["accounts and debt: new observations", revised]
    assert sum(shown.values()) == pytest.approx(ratio_pct(set(causes)) - ratio_pct(set()))


def test_other_causes_stay_apart():
    split = {"a: new observations": 3.0, "b: new observations": -3.0, "a: revisions": 1.0, "b: revisions": 1.0}
    assert joined(split) == split
