"""Consumer prices and domestic interest rates."""

from dataclasses import replace

from warehouse.catalogue.spec import BlockSpec, Frequency, Series


def _rate(name: str, codes: tuple[str, ...], description: str, frequency: Frequency = "monthly") -> Series:
    return Series(
        name, codes, description, unit="% a year", frequency=frequency, kind="rate", plausible=(1, 40),
        zero="missing", since="1970-01-01", max_jump=2.5, required=False,
    )  # fmt: skip


PRICES_AND_RATES = BlockSpec(
    "prices_and_rates",
    "Consumer prices, the policy rate, money-market rates and bond yields, joined across renumberings.",
    series=(
        Series(
            "cpi_index", ("KBP7170N",), "Headline consumer prices, seasonally adjusted", unit="index",
            frequency="monthly", kind="index", plausible=(0.2, 1_000), zero="missing", since="1970-01-01",
            history="link", max_jump=1.2,
        ),
        Series(
            "inflation_pct", ("KBP7170A",), "Headline inflation over twelve months", unit="%", frequency="monthly",
            kind="rate", plausible=(-10, 50), since="1970-01-01",
        ),
        replace(_rate("policy_rate_pct", ("KBP1485M", "KBP1401M"), "Repo rate"), required=True, step=True),
        replace(_rate("prime_rate_pct", ("KBP1486M", "KBP1403M"), "Prime overdraft rate"), required=True, step=True),
        replace(_rate("overdraft_rate_pct", ("KBP1404M",), "Average overdraft rate"), lag_months=2),
        _rate("interbank_rate_pct", ("KBP1487W", "KBP1444W"), "Overnight rate on deposits (SABOR)", "weekly"),
        _rate("jibar_3m_pct", ("KBP1565W", "KBP1450W"), "Three-month JIBAR", "weekly"),
        _rate("ncd_3m_pct", ("KBP1491W", "KBP1411W"), "Three-month certificates of deposit", "weekly"),
        _rate("treasury_bill_pct", ("KBP1574W", "KBP1405W"), "91-day Treasury bill tender rate", "weekly"),
        _rate("short_bond_yield_pct", ("KBP2000M",), "Government bond yield, 0 to 3 years"),
        _rate("medium_bond_yield_pct", ("KBP2002M",), "Government bond yield, 5 to 10 years"),
        replace(_rate("long_bond_yield_pct", ("KBP2003M",), "Government bond yield, over 10 years"), required=True),
        replace(_rate("real_bond_yield_pct", ("KBP2027M",), "Inflation-linked yield"), plausible=(-5, 20),
                since="2004-07-01"),
    ),
)  # fmt: skip
