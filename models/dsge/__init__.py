"""DSGE models."""
