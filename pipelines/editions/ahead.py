"""Slow work that nothing else waits for, done on another core while a refresh goes on.

The helper writes nothing: it hands back results under their usual keys. Whatever it has not done is computed as usual.
"""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

from assets.framework.graph import graph, headline_assets, inputs_of, load_graph
from assets.framework.results import Results
from assets.framework.run import Run
from models.shared.helper_process import HelperProcess
from models.shared.long_jobs import WAKE_SECONDS


class Ahead:
    def __init__(self, run: Run, results_folder: Path, slow: Sequence[str], earlier: Run | None) -> None:
        """`slow` assets go first, each once its inputs are known. `earlier` is what the report compares itself with."""
        self._run, self._folder, self._waiting, self._earlier = run, results_folder, list(slow), earlier
        self._helper, self._thread = HelperProcess(), ThreadPoolExecutor(1)
        self._started: dict[str, Future[Results]] = {}
        self._earlier_started: Future[Results] | None = None
        self._thread.submit(self._helper.call, load_graph)
        self.start_what_is_ready()

    def start_what_is_ready(self) -> None:
        for name in list(self._waiting):
            given = {one: outcome for one in inputs_of(graph()[name]) if (outcome := self._run.known(one))}
            if len(given) == len(inputs_of(graph()[name])):
                self._waiting.remove(name)
                if not self._run.known(name):
                    alone = Run(Results(self._folder), self._run.settings, self._run.month, given)
                    self._started[name] = self._start(alone, [name])
        if self._earlier and not self._waiting:
            self._earlier_started, self._earlier = self._start(self._earlier, headline_assets()), None

    def wait_for(self, name: str) -> None:
        self._adopt(started := self._started.pop(name, None))
        if started and self._run.known(name):
            self._run.computed.append(name)

    def finish(self) -> None:
        self._adopt(self._earlier_started)
        self.close()

    def close(self) -> None:
        self._helper.close()
        self._thread.shutdown()

    def _start(self, run: Run, names: list[str]) -> Future[Results]:
        return self._thread.submit(self._helper.call, partial(_computed, run, names))

    def _adopt(self, started: Future[Results] | None) -> None:
        while started and wait([started], WAKE_SECONDS).not_done:
            pass
        if started and not started.exception():
            self._run.results.adopt(started.result())


def _computed(run: Run, names: list[str]) -> Results:
    run.results = run.results.scratch()
    for name in names:
        run.outcome(name)
    return run.results
