"""Central forecasts: the IMF's and the user's own."""

from dataclasses import replace

from warehouse.catalogue.spec import BlockSpec, Family

_WEO = Family(
    "weo", "WEO.ZAF.", "World Economic Outlook, by the IMF's indicator code; calendar years, general government",
    unit="as the IMF publishes: %, % of GDP or R billion", publisher="weo", frequency="annual", releases="latest",
)  # fmt: skip

FORECASTS = BlockSpec(
    "forecasts",
    "The newest World Economic Outlook held, and the user's own forecast.",
    families=(_WEO, Family("user", "forecast.", "The user's forecast, by variable", unit="varies", publisher="user")),
    when_absent="ingest a forecast of your own, or the IMF's World Economic Outlook",
)

FORECAST_HISTORY = BlockSpec(
    "forecast_history",
    "Every World Economic Outlook held, for the record of forecast errors.",
    families=(replace(_WEO, releases="all", fresh=False),),
    when_absent="ingest past issues of the IMF's World Economic Outlook",
)
