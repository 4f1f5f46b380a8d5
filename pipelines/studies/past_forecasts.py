"""Has each past release's forecasts made, and keeps them. Tasks do the work; only the warehouse is read here."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass

import pandas as pd

from assets.framework.backtesting import Backtest
from assets.framework.code_version import code_version, digest
from assets.framework.codec import decode, encode
from assets.framework.inputs import Inputs
from assets.framework.past_release import (
    Answer,
    Answers,
    BlockRows,
    ReleaseTask,
    forecast_release,
    forecasts_in,
    load_libraries,
)
from assets.framework.results import Outcome, Results
from assets.framework.run import Run
from assets.framework.settings import CatalogueSettings, ComputeSettings, Settings
from assets.framework.tasks import TaskRunner
from models.shared.errors import InsufficientData
from warehouse.blocks.history import History
from warehouse.blocks.renumbering import continuations
from warehouse.blocks.stored import BlockReader, Moment
from warehouse.home import Home
from warehouse.store import saved
from warehouse.store.connection import reading

# Fewer are done before another process has loaded its libraries.
_RELEASES_WORTH_SHARING = 6


@dataclass(frozen=True)
class Forecasts:
    table: pd.DataFrame
    outcomes: dict[str, Outcome]
    """By release."""
    computed: tuple[str, ...]


class PastReleases:
    """The home as it stood in each release's month. Use it under the home's lock."""

    def __init__(self, home: Home, months: Sequence[str], backtests: Sequence[Backtest], settings: Settings) -> None:
        self._home, self._months, self._backtests = home, months, backtests
        self._runner, self._results = TaskRunner(settings[ComputeSettings]), Results(home.results)
        # A task does not start tasks of its own.
        self._settings = settings.replacing(ComputeSettings())
        self._inputs = Inputs(home, None, settings)
        names = dict.fromkeys(name for backtest in backtests for name in backtest.roots())
        with reading(home) as connection:
            self._readers = {name: BlockReader(connection, self._inputs.blocks[name]) for name in names}
            self._moments = {month: Moment.read(connection, month) for month in months}
            self._families = {
                (month, name): self._readers[name].families(connection, month) for month in months for name in names
            }
        self._keys = {month: self._keys_at(month) for month in months}

    def missing(self, month: str) -> tuple[Backtest, ...]:
        return tuple(one for one in self._backtests if not self._results.outcome(self._keys[month][one.name]))

    def task(self, month: str, backtests: Sequence[Backtest]) -> ReleaseTask:
        names = dict.fromkeys(name for backtest in backtests for name in backtest.roots())
        return ReleaseTask(tuple(backtests), month, self._settings, {name: self._rows(month, name) for name in names})

    def forecast(self, say: Callable[[str], None] = lambda message: None) -> dict[str, Forecasts]:
        """By backtest. Each release's forecasts are kept as they arrive, and only those not yet kept are made."""
        pending = {month: missing for month in self._months if (missing := self.missing(month))}
        count, names = len(self._months), ", ".join(backtest.name for backtest in self._backtests)
        say(f"Backtest {names}: {count - len(pending)} of {count} releases are already done")
        made: dict[tuple[str, str], Outcome] = {}
        if pending:
            tasks = (self.task(month, missing) for month, missing in pending.items())
            load = load_libraries if len(pending) >= _RELEASES_WORTH_SHARING else None
            with closing(self._runner.map(forecast_release, tasks, helpers_load=load)) as arriving:
                for number, (month, answers) in enumerate(
                    zip(pending, arriving, strict=True), count - len(pending) + 1
                ):
                    for name, answer in self._confirmed(month, pending[month], answers).items():
                        made[month, name] = self._keep(self._keys[month][name], answer)
                    states = dict.fromkeys(made[month, backtest.name].status for backtest in pending[month])
                    say(f"  [{number}/{count}] {month} {', '.join(states)}")
        return {backtest.name: self._gathered(backtest.name, made) for backtest in self._backtests}

    def save(self, made: dict[str, Forecasts]) -> None:
        """Filed under the first release so that a report as of any month finds them; each reads only its own past."""
        for backtest in self._backtests:
            if len(table := made[backtest.name].table):
                stamped = table.assign(made_with=backtest.made_with(self._settings))
                saved.save(self._home, backtest.saved_name, self._months[0], stamped)

    def _rows(self, month: str, name: str) -> BlockRows:
        stored = self._readers[name].at(self._moments[month], self._families[month, name])
        return BlockRows(self._inputs.blocks[name], stored, self._inputs.own_expectations.get(name, ()))

    def _keys_at(self, month: str) -> dict[str, str]:
        rows = {name: self._rows(month, name) for name in self._readers}
        data = {name: (one.stored.fingerprint(), repr((one.spec, one.own_expectations))) for name, one in rows.items()}
        common = month, self._settings[CatalogueSettings].accepted, code_version(forecast_release.__module__)
        return {
            one.name: digest(one.name, one.made_with(self._settings), [data[name] for name in one.roots()], common)
            for one in self._backtests
        }

    def _confirmed(self, month: str, backtests: Sequence[Backtest], answers: Answers) -> dict[str, Answer]:
        """With the warehouse at hand, the checks also find a renumbered series, and name the file at fault."""
        doubted = answers.failed | {
            name for name, ended in answers.stopped.items() if self._goes_on(month, name, ended)
        }
        run = Run(self._results.scratch(), self._settings, month, Inputs(self._home, month, self._settings))
        failed = {name for name in doubted if run.outcome(name).status == "failed"}
        return answers.by_backtest | {one.name: forecasts_in(one, run) for one in backtests if failed & {*one.roots()}}

    def _goes_on(self, month: str, block: str, stopped: dict[str, History | None]) -> bool:
        if not stopped:
            return False
        spec, newest = self._inputs.blocks[block], self._moments[month].newest_bulletin
        with reading(self._home) as connection:
            return any(continuations(connection, spec, stopped, month, newest))

    def _keep(self, key: str, answer: Answer) -> Outcome:
        if isinstance(answer, pd.DataFrame):
            outcome = Outcome("done", key, self._results.put_value(encode(answer)))
        elif isinstance(answer, InsufficientData):
            outcome = Outcome("skipped", key, reason=str(answer))
        else:
            # Not kept: the cause may be gone by the next run.
            return Outcome("failed", key, reason=str(answer).splitlines()[0])
        self._results.put_outcome(outcome)
        return outcome

    def _gathered(self, name: str, made: dict[tuple[str, str], Outcome]) -> Forecasts:
        outcomes = {
            month: outcome
            for month, keys in self._keys.items()
            if (outcome := made.get((month, name)) or self._results.outcome(keys[name]))
        }
        tables = [decode(content) for one in outcomes.values() if (content := self._results.content(one.version))]
        table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        return Forecasts(table, outcomes, tuple(month for month in outcomes if (month, name) in made))
