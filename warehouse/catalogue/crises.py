"""The panel of countries from which warning thresholds are learnt."""

from warehouse.catalogue.spec import BlockSpec, Family

CRISES = BlockSpec(
    "crises",
    "Dates of banking crises, and credit and house prices across countries.",
    families=(
        Family(
            "crisis_years", "CRISIS.", "Banking crises, by country", unit="2 in the first year, then 1",
            publisher="user", frequency="annual", plausible=(0, 2), fresh=False,
        ),
        Family(
            "credit_ratios", "WS_CREDIT_GAP.Q.", "Private non-financial credit, by country", suffix=".P.A.A",
            unit="% of GDP", publisher="bis", frequency="quarterly", plausible=(1, 1_000), lag_months=6,
        ),
        Family(
            "house_prices", "WS_SPP.Q.", "Real residential property prices, by country", suffix=".R.628",
            unit="index", publisher="bis", frequency="quarterly", plausible=(1, 5_000), lag_months=5,
        ),
    ),
    when_absent="ingest a table of banking crises, and the BIS's credit-to-GDP ratios",
)  # fmt: skip
