"""Numerics that more than one subject uses."""
