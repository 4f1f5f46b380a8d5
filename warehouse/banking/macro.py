"""The quarterly series of the credit gap, the scenario's VAR and the satellite models."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from models.banks.basel_guide import credit_to_gdp_pct
from models.banks.satellites import Target, credit_loss_rate_pct
from models.shared.errors import ModelError
from warehouse.block import Block

# The allowances' definition widened with Basel II, and with IFRS 9 as each bank's financial year began.
_ACCOUNTING_CHANGES = ("2008Q1", "2018Q1", "2018Q2", "2018Q3")
_ARREARS_CLASSES = {"mortgage": ("mortgages",), "consumer": ("secured", "unsecured", "facilities")}
_SPREADS = {
    "lending_spread_corporate": {"corporate_loan_rate_pct": "company loans (KBP1653M)"},
    "lending_spread_sme": {"corporate_overdraft_rate_pct": "company overdrafts (KBP1651M)"},
    "lending_spread_mortgage": {"mortgage_rate_pct": "flexible-rate mortgages (KBP1637M)"},
    "lending_spread_consumer": {"instalment_rate_pct": "instalment sales (KBP1633M)"},
    "deposit_spread_overnight": {
        "short_notice_deposit_rate_pct": "1–32 days' notice (KBP1414M)",
        "average_call_deposit_rate_pct": "call deposits (KBP1601M)",
    },
    "deposit_spread_three_months": {
        "notice_deposit_rate_pct": "33–91 days' notice (KBP1415M)",
        "average_notice_deposit_rate_pct": "33–91 days' notice (KBP1607M)",
    },
    "deposit_spread_one_year": {
        "fixed_deposit_rate_pct": "twelve-month deposits (KBP1417M)",
        "average_fixed_deposit_rate_pct": "fixed deposits up to a year (KBP1609M)",
    },
}
_NO_SERIES = pd.Series(index=pd.PeriodIndex([], freq="Q"), dtype=float)


def _quarter_mean(monthly: pd.Series | None) -> pd.Series:
    """Of the quarters with all three months."""
    if monthly is None:
        return _NO_SERIES
    by_quarter = monthly.groupby(monthly.index.asfreq("Q"))
    return by_quarter.mean()[by_quarter.count() == 3]


def _quarter_end(monthly: pd.Series | None) -> pd.Series:
    if monthly is None:
        return _NO_SERIES
    ends = monthly[monthly.index.month % 3 == 0]
    return ends.set_axis(ends.index.asfreq("Q"))


def _log_change(level: pd.Series | None) -> pd.Series:
    return _NO_SERIES if level is None else (100 * np.log(level / level.set_axis(level.index + 1))).dropna()


def _share_returns(markets: Block) -> pd.Series:
    """From the OECD's index, carried on by the World Bank's and then by the JSE's daily closes."""
    daily = markets.get("shares_za_vendor")
    months = None if daily is None else daily.groupby(daily.index.to_period("M")).mean()
    returns = _NO_SERIES
    for index in (markets.get("shares_za_oecd"), markets.get("shares_za_worldbank"), months):
        returns = returns.combine_first(_log_change(_quarter_mean(index)))
    return returns


def credit_ratios(credit: Block, national_accounts: Block) -> dict[str, pd.Series]:
    """Credit in per cent of GDP, by measure."""
    bulletin = credit_to_gdp_pct(_quarter_end(credit["private_credit_rbn"]), national_accounts["unadjusted_gdp_rbn"])
    bis = credit.get("bis_credit_to_gdp_pct")
    return {"bulletin": bulletin} | ({} if bis is None else {"bis": bis})


def var_data(
    gap: pd.Series, credit: Block, accounts: Block, prices: Block, exchange_rates: Block, markets: Block
) -> pd.DataFrame:
    """Every variable of the scenario's VAR; one that is not held is empty."""
    inflation, policy_rate = _log_change(_quarter_mean(prices["cpi_index"])), _quarter_mean(prices["policy_rate_pct"])
    columns = {
        "oil_price": _log_change(_quarter_mean(markets.get("oil_usd"))),
        "foreign_growth": _log_change(markets.get("us_real_gdp")),
        "foreign_rate": _quarter_mean(markets.get("us_policy_rate_pct")),
        "credit_gap": gap,
        "growth": _log_change(accounts["real_gdp_rbn"]),
        "inflation": inflation,
        "house_prices": _log_change(credit.get("real_house_prices")),
        "policy_rate": policy_rate,
        "exchange_rate": _log_change(_quarter_mean(exchange_rates["rand_per_usd"])),
        "term_spread": _quarter_mean(prices["long_bond_yield_pct"]) - policy_rate,
        "share_prices": _share_returns(markets) - inflation,
    }
    return pd.DataFrame(columns).sort_index()


def _newly_defaulted_pct(credit: Block, loan_class: str) -> pd.Series:
    """Loans that have just passed 90 days in arrears, as a share of the book."""
    arrears, classes = credit.wide("arrears"), _ARREARS_CLASSES.get(loan_class, ())
    late, book = (
        arrears.reindex(columns=[f"{name}.{part}" for name in classes]).sum(axis=1, skipna=False)
        for part in ("91-120_days", "grand_total")
    )
    return (100 * late / book).dropna()


def _own_default_rates(credit: Block, classes: Mapping[str, float]) -> dict[str, pd.Series]:
    rows = credit.family("sector_default_rates")
    for name in sorted(set(rows["member"]) - set(classes)):
        raise ModelError(f"bank.sector.default_rate_{name}: the loan classes are {', '.join(classes)}")
    return {
        str(name): own.groupby(own["period"].dt.to_period("Q"))["value"].mean() for name, own in rows.groupby("member")
    }


def satellite_targets(
    credit: Block, prices: Block, average_default_pct: Mapping[str, float], write_off_pct: float
) -> dict[str, list[Target]]:
    """The series that each satellite may explain, best first."""
    allowances, loans = (_quarter_end(credit.get(name)) for name in ("loan_impairments_rbn", "bank_loans_rbn"))
    losses = credit_loss_rate_pct(allowances, loans, write_off_pct / 100, _ACCOUNTING_CHANGES)
    own = _own_default_rates(credit, average_default_pct)
    targets = {}
    for name, average in average_default_pct.items():
        if name in own:
            # A user who gives a history must be told if it is too short, so nothing stands behind it.
            targets[f"default_rate_{name}"] = [Target(own[name], f"your sector default rate ({name})", True)]
            continue
        targets[f"default_rate_{name}"] = [
            Target(_newly_defaulted_pct(credit, name), "loans 91–120 days in arrears (NCR)", True, average),
            Target(losses, "new impairments, all loans (KBP1123M)", True, average),
        ][name not in _ARREARS_CLASSES :]

    policy_rate = _quarter_mean(prices["policy_rate_pct"])
    prime = Target(_quarter_mean(prices["prime_rate_pct"]) - policy_rate, "the prime rate")
    for name, sources in _SPREADS.items():
        spreads = [Target(_quarter_mean(credit.get(rate)) - policy_rate, source) for rate, source in sources.items()]
        targets[name] = [*spreads, prime] if name.startswith("lending") else spreads
    return targets
