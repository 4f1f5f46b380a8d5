"""The Reserve Bank's balance sheet under stress."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from models.central_bank.assessment import Simulated
from models.central_bank.balance_sheet import ASSETS, LIABILITIES
from models.central_bank.exposure import Opening
from models.central_bank.hindcast import Hindcast
from models.central_bank.stress_test import BASE, POLICY_CASES, ConfiguredBank, Projected, StressTest
from models.central_bank.verdict import Verdict
from models.public_sector.decision import Decision
from models.shared.scoring import FAN_PERCENTILES
from models.shared.track_record import TrackRecord
from reports import wording
from reports.central_bank import gfecra
from reports.central_bank.solvency import verdict_sentences
from reports.parts import (
    Bullets,
    Caveat,
    FanChart,
    LineChart,
    Paragraph,
    Part,
    Reference,
    Section,
    SmallMultiples,
    Subheading,
    Table,
    Words,
)
from reports.wording import chance, per_cent, period_end, rand

SOURCE, RBN = "SARB; zarisk", "R billion"
_MAIN = (BASE, "adverse", "growth_at_risk", "inflation_at_risk", "fx_at_risk", "fx_at_risk_cumulative")
_LINES_BESIDE_BASE = 5
_ON_THE_BASE = "A scenario is left out of a panel in which it equals the base."
_HISTORY_QUARTERS = 24
_NAMES = {
    "fx_reserves": "Foreign exchange",
    "government_deposits": "Government's rand deposits",
    "government_fx_deposits": "Government's foreign deposits",
    "open_market_operations": "Open-market operations",
    "currency": "Notes and coin",
    "gfecra": "GFECRA",
    "earnings": "Realised earnings, annual rate",
    "smoothing": "Policy rate: smoothing, ρ",
    "inflation_response": "Policy rate: response to inflation",
    "growth_response": "Policy rate: response to growth",
    "neutral_real_rate_pct": "Neutral real rate, %",
    "inflation_target_pct": "Inflation target, %",
    "trend_growth_pct": "Trend growth, %",
    "interest_elasticity": "Notes and coin: interest elasticity",
    "foreign_yield_pct": "Opening yield on reserves, %",
    "bond_yield_pct": "Yield on bonds held, %",
    "deposit_share_of_policy_rate": "Deposit rate over policy rate",
    "foreign_deposit_share_of_yield": "Rate on foreign deposits over the reserves' yield",
    "idle_reserves_rbn": "SDRs that earn nothing net, R billion",
    "operating_cost_pct_of_gdp": "Operating cost, % of GDP",
}


def _name(item: str) -> str:
    return _NAMES.get(item, item.replace("_", " ").capitalize())


def opening_headlines(opening: Opening) -> dict[str, Words]:
    dated = opening.dated
    estimated = " an estimated" if "gfecra" in dated.estimates else ""
    sentence = (
        f"GFECRA, the revaluation gains on the reserves that the Bank owes the Treasury, held{estimated} "
        f"{rand(dated.sheet.gfecra)} in {period_end(dated.quarter)}."
    )
    return {"gfecra_balance": ("GFECRA balance", sentence)}


def _apart_from_base(lines: dict[str, pd.Series]) -> pd.DataFrame:
    """The first line, and those that would not be drawn on top of it."""
    frame = pd.DataFrame(lines)
    differs = frame.sub(frame.iloc[:, 0], axis=0).abs().max() > 1e-6
    return frame[[frame.columns[0], *frame.columns[differs]]]


def _chosen(test: StressTest, names: Sequence[str]) -> list[Projected]:
    return [test.results[name] for name in names if name in test.results]


def _balances(results: Sequence[Projected], title: str) -> SmallMultiples:
    panels = (
        LineChart(title=_name(item), lines=_apart_from_base({r.scenario.label: r.projection[item] for r in results}))
        for item in ("equity", "gfecra")
    )
    return SmallMultiples(title=title, unit=RBN, source=SOURCE, panels=tuple(panels), note=_ON_THE_BASE)


def equity_by_scenario(test: StressTest) -> SmallMultiples:
    """Equity and GFECRA in the main scenarios. The worst of all replaces the one that ends nearest the base."""

    def final(result: Projected) -> float:
        return float(result.projection["equity"].iloc[-1])

    worst = min((result for name, result in test.results.items() if name not in POLICY_CASES), key=final)
    base, *others = _chosen(test, _MAIN)
    if not any(result is worst for result in (base, *others)):
        nearest = min(others, key=lambda result: abs(final(result) - final(base)), default=None)
        others = [result for result in others if result is not nearest or len(others) < _LINES_BESIDE_BASE] + [worst]
    return _balances([base, *others], f"Equity ends lowest under “{worst.scenario.label}”")


def section(opening: Opening, decision: Decision, test: StressTest, simulated: Simulated, verdict: Verdict) -> Section:
    """The opening position, the scenarios and the simulation."""
    parts = (
        *_position(opening, decision, test, verdict),
        *_scenarios(test, decision.latest.today),
        *_simulation(opening, simulated),
    )
    return Section("central_bank", "The Reserve Bank's balance sheet", parts)


def workings_section(
    opening: Opening,
    configured: ConfiguredBank,
    test: StressTest,
    hindcast: Hindcast | None,
    record: TrackRecord | None,
) -> Section:
    parts = (
        *_scenario_paths(test),
        *_policy_cases(test, configured.bank.quarter + configured.elapsed),
        *gfecra.exposure_parts(opening),
        *([gfecra.record_table(record)] if record else []),
        *_record(configured, hindcast),
    )
    return Section("central_bank_workings", "The Bank's scenarios and record", parts)


def _position(opening: Opening, decision: Decision, test: StressTest, verdict: Verdict) -> Iterator[Part]:
    dated, bank, base = opening.dated, decision.bank, test.base
    end, ratio = base.projection.iloc[-1], base.equity_pct_of_gdp
    yield Paragraph(
        f"{verdict_sentences(verdict)} Equity goes from {rand(dated.sheet.equity)} ({per_cent(ratio.iloc[0])} of "
        f"GDP) to {rand(end['equity'])} ({per_cent(ratio.iloc[-1])}) in the base scenario, and GFECRA from "
        f"{rand(dated.sheet.gfecra)} to {rand(end['gfecra'])}."
    )
    yield from _earnings_caveat(verdict)
    scheduled, paid = bank.scheduled_to_treasury_rbn, base.projection["transfer_to_treasury"].sum()
    sentences = ["No transfer out of GFECRA is scheduled."]
    if bank.policy.transfers:
        top_up = f" and {rand(bank.scheduled_to_equity_rbn)} to equity" if bank.scheduled_to_equity_rbn else ""
        sentences = [f"Scheduled transfers of {rand(scheduled)} to the Treasury{top_up} are still to come."]
    sentences = [*gfecra.payments_seen(decision.latest), *sentences]
    if bank.policy.waterfall:
        rule = "Each March the projections pay out whatever GFECRA holds above its buffer, once equity has its own."
        if decision.rule != "imf":
            first = f"{rand(decision.safe_rbn, 0)} in {wording.quarter(decision.paid_in)}"
            then = "whatever is safe by then" if decision.rule == "safe" else f"by the rule “{decision.rule}”"
            rule = f"The projections pay {first if decision.safe_rbn else 'nothing more now'}, then each March {then}."
        sentences.append(f"{rule} In the base scenario the Treasury receives {rand(paid)} in all.")
    yield Paragraph(" ".join(sentences), lead="Distributions.")

    def rows(items: Sequence[str]) -> dict[str, list[float]]:
        values = base.projection[list(items)].iloc[[0, -1]]
        return {_name(item): values[item].tolist() for item in items if values[item].abs().max() > 0.05}

    table = rows([*ASSETS, "total_assets", *LIABILITIES, "equity"])
    dates = [period_end(dated.quarter), f"{period_end(base.projection.index[-1])}, base"]
    yield Table(
        title="The balance sheet",
        frame=pd.DataFrame.from_dict(table, orient="index", columns=dates).rename_axis("Item"),
        unit=RBN,
        bold_rows=("Total assets", "GFECRA", "Equity"),
        source=f"{dated.source}; zarisk",
    )
    if dated.estimates:
        yield Caveat(" ".join(dated.estimates.values()), warning=True)


def _scenarios(test: StressTest, today: pd.Period) -> Iterator[Part]:
    yield Subheading("Scenarios")
    yield Paragraph(
        "The base scenario is the baseline, and each of the others is a distance from it; the annex describes them. "
        "What hurts the Bank is a strong rand, which shrinks GFECRA and its foreign income, and high interest rates at "
        "home. A negative GFECRA is a debt of the government to the Bank, which the projections leave unpaid. "
        "A weaker rand raises GFECRA, but paying out that gain lowers the Bank's earnings."
    )
    yield _summary(
        test, [name for name in test.results if name not in POLICY_CASES], today, "Each scenario at its worst"
    )
    yield equity_by_scenario(test)
    yield from _why_higher(test)


def _scenario_paths(test: StressTest) -> Iterator[Part]:
    main = _chosen(test, _MAIN)
    further = [result for name, result in test.results.items() if name not in (*_MAIN, *POLICY_CASES)]
    yield Bullets(tuple(f"{r.scenario.label}. {r.scenario.description}" for r in (*main[1:], *further)))
    titles = {
        "growth_pct": "Growth, %",
        "inflation_pct": "Inflation, %",
        "policy_rate_pct": "Policy rate, %",
        "rand_per_usd": "Rand per dollar",
    }
    panels = [
        LineChart(title=title, lines=_apart_from_base({r.scenario.label: r.scenario.path[name] for r in main}))
        for name, title in titles.items()
    ]
    yield SmallMultiples(title="The economy in each scenario", source=SOURCE, panels=tuple(panels), note=_ON_THE_BASE)
    for own, title in ((False, "Further scenarios"), (True, "Your own scenarios")):
        group = [result for result in further if result.scenario.own == own]
        for start in range(0, len(group), _LINES_BESIDE_BASE):
            yield _balances([test.base, *group[start : start + _LINES_BESIDE_BASE]], title)


def _why_higher(test: StressTest) -> Iterator[Part]:
    """Splits the gain of each scenario that GFECRA lifts above the base into transfers and the rest."""
    summary = test.summary().drop(index=list(POLICY_CASES), errors="ignore")
    gains = summary[["equity", "to_equity"]] - summary.loc[BASE, ["equity", "to_equity"]].astype(float)
    splits = [
        f"Under “{test.results[str(name)].scenario.label}” it ends {rand(row['equity'])} higher: "
        f"{rand(row['to_equity'], signed=True)} from GFECRA and "
        f"{rand(row['equity'] - row['to_equity'], signed=True)} from retained earnings."
        for name, row in gains[(gains > 1).all(axis=1)].iterrows()
    ]
    if splits:
        yield Paragraph(
            "A weaker rand swells GFECRA. Each March the excess is paid out, and part goes to equity to cover the "
            f"interest on the rest: hence the steps. {' '.join(splits)} Earnings are the better guide to the Bank's "
            "health.",
            lead="Why equity can be higher in a crisis.",
        )


def _summary(test: StressTest, names: Sequence[str], today: pd.Period, title: str) -> Table:
    ends, rows = test.summary(), {}
    for name in names:
        ahead = test.results[name].projection.loc[today:]
        rows[test.results[name].scenario.label] = {
            "Lowest GFECRA": ahead["gfecra"].min(),
            "In": wording.quarter(ahead["gfecra"].idxmin()),
            "Lowest equity": ahead["equity"].min(),
            "In ": wording.quarter(ahead["equity"].idxmin()),
            "Final equity": ends.loc[name, "equity"],
            "Paid to Treasury": ends.loc[name, "to_treasury"],
            "Mean earnings": ends.loc[name, "mean_earnings"],
        }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Scenario")
    return Table(
        title=f"{title}, from today to {period_end(test.base.projection.index[-1])}",
        frame=frame,
        unit=RBN,
        units={"Mean earnings": "a year"},
        digits=dict.fromkeys(frame.columns[:-1], 0),
        source=SOURCE,
        note="Payments are totals, out of GFECRA or as dividends. The Bank is policy solvent if its mean earnings, "
        "before tax and changes in bond prices, are positive.",
    )


def balance_fan(opening: Opening, simulated: Simulated, variable: str, title: str) -> FanChart:
    rows = simulated.result.fans[simulated.result.fans["variable"] == variable]
    outturns = opening.outturns().loc[: opening.dated.quarter].tail(_HISTORY_QUARTERS)
    history = outturns[variable].dropna() if variable in outturns else pd.Series(dtype=float)
    if variable != "earnings":
        opens = pd.Series({opening.dated.quarter: getattr(opening.dated.sheet, variable)})
        history = opens.combine_first(history) if len(history) else opens
    return FanChart(
        title=title,
        unit=RBN + ", with no payout beyond those scheduled" * _withholds_payouts(simulated),
        source=SOURCE,
        percentiles=rows.pivot(index="period", columns="percentile", values="value")[list(FAN_PERCENTILES)],
        history=history if len(history) else None,
        references=(Reference(0),),
    )


def _withholds_payouts(simulated: Simulated) -> bool:
    return bool(simulated.simulation.bank.policy.waterfall) and not simulated.simulation.fans_with_waterfall


def _simulation(opening: Opening, simulated: Simulated) -> Iterator[Part]:
    result, simulation = simulated.result, simulated.simulation
    ever = result.chance_negative.query("basis == 'any_time'").groupby(["policy", "variable"])["chance_pct"].last()
    end = result.fans["period"].max()
    sentence = (
        f"On {result.paths:,} paths around the base scenario, the chance of falling below zero at some time by "
        f"{period_end(end)} is {chance(ever['as_set', 'gfecra'])} for GFECRA and {chance(ever['as_set', 'equity'])} "
        "for equity."
    )
    if simulation.bank.policy.waterfall:
        sentence += (
            f" Without the annual payouts the chances are {chance(ever['scheduled_only', 'gfecra'])} and "
            f"{chance(ever['scheduled_only', 'equity'])}, as past gains are then kept to meet later losses."
        )
    yield Subheading("The range of outcomes")
    yield Paragraph(sentence)
    panels = [
        replace(balance_fan(opening, simulated, name, _name(name)), unit="")
        for name in result.fans["variable"].unique()
    ]
    yield SmallMultiples(
        title="The Bank's balances on simulated paths" + ", without annual payouts" * _withholds_payouts(simulated),
        unit=RBN,
        source=SOURCE,
        panels=tuple(panels),
        note=f"A negative balance of {_name(simulation.bank.policy.clearing_item).lower()} is lending to banks.",
    )


def _policy_cases(test: StressTest, today: pd.Period) -> Iterator[Part]:
    names = [name for name in POLICY_CASES if name in test.results]
    equity = test.summary()["equity"]
    effects = [
        f"{rand(equity[name] - equity[BASE], signed=True)} with {test.results[name].scenario.label.lower()}"
        for name in names
    ]
    yield Subheading("Policy choices")
    yield Paragraph(f"Against the base scenario, final equity changes by {wording.listing(effects)}.")
    yield _summary(test, [BASE, *names], today, "The base scenario under other policies")


def _earnings_caveat(verdict: Verdict) -> Iterator[Part]:
    bias, earnings = verdict.excess_earnings_rbn, verdict.base.mean_earnings_rbn
    if bias is not None and abs(bias) >= 1:
        yield Caveat(
            f"If the model's recent error went on, base earnings would be {rand(earnings - bias)} a year rather than "
            f"{rand(earnings)}. That record is short, and the interest on SDRs and on the government's foreign "
            "deposits was netted off after seeing it. The Bank's own yields, costs and tax can be given as settings.",
            warning=bias > abs(earnings) / 2,
        )


def _record(configured: ConfiguredBank, hindcast: Hindcast | None) -> Iterator[Part]:
    yield Subheading("How far to trust the model")
    if hindcast:
        error = hindcast.errors()["error"]
        misses = [
            f"{rand(abs(error[item]))} too {'high' if error[item] > 0 else 'low'} for {name}"
            for item, name in (
                ("gfecra", "GFECRA"),
                ("currency", "notes and coin"),
                ("excess_reserves", "excess reserves"),
            )
            if item in error
        ]
        yield Paragraph(
            f"Opened in {period_end(hindcast.opening)} and given the economy and the transfers that followed, "
            f"the model ends {wording.listing(misses)}. "
            "It is not told of the government's deposits or of the Bank's dealings in foreign exchange."
        )
        rows = hindcast.rows.set_index("period").rename(columns={"projected": "Model", "outturn": "Outturn"})
        panels = [
            LineChart(title=_name(item), lines=rows.loc[rows["item"] == item, ["Outturn", "Model"]])
            for item in ("gfecra", "equity", "currency", "excess_reserves")
        ]
        yield SmallMultiples(title="The hindcast against outturns", unit=RBN, source=SOURCE, panels=tuple(panels))
    parameters = configured.parameters
    frame = parameters.set_index(parameters["parameter"].map(_name).rename("Parameter"))[["value", "origin"]]
    yield Table(title="Parameters", frame=frame.rename(columns=str.capitalize), digits=2, source=SOURCE)
    earning_rbn = configured.bank.sheet.fx_reserves - configured.bank.unearning_reserves.sum()
    yield Caveat(
        "The Bulletin does not have the Bank's income statement, so yields and costs are assumptions. "
        "One point on the reserves' yield is worth "
        f"{rand(earning_rbn / 100)} a year."
    )
