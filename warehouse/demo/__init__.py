"""An invented economy of South Africa's size, written as its publishers would write it.

A module named after an input block has `series(economy, rng)`, which gives that block's series.
"""
