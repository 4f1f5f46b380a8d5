"""Brings the saved backtests up to date before a full refresh, so that the edition carries its track records."""

from collections.abc import Callable

from assets.framework.backtesting import Backtest, backtests
from assets.framework.code_version import digest, project_version
from assets.framework.inputs import Inputs
from assets.framework.results import Outcome, Results
from assets.framework.run import Run
from assets.framework.settings import CatalogueSettings, Settings
from assets.operations.settings import TrackRecordSettings
from pipelines.editions.session import Refresh
from pipelines.settings import load_settings
from pipelines.studies.past_forecasts import PastReleases
from warehouse.home import Home
from warehouse.months import END_OF_TIME
from warehouse.store.connection import reading, require_writable
from warehouse.store.holdings import bulletin_releases, source_files

_LONG_JOB_FORECASTS = 20


def update_track_records(refresh: Refresh) -> None:
    """Call it before `refresh` has computed anything: it is given a new run, which sees the new tables."""
    home, settings = refresh.inputs.home, refresh.run.settings
    if _update(home, settings, refresh.run.results, refresh.say):
        refresh.inputs = Inputs(home, refresh.inputs.as_of, settings)
        refresh.run = Run(refresh.run.results, settings, refresh.run.month, refresh.inputs)


def _update(home: Home, settings: Settings, results: Results, say: Callable[[str], None]) -> bool:
    wanted, held = settings[TrackRecordSettings], Inputs(home, None, settings)
    with reading(home) as connection:
        months = bulletin_releases(connection, END_OF_TIME)
    if not wanted.in_refresh or len(months) < wanted.fewest_releases:
        return False
    # An assumption that is only tried with --set must not replace the record of those in zarisk.toml.
    usual = load_settings(home)
    if settings[CatalogueSettings] != usual[CatalogueSettings]:
        return False
    chosen = [one for one in backtests().values() if one.made_with(settings) == one.made_with(usual)]
    due = [backtest for backtest in chosen if not results.outcome(_state(backtest, held, settings))]
    if not due:
        return False
    require_writable(home)
    releases = PastReleases(home, months, due, settings)
    missing = sum(len(releases.missing(month)) for month in months)
    if missing >= _LONG_JOB_FORECASTS:
        say(
            f"The track records need {missing} forecasts from past releases, which will take a while. Each is kept, "
            "so Ctrl+C loses nothing. To go without them, set track_records.in_refresh = false."
        )
    releases.save(made := releases.forecast(say))
    for name, forecasts in made.items():
        for month, outcome in forecasts.outcomes.items():
            if outcome.status == "failed":
                say(f"The {name} track record leaves out {month}: {outcome.reason}")
    held = Inputs(home, None, settings)
    for backtest in due:
        results.put_outcome(Outcome("done", _state(backtest, held, settings)))
    return True


def _state(backtest: Backtest, held: Inputs, settings: Settings) -> str:
    """Changes whenever a forecast could, and is quicker to find than the key of every release."""
    with reading(held.home) as connection:
        files = source_files(connection, END_OF_TIME)
    data = files, held.holdings.fingerprints, held.holdings.saved.get(backtest.saved_name)
    checks = settings[CatalogueSettings].model_dump_json(), repr(held.own_expectations)
    return digest(backtest.name, backtest.made_with(settings), data, checks, project_version())
