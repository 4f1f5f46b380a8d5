"""The user's own scenarios and opening balance sheet."""

from warehouse.catalogue.spec import BlockSpec, Family

USER_SCENARIOS = BlockSpec(
    "user_scenarios",
    "The user's own scenarios and opening balance sheet for the central bank stress test.",
    families=(
        Family("scenarios", "scenario.", "A scenario's path, by name and variable", unit="varies", publisher="user"),
        Family("balance_sheet", "balance_sheet.", "The Bank's opening stocks", unit="R billion", publisher="user"),
    ),
    when_absent="the built-in scenarios and the Bulletin's balance sheet are used until you ingest your own",
)
