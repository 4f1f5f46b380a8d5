"""Entry points: the command line, settings and the Dagster definitions."""
