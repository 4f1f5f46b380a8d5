"""Dagster resources, jobs, the schedule and the sensors."""
