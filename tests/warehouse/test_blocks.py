import numpy as np
import pandas as pd
import pytest

from models.shared.errors import InsufficientData
from tests.helpers import store
from warehouse import catalogue
from warehouse.blocks.assemble import assemble
from warehouse.catalogue.spec import AddsUp, BlockSpec, EndTogether
from warehouse.quality.validation import validate
from warehouse.store.connection import reading
from warehouse.store.ingest import ingest

QUARTERS = pd.period_range("2000Q1", "2019Q4", freq="Q")
MONTHS = pd.period_range("2010-01", "2019-12", freq="M")
GDP = pd.Series(1e6 * 1.01 ** np.arange(len(QUARTERS)), QUARTERS)
CENTS = pd.Series(np.linspace(800, 1400, len(MONTHS)), MONTHS)


def observations(code, values):
    return [(code, period.start_time.date(), value) for period, value in values.items()]


def part_of(block, *names, identities=()):
    series = tuple(s for s in catalogue.blocks()[block].series if s.name in names)
    return BlockSpec(block, "", series, identities=identities)


def build(home, spec, month="2020-03"):
    with reading(home) as connection:
        assembled = assemble(connection, spec, "9999-12")
    return assembled.block, {f.check: f for f in validate(spec, assembled, month).findings if not f.passed}


def test_every_code_and_name_is_declared_once():
    blocks = catalogue.blocks().values()
    codes = [code for block in blocks for series in block.series for code in series.codes]
    assert sorted(codes) == sorted(set(codes))
    for block in blocks:
        names = [series.name for series in block.series]
        assert len(names) == len(set(names))
        for identity in block.identities:
            terms = identity.names if isinstance(identity, EndTogether) else (identity.total, *identity.parts)
            assert {term.removeprefix("-") for term in terms} <= set(names)


def test_a_rebased_and_cut_history_is_linked_without_a_jump(empty_home):
    store(empty_home, observations("KBP6006D", GDP), "2020-03")
    store(empty_home, observations("KBP6006D", 1.46 * GDP["2010Q1":]), "2020-06")
    block, failed = build(empty_home, part_of("national_accounts", "real_gdp_rbn"))
    np.testing.assert_allclose(block["real_gdp_rbn"], 1.46 * GDP / 1000)
    assert list(failed) == ["revisions"]


@pytest.mark.parametrize("vintage", ["2020-04", None])
def test_a_corrected_quarter_does_not_rescale_the_history(empty_home, vintage):
    store(empty_home, observations("KBP6006D", GDP), "2020-03")
    store(empty_home, observations("KBP6006D", 1.02 * GDP[-1:]), vintage)
    block, failed = build(empty_home, part_of("national_accounts", "real_gdp_rbn"))
    np.testing.assert_allclose(block["real_gdp_rbn"] * 1000 / GDP, [1] * (len(GDP) - 1) + [1.02])
    assert not failed


def test_a_renumbered_series_takes_the_new_code_and_links_the_old(empty_home):
    store(empty_home, observations("KBP5392M", CENTS[:100] / 10) + observations("KBP5395M", CENTS[40:] / 8), "2020-03")
    block, failed = build(empty_home, part_of("exchange_rates", "reer_index"))
    np.testing.assert_allclose(block["reer_index"], CENTS / 8)
    assert not failed


def test_a_step_series_that_stops_early_holds_until_shortly_before_the_release(empty_home):
    store(empty_home, observations("KBP1401M", pd.Series(6.5, MONTHS[:-10])), "2020-03")
    block, _ = build(empty_home, part_of("prices_and_rates", "policy_rate_pct"))
    assert block["policy_rate_pct"].tail(1).to_dict() == {pd.Period("2020-01"): 6.5}


def test_rand_for_cents_is_stopped(empty_home):
    store(empty_home, observations("KBP5339M", CENTS), "2020-03")
    store(empty_home, observations("KBP5339M", CENTS / 100), "2020-06")
    _, failed = build(empty_home, part_of("exchange_rates", "rand_per_usd"))
    assert failed["ranges"].blocks and failed["unit_jumps"].blocks
    assert "KBP5339M" in failed["ranges"].message and "2019-12" in failed["ranges"].message


@pytest.mark.parametrize("wrong_by", [0.01, 10])
def test_the_good_release_after_one_in_the_wrong_unit_passes(empty_home, wrong_by):
    spec = part_of("national_accounts", "real_gdp_rbn")
    store(empty_home, observations("KBP6006D", GDP), "2020-03")
    store(empty_home, observations("KBP6006D", GDP * wrong_by), "2020-04")
    assert build(empty_home, spec)[1]["unit_jumps"].blocks
    store(empty_home, observations("KBP6006D", GDP), "2020-05")
    assert not build(empty_home, spec)[1]


def test_a_quarter_that_a_new_release_drops_is_not_filled_from_the_old_one(empty_home):
    store(empty_home, observations("KBP6006L", GDP), "2020-03")
    store(empty_home, observations("KBP6006L", GDP.drop(pd.Period("2015Q2"))), "2020-06")
    _, failed = build(empty_home, part_of("national_accounts", "nominal_gdp_rbn"))
    assert failed["gaps"].blocks
    assert failed["gaps"].message == "KBP6006L (GDP at current prices) has no value for 2015Q2."


def test_a_missing_last_quarter_is_stopped(empty_home):
    names = ("nominal_gdp_rbn", "real_gdp_rbn")
    store(empty_home, observations("KBP6006L", GDP) + observations("KBP6006D", GDP[:-1]), "2020-03")
    _, failed = build(empty_home, part_of("national_accounts", *names, identities=(EndTogether(names),)))
    assert "KBP6006D has no value for 2019Q4" in failed["completeness"].message


