"""Progress and stopping for long computations.

Loop over `tracked(batches)`. It ends a worker thread between two batches once the job has been interrupted, and logs
to `zarisk.progress` how long the job will take, if that is long. It never changes a result.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

LOG = logging.getLogger("zarisk.progress")
SIMULATION = "The simulation"

_MEASURED_OVER_SECONDS = 1.0
_LONG_SECONDS = 20.0
_REPORT_EVERY_SECONDS = 15.0
WAKE_SECONDS = 0.2  # on Windows, a wait with no time limit cannot be interrupted


class Stopped(BaseException):
    """Ends work whose result nobody is waiting for. Like KeyboardInterrupt, it is no fault of a model."""


class Progress:
    """The share of a job that is done. The pace is measured from the first step on, which also compiles kernels."""

    def __init__(self, what: str) -> None:
        self._what, self._lock = what, threading.Lock()
        self._first: tuple[float, float] | None = None
        self._said_at: float | None = None

    def reach(self, done: float) -> None:
        with self._lock:
            now = time.monotonic()
            self._first = began, done_then = self._first or (now, done)
            if now - began < _MEASURED_OVER_SECONDS or not done_then < done < 1:
                return
            seconds_left = (1 - done) * (now - began) / (done - done_then)
            if self._said_at is None and seconds_left >= _LONG_SECONDS:
                LOG.info("%s will take about %s. Ctrl+C stops it.", self._what, _duration(seconds_left))
                self._said_at = now
            elif self._said_at is not None and now - self._said_at >= _REPORT_EVERY_SECONDS:
                LOG.info("%s is %d%% done; about %s to go.", self._what, 100 * done, _duration(seconds_left))
                self._said_at = now


@dataclass
class _Task:
    """The work of one thread. Its outermost `tracked` loop takes `reach`, to say how far it has got."""

    is_stopped: Callable[[], bool]
    reach: Callable[[float], None] | None = None


_TASK: ContextVar[_Task | None] = ContextVar("task", default=None)


def tracked(steps: Collection[Item], what: str = SIMULATION) -> Iterator[Item]:
    """The steps, which should take about equally long. `what` starts a sentence."""
    task = _TASK.get() or _Task(lambda: False)
    reach, task.reach = task.reach or Progress(what).reach, None
    for done, step in enumerate(steps, start=1):
        if task.is_stopped():
            raise Stopped
        yield step
        reach(done / len(steps))


@contextmanager
def stopping_when(is_stopped: Callable[[], bool], reach: Callable[[float], None] | None = None) -> Iterator[None]:
    """Inside, `tracked` loops raise `Stopped` once the condition holds."""
    token = _TASK.set(_Task(is_stopped, reach))
    try:
        yield
    finally:
        _TASK.reset(token)


def on_threads(function: Callable[[Item], Result], tasks: Sequence[Item], threads: int, what: str) -> list[Result]:
    """`function` of each task, in order. An interrupt, or one task's error, stops the others within a step."""
    progress, shares, stop, outer = Progress(what), [0.0] * len(tasks), threading.Event(), _TASK.get()

    def is_stopped() -> bool:
        return stop.is_set() or bool(outer and outer.is_stopped())

    def run(number: int) -> Result:
        def reach(done: float) -> None:
            shares[number] = done
            progress.reach(sum(shares) / len(shares))

        if is_stopped():
            raise Stopped
        with stopping_when(is_stopped, reach):
            result = function(tasks[number])
        reach(1.0)
        return result

    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(run, number) for number in range(len(tasks))]
            waiting = set(futures)
            while waiting:
                finished, waiting = wait(waiting, WAKE_SECONDS, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
            return [future.result() for future in futures]
        finally:
            stop.set()


def _duration(seconds: float) -> str:
    for unit, length in (("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(5, 5 * round(seconds / 5))} seconds"
