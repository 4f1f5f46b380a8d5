"""A killed run stays "started" in Dagster's history, where it would hold up the queue for ever."""

import time

import dagster as dg

from warehouse.errors import Busy
from warehouse.home import Home

_BEGUN = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
_SILENCE_SECONDS = 180
# An estimation leaves the home unlocked while it computes, so only its log shows that it lives.
_ESTIMATION_SILENCE_SECONDS = 3600


def close_dead_runs(instance: dg.DagsterInstance, home: Home, now: float | None = None) -> list[dg.DagsterRun]:
    """A living run holds the home's lock or waits for it. So if the lock is free, a silent run is dead."""
    now = now or time.time()
    silent = []
    for record in instance.get_run_records(dg.RunsFilter(statuses=_BEGUN)):
        run = record.dagster_run
        events = instance.get_records_for_run(run.run_id, limit=1, ascending=False).records
        last_sign = events[0].timestamp if events else record.update_timestamp.timestamp()
        if now - last_sign > (_ESTIMATION_SILENCE_SECONDS if run.job_name == "estimate" else _SILENCE_SECONDS):
            silent.append(run)
    if not silent:
        return []
    try:
        with home.lock(0):
            for run in silent:
                instance.report_run_failed(run, "The run's process was stopped before it finished. Nothing is lost.")
    except Busy:
        return []
    return silent
