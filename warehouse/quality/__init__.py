"""Checks on input blocks: the catalogue as Great Expectations suites."""
