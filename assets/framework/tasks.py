"""Runs independent tasks here or on a Dask cluster. Tasks only compute: they never touch the home."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from assets.framework.code_version import project_version
from assets.framework.settings import ComputeSettings
from models.shared.helper_process import map_with_helpers, usable_cores
from models.shared.long_jobs import Progress, Stopped, stopping_when
from warehouse.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_QUEUED_PER_WORKER = 2
# Each can take a gigabyte.
_MOST_PROCESSES = 4


@dataclass(frozen=True)
class TaskRunner:
    settings: ComputeSettings | None = None

    @property
    def is_distributed(self) -> bool:
        return bool(self.settings and self.settings.scheduler)

    @property
    def helpers(self) -> int:
        """How many more processes this machine may lend."""
        if self.settings is None:
            return 0
        return (self.settings.processes or min(usable_cores(), _MOST_PROCESSES)) - 1

    def map(
        self,
        task: Callable[[Item], Result],
        items: Iterable[Item],
        what: str = "The job",
        helpers_load: Callable[[], object] | None = None,
    ) -> Generator[Result, None, None]:
        """Results in the order of `items`, which are drawn only as they are needed. Both must be picklable.

        With `helpers_load`, which imports what the task needs, a job on this machine is shared among its cores.
        """
        progress = Progress(what)
        with closing(self._map(task, items, helpers_load)) as results:
            for done, result in enumerate(results, start=1):
                if isinstance(items, Sized):
                    progress.reach(done / len(items))
                yield result

    def _map(
        self, task: Callable[[Item], Result], items: Iterable[Item], load: Callable[[], object] | None
    ) -> Generator[Result, None, None]:
        if self.settings is None or not self.is_distributed:
            yield from map_with_helpers(task, items, self.helpers if load else 0, load)
            return
        with _client(self.settings) as client:
            running: deque[Any] = deque()
            for item in items:
                # Sent with the task rather than scattered, so that the scheduler can redo a lost worker's share.
                running.append(client.submit(_Call(task, item, project_version()), pure=False))
                if len(running) > _QUEUED_PER_WORKER * max(1, len(client.nthreads())):
                    yield _await(client, running.popleft(), self.settings)
            while running:
                yield _await(client, running.popleft(), self.settings)


# Dask names a task after its repr, and printing a release's arrays takes longer than forecasting from them.
@dataclass(frozen=True, repr=False)
class _Call:
    task: Callable[[Any], Any]
    item: Any
    version: str

    def __call__(self) -> Any:
        from distributed import get_worker

        from assets.framework.numerics import reproducible_numerics

        if project_version() != self.version:
            raise InputError("A Dask worker has other versions of zarisk or its libraries. Install the same on all.")
        # Dask marks the task of a client that has left as cancelled, but cannot end its thread.
        worker = get_worker()
        state = worker.state.tasks[worker.get_current_task()]
        try:
            with reproducible_numerics(), stopping_when(lambda: state.state == "cancelled"):
                return self.task(self.item)
        except Stopped:
            raise InterruptedError("The client that sent this task has left.") from None


@contextmanager
def _client(settings: ComputeSettings) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('compute.scheduler is set, but Dask is not installed: pip install ".[dask]".') from None
    try:
        client = Client(settings.scheduler, timeout=settings.scheduler_wait_seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"compute.scheduler: no Dask scheduler answers at {settings.scheduler} ({error}).") from None
    with client:
        yield client


def _await(client: Any, future: Any, settings: ComputeSettings) -> Any:
    last_seen_worker = time.monotonic()
    while True:
        try:
            return future.result(timeout=1)
        except TimeoutError:
            if future.done() and future.status == "error":
                raise
            if client.nthreads():
                last_seen_worker = time.monotonic()
            elif time.monotonic() - last_seen_worker > settings.scheduler_wait_seconds:
                raise InputError(f"compute.scheduler: {settings.scheduler} has no workers.") from None
