"""Editions, reuse and partial re-runs, on the demonstration home."""

import json
import shutil
from contextlib import closing

import pandas as pd
import pytest

from assets.framework.graph import graph, with_downstream
from assets.framework.inputs import Inputs
from assets.framework.results import Results
from assets.framework.run import Run
from pipelines.editions.ahead import Ahead
from pipelines.editions.refresh import refresh
from pipelines.editions.status import status
from pipelines.settings import load_settings
from tests.helpers import copy_home, revision_file, rows, write_rows, zarisk
from warehouse.errors import InputError
from warehouse.store.ingest import ingest
from warehouse.store.rebuild import rebuild
from warehouse.store.schema import VIEW_COLUMNS

HEADLINES = {
    "net_iip", "growth_at_risk", "inflation_at_risk", "fx_at_risk", "gfecra_balance", "gfecra_buffer",
    "equity_buffer", "years_to_depletion", "debt_to_gdp", "debt_median", "ccyb_guide",
}  # fmt: skip


def views(home):
    return {view: rows(home, f"FROM {view} ORDER BY ALL") for view in VIEW_COLUMNS}


def test_the_demonstration_fills_every_view_and_says_that_it_is_synthetic(refreshed_home):
    shown = views(refreshed_home)
    fed = {table.view for node in graph().values() for table in getattr(node, "tables", ()) if table.view}
    assert {view for view, held in shown.items() if held} == {"headlines", *fed}
    assert {name for name, _, _ in shown["headlines"]} >= HEADLINES
    (folder,) = refreshed_home.reports.glob("2025-12-*")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "Synthetic demonstration data" in page and "why it moved" in page
    assert 'href="data_docs/index.html"' in page and (folder / "data_docs/index.html").is_file()
    assert set(pd.read_parquet(folder / "tables/headlines.parquet")["data"]) == {"synthetic"}


def test_the_archive_and_the_edition_s_folder_give_the_warehouse_back(own_home):
    before = views(own_home), Inputs(own_home, None).holdings
    own_home.database.unlink()
    assert not rebuild(own_home).notes
    assert (views(own_home), Inputs(own_home, None).holdings) == before


def test_a_copied_home_has_nothing_to_do(own_home):
    result = json.loads(zarisk("refresh", "--json", "--home", own_home.root).stdout)
    assert result["computed"] == result["failed"] == []
    assert result["edition"] == status(own_home).edition
    assert result["report"].startswith(str(own_home.root))
    assert not status(own_home).stale


def test_a_revision_recomputes_its_branch_and_equals_a_refresh_from_scratch(own_home, tmp_path):
    ingest(own_home, [revision_file(own_home, tmp_path, "KBP4599M", 1.05)])
    stale = status(own_home).stale
    assert {"fiscal_accounts", "debt_fan", "report"} < set(stale) < {*with_downstream(["fiscal_accounts"]), "report"}
    assert set(stale.values()) == {"new data for KBP4599M"}
    reusing = Run.of_home(own_home, load_settings(own_home))
    scratch = Run(Results(None), reusing.settings, reusing.month, reusing.roots)
    assert {name: scratch.outcome(name).version for name in graph()} == {
        name: reusing.outcome(name).version for name in graph()
    }
    assert {"fiscal_accounts", "debt_fan"} < set(reusing.computed) <= set(stale)


def test_a_result_that_comes_out_unchanged_stops_the_recomputing(own_home, tmp_path):
    ingest(own_home, [revision_file(own_home, tmp_path, "KBP4599M", 1.0)], "2026-01")
    assert refresh(own_home, select=["fiscal_accounts+"]).computed == ["fiscal_accounts"]


def test_a_setting_recomputes_only_what_reads_it_and_a_selection_makes_no_edition(own_home):
    edition = status(own_home).edition
    result = refresh(own_home, select=["at_risk,credit_gap"], overrides=["at_risk.method=unconditional"])
    assert "at_risk" in result.computed and "credit_gap" in result.reused
    assert result.edition is None and status(own_home).edition == edition


def test_a_failed_check_blocks_what_is_downstream_and_the_last_edition_stands(own_home, tmp_path):
    before = views(own_home)
    in_rand = rows(own_home, "SELECT series, period, value / 100 FROM observations WHERE series = 'KBP5339M'")
    ingest(own_home, [write_rows(tmp_path / "rand.csv", [*in_rand, ("KBP0000J", "2000-01-01", 1)])], "2026-03")
    finished = zarisk("refresh", "--json", "--home", own_home.root)
    result = json.loads(finished.stdout)
    assert finished.returncode == 1 and "Traceback" not in finished.stderr
    assert result["failed"] == ["exchange_rates"] and "KBP5339M" in result["reasons"]["exchange_rates"]
    assert "gfecra_buffer" in result["blocked"] and result["edition"] is None
    assert views(own_home) == before
    assert "KBP5339M" in status(own_home).failed["exchange_rates"]