def test_a_broken_identity_stops_a_release_but_only_warns_of_a_correction(empty_home):
    identity = AddsUp("annual_gdp_rbn", ("unadjusted_gdp_rbn",))
    spec = part_of("national_accounts", "annual_gdp_rbn", "unadjusted_gdp_rbn", identities=(identity,))
    years = GDP.groupby(QUARTERS.asfreq("Y")).sum()
    store(empty_home, observations("KBP6006K", GDP) + observations("KBP6006J", years), "2020-03")
    assert not build(empty_home, spec)[1]
    store(empty_home, observations("KBP6006K", 1.01 * GDP[-1:]))
    assert list(build(empty_home, spec)[1]) == ["loose_ends"]
    years["2012"] += 500
    store(empty_home, observations("KBP6006J", years), "2020-06")
    assert "in 2012, but KBP6006K" in build(empty_home, spec)[1]["identities"].message


def test_an_absent_series_and_a_stale_one(empty_home):
    store(empty_home, observations("KBP5339M", CENTS), "2020-03")
    block, failed = build(empty_home, part_of("exchange_rates", "rand_per_usd", "gold_usd"), month="2021-01")
    assert "KBP5357M" in failed["completeness"].message
    assert "13 months before 2021-01" in failed["freshness"].message and not failed["freshness"].blocks
    with pytest.raises(InsufficientData, match="KBP5357M"):
        block["gold_usd"]
    with pytest.raises(KeyError):
        block.get("misspelt")


def test_the_newest_outlook_is_not_padded_with_an_older_one(empty_home):
    store(empty_home, [("WEO.ZAF.NGDP_RPCH", year, 1.5) for year in (2020, 2021, 2022)], "2019-10")
    store(empty_home, [("WEO.ZAF.NGDP_RPCH", 2020, -5.8), ("WEO.ZAF.NGDP_RPCH", 2021, 1.5)], "2020-04")
    latest, _ = build(empty_home, catalogue.blocks()["forecasts"])
    every, _ = build(empty_home, catalogue.blocks()["forecast_history"])
    assert latest.wide("weo")["NGDP_RPCH"].tolist() == [-5.8, 1.5]
    assert every.family("weo").groupby("release").size().to_dict() == {"2019-10": 3, "2020-04": 2}


def test_the_real_link_across_the_2021_rebasing_matches_what_sarb_later_published(shared_data, empty_home):
    releases = shared_data / "bulletin/releases"
    ingest(empty_home, [releases / "qb_2021-06.parquet", releases / "qb_2021-09.parquet"])
    block, _ = build(empty_home, part_of("national_accounts", "real_gdp_rbn"))
    later = pd.read_parquet(releases / "qb_2021-12.parquet", filters=[("series", "==", "KBP6006D")])
    published = later.set_index(pd.PeriodIndex(pd.to_datetime(later["period"]), freq="Q"))["value"] / 1000
    np.testing.assert_allclose(block["real_gdp_rbn"]["1990":"1994"], published["1990":"1994"], rtol=1e-4)


@pytest.mark.parametrize(("release", "warns"), [("2020-06", True), ("2020-04", False)])
def test_a_missing_chapter_is_reported_but_not_a_reissued_one(empty_home, release, warns):
    store(empty_home, observations("KBP6006D", GDP), "2020-03")
    store(empty_home, [(f"KBP90{number}M", "2020-01", 1) for number in range(10, 30)], release)
    _, failed = build(empty_home, part_of("national_accounts", "real_gdp_rbn"), release)
    assert list(failed) == (["whole_release"] if warns else [])
    assert not warns or "lacks KBP6006D, so the 2020-03 release stands in" in failed["whole_release"].message


@pytest.mark.parametrize(("last", "release"), [("2019Q4", "2018-03"), ("2017Q4", "2020-06")])
def test_a_bulletin_filed_under_the_wrong_month_is_reported(empty_home, last, release):
    store(empty_home, observations("KBP6006D", GDP), "2020-03")
    store(empty_home, observations("KBP6006D", GDP[:last]), release)
    spec = part_of("national_accounts", "real_gdp_rbn")
    with reading(empty_home) as connection:
        findings = {f.check: f for f in validate(spec, assemble(connection, spec, release), release).findings}
    assert f"filed as {release}, KBP6006D ends in {last[:4]}-10" in findings["whole_release"].message


@pytest.mark.parametrize("month", ["2015-06", "2020-02", "2020-03", "2020-06", "9999-12"])
def test_a_block_sees_in_any_month_what_the_public_macro_does(empty_home, month):
    spec = part_of("exchange_rates", "rand_per_usd", "gold_usd")
    store(empty_home, observations("KBP5339M", CENTS[:-3]), "2020-03")
    store(empty_home, observations("KBP5339M", CENTS + 1), "2020-06")
    store(empty_home, observations("KBP5357M", CENTS) + observations("KBP5339M", CENTS[-1:]))
    store(empty_home, observations("KBP5357M", CENTS[::7] + 2))
    with reading(empty_home) as connection:
        histories = assemble(connection, spec, month).histories.values()
        seen = connection.execute(f"SELECT series, period, value FROM observations_as_of('{month}')").fetchall()
    assert (
        {(one.code, day.date(), value) for one in histories for day, value in one.values.items()} == set(seen) != set()
    )
