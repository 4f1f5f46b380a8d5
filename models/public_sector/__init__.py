"""The central bank and the Treasury as one balance sheet: what a distribution of GFECRA gains, and what it risks."""
