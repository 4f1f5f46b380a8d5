"""The GFECRA and equity buffers, the surplus above them, and the evidence on both."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets.framework.stage import ResultTable, error_check, result_asset, section_asset, warning_check
from assets.settings.buffers import BufferEvidenceSettings, BufferSettings, DepletionSettings, GfecraBufferSettings
from assets.settings.scenarios import ScenarioSettings
from models.at_risk import AtRisk
from models.central_bank import assessment, gfecra_buffers
from models.central_bank.appreciation import appreciation_with_inflation, fit_rand_regression
from models.central_bank.assessment import (
    BufferEvidence,
    Depletion,
    GfecraBuffer,
    ReverseCase,
    ReverseStressTest,
    Simulated,
    Surplus,
    Tolerance,
)
from models.central_bank.balance_sheet import DOLLAR, GOLD
from models.central_bank.gfecra_buffer import METHODS, breach_record, past_losses, return_moments
from models.central_bank.opening import Opening
from models.central_bank.reverse import most_plausible_path
from models.central_bank.scenarios import Base, at_risk_path
from models.central_bank.simulation import verify_equity_buffer
from models.central_bank.solvency import depletion_grid, standing_alone, with_opening_equity
from models.central_bank.stress_test import ConfiguredBank
from models.shared.errors import InsufficientData
from reports.parts import Section
from reports.sections import buffers as pages
from warehouse.block import Block

_GROUP = "buffers"
_RBN = "R billion"
_CELL = {"percentile": "0 to 100", "horizon_years": "years"}
_LARGEST_Z_SCORE = 4.5


def _measured(opening: Opening, settings: GfecraBufferSettings) -> tuple[pd.Series, pd.DataFrame]:
    """The exposures, and their monthly prices over the sample."""
    held = opening.exposures
    exposures = held["reserves"] - held["deposits"] * settings.net_of_deposits
    prices = opening.month_end_prices if settings.sampling == "month_end" else opening.average_prices
    if missing := exposures.index.difference(prices.columns).tolist():
        raise InsufficientData(f"the reserves hold {missing[0]}, but no exchange rate for it is held")
    prices = prices.loc[f"{settings.sample_start - 1}-12" :, exposures.index]
    complete = prices.dropna().index
    prices = prices.loc[complete.min() : complete.max()] if len(complete) else prices.iloc[:0]
    return exposures, prices if settings.gold_separately else prices.assign(**{GOLD: prices[DOLLAR]})


def _buffer_workings(buffer: GfecraBuffer) -> dict[str, float]:
    exposures, moments = buffer.exposures, 100 * return_moments(buffer.prices)
    return {
        "Exposure to currencies, R billion": exposures.drop(GOLD).sum(),
        "Exposure to gold, R billion": exposures[GOLD],
        "Volatility of the dollar in rand, % a year": moments.loc[DOLLAR, "volatility"],
        "Drift of the dollar in rand, % a year": moments.loc[DOLLAR, "drift"],
        "Volatility of gold in rand, % a year": moments.loc[GOLD, "volatility"],
        "Drift of gold in rand, % a year": moments.loc[GOLD, "drift"],
        "Buffer, % of the exposure": 100 * buffer.value / exposures.sum(),
    }


@error_check
def is_a_loss_on_the_reserves(buffer: GfecraBuffer) -> Iterator[str]:
    """No buffer exceeds the exposure or rises with the percentile, and expected shortfall is at least value-at-risk."""
    grid = buffer.grid
    if (grid > buffer.exposures.sum()).any().any():
        yield "A GFECRA buffer exceeds the reserves themselves."
    if (grid.groupby("horizon_years").diff() > 1e-9).any().any():
        yield "A GFECRA buffer rises with the percentile."
    if (grid["expected_shortfall"] < grid["formula"] - 1e-9).any():
        yield "Expected shortfall is below value-at-risk."


@result_asset(
    group=_GROUP,
    checks=[is_a_loss_on_the_reserves],
    tables=[
        ResultTable(
            "gfecra_buffer",
            "The GFECRA buffer in use.",
            lambda buffer: buffer.grid[buffer.method].rename("value").reset_index().astype(float),
            _CELL | {"value": _RBN},
            view="gfecra_buffer",
        ),
        ResultTable(
            "gfecra_buffer_methods",
            "The GFECRA buffer by each method.",
            lambda buffer: buffer.grid,
            _CELL | dict.fromkeys(METHODS, _RBN),
        ),
        ResultTable(
            "reserve_exposures",
            "GFECRA's exposure to each currency and gold, and the moments of their rand prices.",
            lambda buffer: (100 * return_moments(buffer.prices)).assign(value=buffer.exposures).rename_axis("exposure"),
            {"exposure": "currency, or gold", "value": _RBN}
            | dict.fromkeys(("drift", "volatility"), "per cent a year"),
        ),
    ],
    headlines=pages.gfecra_headlines,
    workings=_buffer_workings,
)
def gfecra_buffer(opening_balance_sheet: Opening, settings: GfecraBufferSettings, risk: BufferSettings) -> GfecraBuffer:
    """Rand loss on the reserves that GFECRA must absorb, by percentile, horizon and method."""
    exposures, prices = _measured(opening_balance_sheet, settings)
    grid = gfecra_buffers(exposures, prices, risk.grid_percentiles, risk.grid_horizons_years)
    tolerance = Tolerance(float(risk.percentile), risk.horizon_years)
    return GfecraBuffer(
        grid, settings.method, tolerance, exposures, prices, settings.sampling, settings.net_of_deposits
    )


@result_asset(
    group=_GROUP,
    tables=[
        ResultTable(
            "years_to_depletion",
            "Years until equity reaches zero, by its average slope and by its final year's, up to the cap.",
            lambda depletion: depletion.grid,
            dict.fromkeys(("inflation_percentile", "fx_percentile"), "0 to 100")
            | {"final_equity": _RBN, "average": "years", "final_year": "years"},
        )
    ],
    headlines=pages.depletion_headlines,
)
def years_to_depletion(
    central_bank: ConfiguredBank, at_risk: AtRisk, settings: DepletionSettings, tails: ScenarioSettings
) -> Depletion:
    """How long equity lasts under Inflation-at-Risk and FX-at-Risk together, with no further help from GFECRA."""
    bank = central_bank.bank
    base = Base(central_bank.base_path, bank.economy, bank.satellites.policy_rate)

    def scenario_at(inflation: float, fx: float) -> pd.DataFrame:
        percentiles = {"inflation": inflation, "fx": fx}
        return at_risk_path(base, at_risk.quantile, percentiles, tails.recovery_quarters, settings.fx_path)

    grid = depletion_grid(
        bank,
        scenario_at,
        sorted(map(float, {*settings.inflation_percentiles, tails.inflation_percentile}), reverse=True),
        sorted(map(float, {*settings.fx_percentiles, tails.fx_percentile})),
    )
    return Depletion(
        grid=grid.assign(**{way: np.minimum(grid[way], settings.cap_years) for way in ("average", "final_year")}),
        extrapolation=settings.extrapolation,
        inflation_percentile=tails.inflation_percentile,
        fx_percentile=tails.fx_percentile,
        cap_years=settings.cap_years,
        equity_rbn=standing_alone(bank).sheet.equity,
        fx_path=settings.fx_path,
    )


@warning_check
def buffers_are_met(surplus: Surplus) -> Iterator[str]:
    """GFECRA, after the transfers still to come, and equity are each at least their buffer."""
    yield from pages.shortfalls(surplus)


_SPLIT = ("distributable_surplus", "already_scheduled", "to_equity", "to_treasury")


@result_asset(
    group=_GROUP,
    checks=[buffers_are_met],
    tables=[
        ResultTable(
            "distributable_surplus",
            "Both buffers, GFECRA above its own, and where that surplus would go.",
            lambda surplus: surplus.grid,
            _CELL | dict.fromkeys(("gfecra_buffer", "equity_buffer", "equity_buffer_error", *_SPLIT), _RBN),
        )
    ],
    headlines=pages.surplus_headlines,
)
def distributable_surplus(
    gfecra_buffer: GfecraBuffer, stochastic_stress_test: Simulated, risk: BufferSettings
) -> Surplus:
    """GFECRA above its buffer, run through the waterfall with the solved equity buffer."""
    tolerance = Tolerance(float(risk.percentile), risk.equity_horizon_years)
    return assessment.distributable_surplus(gfecra_buffer, stochastic_stress_test, tolerance, risk.equity_basis)


@result_asset(
    group=_GROUP,
    tables=[
        ResultTable(
            "reverse_stress_test",
            "The most plausible path that exhausts each buffer and balance; empty where none is within reach.",
            ReverseStressTest.summary,
            {"case": "name", "amount": _RBN, "horizon_years": "years", "quarters": "until it is exhausted"}
            | {"deviations": "standard deviations", "chance_pct": "per cent, to first order"}
            | dict.fromkeys(("rand_per_usd_change", "gold_usd_change"), "per cent, in total")
            | dict.fromkeys(("inflation_pct", "policy_rate_pct", "foreign_yield_pct"), "per cent, on average"),
        ),
        ResultTable(
            "reverse_stress_paths",
            "Those paths by quarter.",
            ReverseStressTest.paths,
            {"case": "name", "period": "quarter", "variable": "driver or balance", "value": "as the variable says"},
        ),
    ],
)
def reverse_stress_test(stochastic_stress_test: Simulated, distributable_surplus: Surplus) -> ReverseStressTest:
    """The most plausible joint path of the drivers that exhausts each buffer, and each balance actually held."""
    simulation, surplus = stochastic_stress_test.simulation, distributable_surplus
    bank, alone = simulation.bank, standing_alone(simulation.bank)
    gfecra_needed, equity_needed = surplus.chosen["gfecra_buffer"], surplus.chosen["equity_buffer"]
    short, long = surplus.tolerance.horizon_years, surplus.equity_tolerance.horizon_years
    untouched = bank.with_policy(waterfall=None, transfers=())
    # Name, label, the bank tested, its item, the amount to be used up, the floor that leaves, and the years allowed.
    tests = (
        (
            "gfecra_buffer",
            "GFECRA buffer",
            untouched,
            "gfecra",
            gfecra_needed,
            bank.sheet.gfecra - gfecra_needed,
            short,
        ),
        ("gfecra", "All of GFECRA", alone, "gfecra", bank.sheet.gfecra, 0.0, short),
        (
            "equity_buffer",
            "Equity buffer",
            with_opening_equity(alone, equity_needed),
            "equity",
            equity_needed,
            0.0,
            long,
        ),
        ("equity", "All of equity", alone, "equity", alone.sheet.equity, 0.0, long),
    )
    cases = [
        ReverseCase(name, label, float(amount), years, most_plausible_path(simulation, tested, item, floor, 4 * years))
        for name, label, tested, item, amount, floor, years in tests
        if amount > 0
    ]
    return ReverseStressTest(tuple(cases), bank.economy)


@error_check
def holds_on_fresh_draws(evidence: BufferEvidence) -> Iterator[str]:
    """On draws that the solver never saw, each equity buffer is breached as often as its percentile says."""
    for cell in evidence.fresh_draws[evidence.fresh_draws["z_score"].abs() > _LARGEST_Z_SCORE].itertuples():
        yield (
            f"The {cell.basis} equity buffer for {cell.percentile:g}% over {cell.horizon_years} years was breached on "
            f"{cell.breached_pct:.2f}% of fresh paths."
        )


EVIDENCE_TABLES = [
    ResultTable(
        "gfecra_buffer_breaches",
        "How often past losses on today's exposures passed each buffer.",
        lambda evidence: evidence.breaches,
        {"method": "name", "sample": "full or real_time", **_CELL}
        | {"windows": "count", "breaches": "count", "breached_pct": "per cent"},
    ),
    ResultTable(
        "gfecra_buffer_variants",
        "The buffer in use, with one choice of data changed at a time.",
        lambda evidence: evidence.variants.rename_axis("variant").to_frame("value"),
        {"variant": "what is changed", "value": _RBN},
    ),
    ResultTable(
        "equity_buffer_verification",
        "Each solved equity buffer, run on fresh draws.",
        lambda evidence: evidence.fresh_draws,
        {"basis": "at_horizon or any_time", **_CELL, "value": _RBN, "breached_pct": "per cent"}
        | {"z_score": "standard errors from the percentile"},
    ),
    ResultTable(
        "appreciation_episodes",
        "When the rand was stronger than a year before while inflation was high.",
        lambda evidence: evidence.episodes,
        {"start": "month", "end": "month", "months": "count"}
        | {"rand_per_usd_change": "lowest over twelve months, per cent", "inflation": "highest, per cent"},
    ),
]


def _variants(opening: Opening, settings: GfecraBufferSettings, buffer: GfecraBuffer) -> pd.Series:
    month_end = settings.sampling == "month_end"
    changes: dict[str, dict[str, object]] = {
        "In use": {},
        "Monthly average prices" if month_end else "Month-end prices": {
            "sampling": "monthly_average" if month_end else "month_end"
        },
        "Gold counted as dollars" if settings.gold_separately else "Gold at its own price": {
            "gold_separately": not settings.gold_separately
        },
        "Gross reserves" if settings.net_of_deposits else "Net of deposits": {
            "net_of_deposits": not settings.net_of_deposits
        },
    }
    measured = {label: _measured(opening, settings.model_copy(update=change)) for label, change in changes.items()}
    logs = np.log(buffer.prices)
    trend = np.outer(np.arange(len(logs)), logs.diff().mean())
    measured["No trend in prices"] = buffer.exposures, np.exp(logs - trend)
    years, percentile = buffer.tolerance.cell
    return pd.Series(
        {
            label: gfecra_buffers(*data, [percentile], [years], [buffer.method]).iloc[0, 0]
            for label, data in measured.items()
            if (data[0] >= 0).all()
        }
    )


@result_asset(group=_GROUP, checks=[holds_on_fresh_draws], tables=EVIDENCE_TABLES)
def buffer_evidence(
    opening_balance_sheet: Opening,
    gfecra_buffer: GfecraBuffer,
    stochastic_stress_test: Simulated,
    prices_and_rates: Block,
    exchange_rates: Block,
    markets: Block,
    settings: BufferEvidenceSettings,
    measure: GfecraBufferSettings,
) -> BufferEvidence:
    """The GFECRA buffer against history, the equity buffer against fresh draws, and how the rand can strengthen."""
    buffer, simulated = gfecra_buffer, stochastic_stress_test
    horizons, percentiles = buffer.grid.index.levels
    rand, inflation = (
        exchange_rates["rand_per_usd"],
        prices_and_rates["inflation_pct"].loc[f"{measure.sample_start}-01" :],
    )
    episodes, threshold = appreciation_with_inflation(rand, inflation, settings.high_inflation_percentile)
    try:
        daily_rand = exchange_rates.get("rand_per_usd_fred")
        daily_rand = exchange_rates["rand_per_usd_sarb"] if daily_rand is None else daily_rand
        regression, absent = fit_rand_regression(daily_rand, markets["dollar_index"], markets["cds_5y_bp"]), ""
    except InsufficientData as reason:
        regression, absent = None, str(reason)
    return BufferEvidence(
        variants=_variants(opening_balance_sheet, measure, buffer),
        breaches=breach_record(buffer.exposures, buffer.prices, percentiles, horizons),
        past_losses=past_losses(buffer.exposures, buffer.prices, buffer.tolerance.horizon_years),
        fresh_draws=verify_equity_buffer(simulated.simulation, simulated.result, settings.fresh_paths),
        episodes=episodes,
        high_inflation_pct=threshold,
        rand_and_inflation=pd.DataFrame({"rand": 100 * rand.pct_change(12), "inflation": inflation}).dropna(),
        regression=regression,
        regression_absent=absent,
        assumed_falls_pct=(settings.dollar_fall_pct, settings.cds_fall_pct),
    )


@section_asset(order=20)
def buffers_section(
    gfecra_buffer: GfecraBuffer,
    distributable_surplus: Surplus,
    stochastic_stress_test: Simulated,
    years_to_depletion: Depletion | None,
    reverse_stress_test: ReverseStressTest,
    buffer_evidence: BufferEvidence,
) -> Section:
    """The report's pages on the buffers."""
    return pages.section(
        gfecra_buffer,
        distributable_surplus,
        stochastic_stress_test,
        years_to_depletion,
        reverse_stress_test,
        buffer_evidence,
    )
