"""Runs backtests: scores the forecasts of past releases against the latest data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from assets.framework.backtesting import Backtest, backtests, call_with_assets
from assets.framework.results import Outcome
from assets.framework.run import Run
from assets.framework.settings import ComputeSettings, Settings
from models.shared.errors import InsufficientData, ModelError
from models.shared.track_record import ALL_ORIGINS, TrackRecord
from pipelines.editions.session import open_refresh
from pipelines.studies.past_forecasts import Forecasts, PastReleases
from warehouse.errors import InputError
from warehouse.home import Home
from warehouse.store.connection import require_writable


@dataclass(frozen=True)
class Backtested:
    """One model's track record, and what became of each release."""

    backtest: Backtest
    record: TrackRecord
    computed: tuple[str, ...]
    reused: tuple[str, ...]
    skipped: dict[str, str]
    failed: dict[str, str]
    """Release → why it gave no forecast: its data failed a check, or the model had no valid answer."""
    synthetic: bool

    def rows(self) -> list[dict[str, Any]]:
        """A row for each variable, horizon and method over all origins, with any split of them under `samples`."""
        rows: dict[tuple[str, int, str], dict[str, Any]] = {}
        for score in self.record.scores.to_dict("records"):
            key = {name: score.pop(name) for name in ("sample", "variable", "horizon", "method")}
            against = _matching(self.record.comparisons, key).set_index("benchmark")
            score["against"] = against[["pinball_change_pct", "p_value"]].to_dict("index")
            score["pit_histogram"] = _matching(self.record.pit, key)["outcomes"].tolist()
            sample = key.pop("sample")
            cell = (key["variable"], key["horizon"], key["method"])
            if sample == ALL_ORIGINS:
                about = {"horizon_unit": self.backtest.horizon_unit, "synthetic": self.synthetic}
                rows[cell] = {"model": self.backtest.name, **key, **score, **about, "samples": {}}
            else:
                rows[cell]["samples"][sample] = score
        return list(rows.values())


def run_backtest(
    home: Home,
    name: str | None = None,
    overrides: Sequence[str] = (),
    say: Callable[[str], None] = lambda message: None,
    wait_seconds: float | None = None,
) -> list[Backtested]:
    """Backtests one model, or all. Each release's forecasts are kept as they arrive, so a rerun does only the rest."""
    if name is not None and name.replace("-", "_") not in backtests():
        raise InputError(f"There is no backtest {name!r}. Choose from {', '.join(backtests())}.")
    chosen = [backtests()[name.replace("-", "_")]] if name else list(backtests().values())
    with open_refresh(home, None, overrides, say, wait_seconds) as refresh:
        require_writable(home)
        months, synthetic = refresh.inputs.holdings.releases, refresh.inputs.holdings.synthetic
        known = {backtest.name: _outcomes(backtest, refresh.run) for backtest in chosen}
        ready = [backtest for backtest in chosen if not isinstance(known[backtest.name], ModelError)]
        releases = PastReleases(home, months, ready, refresh.run.settings)
        releases.save(made := releases.forecast(say) if ready else {})
    return [
        _unscored(backtest, months[-1], outcomes, synthetic)
        if isinstance(outcomes := known[backtest.name], ModelError)
        else _scored(backtest, made[backtest.name], outcomes, synthetic)
        for backtest in chosen
    ]


def forecast_at(home: Home, month: str, settings: Settings) -> dict[str, Outcome]:
    """Every model's forecasts at one release, kept for `run_backtest` to reuse. Call it under the home's lock."""
    made = PastReleases(home, [month], list(backtests().values()), settings.replacing(ComputeSettings())).forecast()
    return {name: forecasts.outcomes[month] for name, forecasts in made.items()}


def _outcomes(backtest: Backtest, latest: Run) -> pd.DataFrame | ModelError:
    try:
        return call_with_assets(backtest.outcomes, latest)
    except ModelError as error:
        return error


def _unscored(backtest: Backtest, month: str, error: ModelError, synthetic: bool) -> Backtested:
    why = {month: str(error).splitlines()[0]}
    skipped, failed = (why, {}) if isinstance(error, InsufficientData) else ({}, why)
    return Backtested(backtest, backtest.score(pd.DataFrame(), pd.DataFrame()), (), (), skipped, failed, synthetic)


def _scored(backtest: Backtest, made: Forecasts, outcomes: pd.DataFrame, synthetic: bool) -> Backtested:
    def reasons(status: str) -> dict[str, str]:
        return {month: outcome.reason for month, outcome in made.outcomes.items() if outcome.status == status}

    reused = tuple(month for month in made.outcomes if month not in made.computed)
    record = backtest.score(made.table, outcomes)
    return Backtested(backtest, record, made.computed, reused, reasons("skipped"), reasons("failed"), synthetic)


def _matching(table: pd.DataFrame, key: dict[str, Any]) -> pd.DataFrame:
    return table[(table[list(key)].to_numpy() == pd.Series(key).to_numpy()).all(axis=1)]