def test_a_damaged_result_is_computed_again(own_home):
    version = Run.of_home(own_home).outcome("credit_gap").version
    (own_home.results / "values" / version).write_bytes(b"cut short")
    run = Run.of_home(own_home)
    assert run.outcome("credit_gap").version == version and run.computed == ["credit_gap"]


def test_a_past_month_sees_nothing_of_a_later_release(demo_home, tmp_path):
    home = copy_home(demo_home, tmp_path / "home")
    before = Run.of_home(home, as_of="2025-11").outcome("national_accounts").version
    ingest(home, [revision_file(home, tmp_path, "KBP6006D", 1.01, periods_back=9)], "2025-12")
    shutil.rmtree(home.results)
    assert Run.of_home(home, as_of="2025-11").outcome("national_accounts").version == before
    with pytest.raises(InputError, match="The earliest is 2025-09"):
        refresh(home, as_of="2025-08")


def test_an_empty_home_says_how_to_get_data(empty_home):
    finished = zarisk("refresh", "--home", empty_home.root)
    assert finished.returncode == 2
    assert "zarisk download" in finished.stderr and "zarisk demo" in finished.stderr


def test_an_unknown_selection_names_the_nearest(refreshed_home):
    with pytest.raises(InputError, match="nearest is gfecra_buffer"):
        refresh(refreshed_home, select=["gfecra_bufer"])


def test_explain_adds_up_and_names_settings_and_code(own_home):
    from pipelines.studies.explain.between import explain_between
    from warehouse.store.connection import writing

    edition = status(own_home).edition
    with writing(own_home) as connection:
        manifest = json.loads(connection.execute("SELECT manifest FROM store.editions").fetchone()[0])
        next(h for h in manifest["headlines"] if h["name"] == "debt_to_gdp")["value"] += 0.25
        connection.execute("UPDATE store.editions SET manifest = $1", [json.dumps(manifest)])
    found = explain_between(
        own_home, "2025-09", edition, ["debt_to_gdp", "growth_at_risk"], ["at_risk.method=unconditional"]
    )
    changes = {change.name: change for change in found.changes}
    for change in changes.values():
        assert sum(change.contributions.values()) == pytest.approx(change.new - change.old, abs=1e-9)
    assert changes["debt_to_gdp"].contributions["change of code"] == pytest.approx(0.25)
    assert changes["debt_to_gdp"].contributions["national accounts: revisions"] < 0
    assert "assumptions: at_risk" in changes["growth_at_risk"].contributions
    assert "assumptions: at_risk" not in changes["debt_to_gdp"].contributions


def test_explain_is_the_same_when_a_helper_shares_it(own_home, tmp_path, monkeypatch):
    from models.shared.helper_process import HelperProcess
    from pipelines.studies.explain import mixtures
    from pipelines.studies.explain.between import explain_between

    def explained(home):
        return explain_between(home, "2025-09", "2025-12", ["debt_to_gdp"], ["explain.exact_up_to=1"]).changes

    def all_in_a_helper(function, batches, helpers, load, for_helpers):
        with closing(HelperProcess()) as helper:
            yield from (helper.call(for_helpers, batch) for batch in batches)

    alone = explained(copy_home(own_home, tmp_path / "alone"))
    monkeypatch.setattr(mixtures, "map_with_helpers", all_in_a_helper)
    assert explained(own_home) == alone and alone[0].standard_errors


def test_work_done_ahead_is_kept_and_equals_the_same_done_here(own_home):
    settings = load_settings(own_home, ["bvar.draws=400", "bvar.burn_in=100", "buffers.percentile=4"])
    run, earlier = Run.of_home(own_home, settings), Run.of_home(own_home, settings, "2025-09")
    assert not run.known("imbalance_var") and not earlier.known("decision")
    ahead = Ahead(run, own_home.results, ["imbalance_var"], earlier)
    ahead.wait_for("imbalance_var")
    ahead.finish()
    assert run.computed == ["imbalance_var"]
    for name, month in (("imbalance_var", None), ("gfecra_buffer", "2025-09")):
        kept = Run.of_home(own_home, settings, month)
        assert kept.known(name) == Run(Results(None), settings, kept.month, kept.roots).outcome(name)
