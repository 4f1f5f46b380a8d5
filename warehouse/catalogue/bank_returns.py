"""Individual banks: their public returns, and the user's own figures."""

from warehouse.catalogue.spec import BlockSpec, Family

BANK_RETURNS = BlockSpec(
    "bank_returns",
    "Banks' BA900 balance sheets, and the user's figures for their capital, risks and exposures to one another.",
    families=(
        Family(
            "returns", "BA900.", "BA900 returns, by bank, item and column", unit="R billion", publisher="sarb_banks",
            frequency="monthly", scale=1e-6, plausible=(-5_000, 100_000), lag_months=2,
        ),
        Family(
            "own_figures", "bank.", "Your figures, by bank and item", unit="R billion or %", publisher="user",
            lag_months=0,
        ),
        Family(
            "exposures", "exposure.", "Your interbank exposures, by lender and borrower", unit="R billion",
            publisher="user", lag_months=0,
        ),
    ),
    when_absent="ingest BA900 returns or your own bank spreadsheet, or run `zarisk download`",
)  # fmt: skip
