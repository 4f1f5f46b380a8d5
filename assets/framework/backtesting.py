"""How a model declares its backtest."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from assets.framework.asset import Asset, Saved, as_asset
from assets.framework.code_version import code_version, digest
from assets.framework.graph import graph, with_upstream
from assets.framework.numerics import reproducible_numerics
from assets.framework.run import Run
from assets.framework.settings import Settings, SettingsSection
from assets.framework.tasks import TaskRunner
from models.shared.errors import InsufficientData
from models.shared.track_record import TrackRecord, score_track_record
from warehouse.discovery import subject_modules


@dataclass(frozen=True)
class Backtest:
    """Declared as `BACKTEST` in a subject's backtest.py.

    The parameters of both functions are read as an asset's are: input blocks, other assets, settings sections and
    `EditionMonth`. `forecasts` gets them as of each release in turn, and `outcomes` as they are now known.
    """

    name: str
    forecasts: Callable[..., pd.DataFrame]
    """Columns `FORECAST_KEYS` and `QUANTILE_COLUMNS`. It raises InsufficientData to pass over a release."""
    outcomes: Callable[..., pd.DataFrame]
    """Columns variable, target and outcome, and horizon if the outcome depends on it."""
    benchmarks: tuple[str, ...] = ()
    """The methods against which the others are tested."""
    horizon_unit: str = "quarters"
    summary_horizons: tuple[int, ...] = ()
    """The horizons that the overall result covers; all, if empty."""
    last_design_year: int | None = None
    """Origins after this year played no part in designing the methods, and are also scored apart."""
    summary_by_variable: bool = False

    def saved_asset(self, group: str) -> Saved:
        """Assign it to a name in the subject's assets.py, and pass its value to `record_as_of`."""
        return Saved(
            self.saved_name,
            group,
            "Forecasts made from each past release by `zarisk backtest`.",
            f"no backtest has been run: ingest past Bulletins and run `zarisk backtest {self.name}`",
        )

    @property
    def saved_name(self) -> str:
        return f"{self.name}_backtest"

    def score(self, forecasts: pd.DataFrame, outcomes: pd.DataFrame) -> TrackRecord:
        return score_track_record(forecasts, outcomes, self.benchmarks, self.last_design_year)

    def record_as_of(
        self, saved: pd.DataFrame, outcomes: pd.DataFrame, month: str, *sections: SettingsSection
    ) -> TrackRecord:
        """The track record for a report: no forecast from after `month`, and only if today's method made them.

        `outcomes` must come from the report's own inputs, and `sections` are the settings that shape the forecasts.
        """
        made_with = json.loads(saved["made_with"].iloc[0])
        wanted = {"code": self.code_version(), **{section.section: _section_digest(section) for section in sections}}
        if any(made_with.get(name) != version for name, version in wanted.items()):
            raise InsufficientData(
                f"the last backtest used other settings or another version: run `zarisk backtest {self.name}` again"
            )
        record = self.score(saved[saved["release"] <= month], outcomes)
        if record.scores.empty:
            raise InsufficientData(f"no forecast of the {self.name} backtest had a known outcome by {month}")
        return record

    def made_with(self, settings: Settings) -> str:
        """Hashes of the code and of each settings section behind the forecasts, as JSON."""
        kinds = (kind for asset in self._assets() for kind in asset.sections.values())
        sections = {kind.section: _section_digest(settings[kind]) for kind in kinds}
        return json.dumps({"code": self.code_version(), **sections}, sort_keys=True)

    def code_version(self) -> str:
        return digest([asset.code_version for asset in self._assets()], code_version("assets.framework.past_release"))

    def roots(self) -> list[str]:
        """The input blocks that the forecasts need."""
        needed = with_upstream(as_asset(self.forecasts, "").inputs)
        if any(isinstance(graph()[name], Saved) for name in needed):
            raise TypeError(f"the {self.name} backtest reads a saved table, which could hold the future")
        return [name for name in needed if not isinstance(graph()[name], Asset)]

    def _assets(self) -> list[Asset]:
        own = as_asset(self.forecasts, "")
        return [*(node for name in with_upstream(own.inputs) if isinstance(node := graph()[name], Asset)), own]


@cache
def backtests() -> dict[str, Backtest]:
    declared = (getattr(module, "BACKTEST", None) for module in subject_modules("assets", "backtest"))
    return {backtest.name: backtest for backtest in declared if backtest}


def call_with_assets(function: Callable[..., pd.DataFrame], run: Run) -> pd.DataFrame:
    """Calls a function that is not in the graph as if it were an asset of this run."""
    asset = as_asset(function, "")
    arguments: dict[str, Any] = {name: run.settings[kind] for name, kind in asset.sections.items()}
    for name, is_optional in asset.inputs.items():
        arguments[name] = None if is_optional and run.outcome(name).status == "skipped" else run.value(name)
    if asset.month_parameter:
        arguments[asset.month_parameter] = run.month
    if asset.tasks_parameter:
        arguments[asset.tasks_parameter] = TaskRunner()
    with reproducible_numerics():
        return function(**arguments)


def _section_digest(section: SettingsSection) -> str:
    return digest(section.model_dump_json())
