"""The backtest, on three synthetic releases: the demonstration's two and one cut from the first of them."""

import dataclasses
import json
import pickle
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

from assets.at_risk.settings import AtRiskModelSettings
from assets.framework.backtesting import backtests
from assets.framework.codec import encode
from assets.framework.past_release import forecast_release
from assets.framework.run import Run
from assets.framework.settings import Settings
from models.shared.errors import ModelError
from pipelines.cli import build_app
from pipelines.editions.session import open_refresh
from pipelines.studies.backtest import run_backtest
from pipelines.studies.past_forecasts import PastReleases
from pipelines.studies.track_records import update_track_records
from reports.parts import Paragraph
from warehouse.errors import InputError
from warehouse.home import Home
from warehouse.store.connection import reading
from warehouse.store.ingest import SYNTHETIC_MARKER, ingest

RELEASES = ("2025-06", "2025-09", "2025-12")


def copy(home, folder):
    return Home(shutil.copytree(home.root, folder / "home"))


def bulletin(home, release):
    with reading(home) as connection:
        return connection.execute(
            "FROM observations_as_of($1) JOIN (SELECT series, frequency FROM store.series) USING (series) "
            "WHERE starts_with(series, 'KBP')",
            [release],
        ).df()


def publish(home, rows, release):
    path = home.root.parent / f"{release}.parquet"
    marker = rows.head(1).assign(series=SYNTHETIC_MARKER, value=1.0)
    pd.concat([marker, rows]).assign(vintage=release).to_parquet(path)
    ingest(home, [path])


def saved_forecasts(home):
    return Run.of_home(home).value("at_risk_backtest")


@pytest.fixture(scope="module")
def backtested(demo_home, tmp_path_factory):
    """A home whose backtest was interrupted after its first release, and then run again."""
    home = copy(demo_home, tmp_path_factory.mktemp("backtest"))
    publish(home, bulletin(home, "2025-09").query("period < '2025-04-01'"), "2025-06")

    def interrupt(message):
        if "[1/3]" in message:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_backtest(home, "at_risk", say=interrupt)
    return home, run_backtest(home, "at_risk")[0]


def test_it_carries_on_where_it_stopped(backtested):
    _, result = backtested
    assert (result.reused, result.computed) == (RELEASES[:1], RELEASES[1:])
    assert set(result.record.scores.origins) == {2}


def test_the_forecast_scored_is_the_one_that_the_report_gave_at_the_time(backtested):
    home, result = backtested
    scored = result.record.forecasts.set_index(["release", "variable", "method"]).loc["2025-09", "growth", "pooled"]
    assert scored.p5 == Run.of_home(home, as_of="2025-09").value("at_risk").quantile("growth", 5, 1)
    assert scored.outcome == Run.of_home(home).value("at_risk").history.growth["2025Q3"]


def test_changing_a_later_release_leaves_earlier_forecasts_and_reports_unchanged(backtested, tmp_path):
    home, _ = backtested
    changed = copy(home, tmp_path)
    rows = bulletin(changed, "2025-12")
    # Every real level, price and rate is rewritten over its whole history; the nominal accounts must still add up.
    targets = rows.series.str.fullmatch(r"KBP(60\d\dD|7\d{3}[NT]|53\d\dM|148\d[MW])")
    rows.loc[targets, "value"] *= 1 + 0.003 * (rows.period.dt.year % 5 + rows.period.dt.month % 7)
    publish(changed, rows, "2025-12")
    shutil.rmtree(changed.results)  # so that nothing is merely reused

    assert run_backtest(changed, "at_risk")[0].computed == RELEASES
    before, after = saved_forecasts(home), saved_forecasts(changed)
    earlier = before.release < "2025-12"
    pd.testing.assert_frame_equal(after[earlier], before[earlier], check_exact=True)
    assert (after.p5[~earlier] != before.p5[~earlier]).all()

    old, new = (Run.of_home(each, as_of="2025-09").value("at_risk_track_record") for each in (home, changed))
    assert set(new.forecasts.release) == {"2025-06"}
    assert encode(new) == encode(old)


def test_a_task_survives_pickling_and_needs_no_home(backtested, tmp_path):
    home = copy(backtested[0], tmp_path)
    expected = saved_forecasts(home).query("release == '2025-12'")
    chosen = [backtests()["at_risk"]]
    sent = pickle.dumps(PastReleases(home, RELEASES, chosen, Settings.defaults()).task("2025-12", chosen))
    shutil.rmtree(home.root)
    assert forecast_release(pickle.loads(sent)).by_backtest["at_risk"].p5.tolist() == expected.p5.tolist()


