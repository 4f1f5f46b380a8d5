"""Slow work that nothing else waits for, done on another core while a refresh goes on.

The helper only adds results to the store, under their usual keys. Whatever it has not done is computed as usual.
"""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

from assets.framework.graph import graph, headline_assets, inputs_of, load_graph
from assets.framework.results import Outcome, Results
from assets.framework.run import Run
from assets.framework.settings import Settings
from models.shared.helper_process import HelperProcess
from pipelines.studies.explain.sides import Side

_WAKE_SECONDS = 0.2  # on Windows, a wait with no time limit cannot be interrupted


class Ahead:
    def __init__(self, run: Run, results_folder: Path, slow: list[str], earlier: Side | None) -> None:
        """`slow` assets go first, each once its inputs are known. `earlier` is what the report compares itself with."""
        self._run, self._folder, self._waiting, self._earlier = run, results_folder, list(slow), earlier
        self._helper, self._thread = HelperProcess(), ThreadPoolExecutor(1)
        self._started: dict[str, Future[list[str]]] = {}
        self._thread.submit(self._helper.call, load_graph)
        self.start_what_is_ready()

    def start_what_is_ready(self) -> None:
        for name in list(self._waiting):
            given = {one: outcome for one in inputs_of(graph()[name]) if (outcome := self._run.known(one))}
            if len(given) == len(inputs_of(graph()[name])):
                self._waiting.remove(name)
                arguments = self._folder, self._run.settings, self._run.month, given, name
                self._started[name] = self._thread.submit(self._helper.call, partial(_compute, *arguments))
        if self._earlier and not self._waiting:
            self._started[""] = self._thread.submit(self._helper.call, _headlines, self._earlier.run)
            self._earlier = None

    def wait_for(self, name: str) -> None:
        if name in self._waiting:
            self._waiting.remove(name)
        if started := self._started.pop(name, None):
            while wait([started], _WAKE_SECONDS).not_done:
                pass
            self._run.computed += [] if started.exception() else started.result()

    def finish(self) -> None:
        for name in list(self._started):
            self.wait_for(name)
        self.close()

    def close(self) -> None:
        self._waiting, self._earlier = [], None
        self._helper.close()
        self._thread.shutdown()


def _compute(folder: Path, settings: Settings, month: str, given: dict[str, Outcome], name: str) -> list[str]:
    run = Run(Results(folder), settings, month, given)
    run.outcome(name)
    return run.computed


def _headlines(run: Run) -> list[str]:
    for name in headline_assets():
        run.outcome(name)
    return []
