"""The international investment position by quarter, its valuation, and the imbalances VAR (Whitehead 2017)."""