def test_a_release_that_fails_its_checks_is_named_and_the_rest_are_scored(backtested, tmp_path):
    home = copy(backtested[0], tmp_path)
    rows = bulletin(home, "2025-06").query("period < '2025-01-01'")
    publish(home, rows[(rows.series != "KBP6006D") | (rows.period != "2010-04-01")], "2025-03")
    done = CliRunner().invoke(build_app(), ["backtest", "at_risk", "--home", str(home.root), "--json"])
    assert done.exit_code == 1
    assert "FAILED at_risk for 2025-03" in done.stderr and "KBP6006D" in done.stderr
    assert {row["origins"] for row in json.loads(done.stdout)} == {2}


def test_a_release_in_which_a_required_series_was_renumbered_fails_as_a_refresh_would(backtested, tmp_path):
    home = copy(backtested[0], tmp_path)
    rows = bulletin(home, "2025-12")
    old = rows[rows.series == "KBP5339M"].sort_values("period")
    later = old.tail(3).assign(period=old.period.max() + pd.to_timedelta([31, 62, 93], "D"))
    renumbered = pd.concat([old, later.assign(period=later.period.dt.to_period("M").dt.start_time)])
    publish(home, pd.concat([rows.drop(old.index), renumbered.assign(series="KBP5999M")]), "2026-02")
    made = PastReleases(home, ["2026-02"], [backtests()["at_risk"]], Settings.defaults()).forecast()
    outcome = made["at_risk"].outcomes["2026-02"]
    assert outcome.status == "failed" and "KBP5999M equals it" in outcome.reason


def test_the_report_shows_the_record_only_for_the_settings_that_made_it(backtested):
    home, _ = backtested
    parts = Run.of_home(home).value("at_risk_section").parts
    assert any("two past releases, one quarter ahead" in part.text for part in parts if isinstance(part, Paragraph))
    other = Settings.defaults().replacing(AtRiskModelSettings(sample_start="2003Q1"))
    outcome = Run.of_home(home, other).outcome("at_risk_track_record")
    assert outcome.status == "skipped" and "other settings" in outcome.reason


def test_a_refresh_scores_only_the_releases_that_the_record_lacks(backtested, tmp_path, monkeypatch):
    home = copy(backtested[0], tmp_path)
    publish(home, bulletin(home, "2025-12"), "2026-01")
    monkeypatch.setattr("pipelines.studies.track_records.backtests", lambda: {"at_risk": backtests()["at_risk"]})
    monkeypatch.setattr("pipelines.studies.track_records._LONG_JOB_FORECASTS", 1)

    def updated(*overrides):
        said = []
        with open_refresh(home, "2025-12", overrides, said.append) as session:
            update_track_records(session)
            return said, set(session.run.value("at_risk_backtest").release)

    enough = "track_records.fewest_releases=4"
    tried = f'{AtRiskModelSettings.section}.sample_start="2003Q1"'
    for overrides in ([], [enough, "track_records.in_refresh=false"], [enough, tried]):
        assert updated(*overrides) == ([], set(RELEASES))
    said, releases = updated(enough)
    assert "need 1 forecasts" in said[0] and "3 of 4 releases are already done" in said[1]
    assert releases == {*RELEASES, "2026-01"}
    assert updated(enough) == ([], releases)


def test_the_command_prints_the_table_or_json(backtested):
    arguments = ["backtest", "at-risk", "--home", str(backtested[0].root)]
    text, document = (CliRunner().invoke(build_app(), arguments + flags) for flags in ([], ["--json"]))
    assert "Synthetic" in text.stdout and "vs unconditional" in text.stdout
    rows = json.loads(document.stdout)
    assert len(rows) == 3 * 5
    assert {"model", "variable", "method", "horizon", "origins", "pinball", "coverage_90"} <= rows[0].keys()
    assert all(sum(row["pit_histogram"]) == row["origins"] for row in rows)


def test_a_model_with_no_outcomes_does_not_stop_the_others(backtested, monkeypatch):
    def no_outcomes():
        raise ModelError("the latest release failed a check")

    working = backtests()["at_risk"]
    broken = dataclasses.replace(working, name="broken", outcomes=no_outcomes)
    monkeypatch.setattr("pipelines.studies.backtest.backtests", lambda: {"broken": broken, "at_risk": working})
    first, second = run_backtest(backtested[0])
    assert (first.failed, first.rows()) == ({"2025-12": "the latest release failed a check"}, [])
    assert second.reused == RELEASES


def test_bad_usage_is_explained(tmp_path):
    with pytest.raises(InputError, match="Choose from at_risk"):
        run_backtest(Home(tmp_path), "growth")
    with pytest.raises(InputError, match="no Quarterly Bulletin"):
        run_backtest(Home(tmp_path))
