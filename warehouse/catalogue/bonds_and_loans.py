"""Who holds the government's long bonds, and who borrows from banks: what the DSGE models are calibrated to."""

from warehouse.catalogue.spec import BlockSpec, Series


def _stock(name: str, code: str, description: str, floor: float, jump: float | None = 2) -> Series:
    return Series(
        name, (code,), description, unit="R billion", frequency="monthly", kind="stock", plausible=(floor, 100_000),
        scale=1e-3, since="1995-01-01", lag_months=2, max_jump=jump, required=False,
    )  # fmt: skip


def _rate(name: str, code: str, description: str) -> Series:
    return Series(
        name, (code,), description, unit="% a year", frequency="monthly", kind="rate", plausible=(0.5, 45),
        zero="missing", lag_months=2, max_jump=2.5, required=False,
    )  # fmt: skip


BONDS_AND_LOANS = BlockSpec(
    "bonds_and_loans",
    "Holders of long government bonds, narrow money, bank loans by borrower, banks' equity and their average rates.",
    series=(
        _stock("long_bonds_rbn", "KBP4167M", "Domestic marketable long-term government bonds", 50),
        _stock("private_long_bonds_rbn", "KBP4562M", "Long bonds held by the non-monetary private sector", 50),
        _stock("central_bank_long_bonds_rbn", "KBP4161M", "Long bonds held by the Reserve Bank", 0, None),
        _stock("narrow_money_rbn", "KBP1370M", "Money supply, M1A", 20),
        _stock("private_loans_rbn", "KBP1369M", "Loans and advances to the private sector", 100),
        _stock("household_loans_rbn", "KBP1505M", "Loans and advances to households", 50),
        _stock("bank_equity_rbn", "KBP1088M", "Banks' share capital and reserves", 10),
        _rate("household_loan_rate_pct", "KBP1642M", "Average rate on loans to households"),
        _rate("average_deposit_rate_pct", "KBP1603M", "Average rate on private deposits"),
        Series(
            "tax_revenue_rbn", ("KBP4595M",), "National government's tax revenue, net", unit="R billion a month",
            frequency="monthly", kind="flow", plausible=(2, 10_000), scale=1e-3, zero="missing", since="1995-01-01",
            lag_months=2, required=False,
        ),
        Series(
            "housing_investment_rbn", ("KBP6110L",), "Investment in residential buildings",
            unit="R billion a year, seasonally adjusted", frequency="quarterly", kind="flow", plausible=(2, 10_000),
            scale=1e-3, zero="missing", since="1995-01-01", history="link", max_jump=3, large_revision=0.25,
            required=False,
        ),
    ),
    when_absent="ingest the Bulletin's money and banking, public finance and national accounts workbooks",
)  # fmt: skip
