"""The report's pages on government debt."""

from collections.abc import Iterator

import pandas as pd

from models.debt.central import CentralForecast
from models.debt.history import DebtOutturn
from models.debt.instruments import Financing
from models.debt.outlook import DebtOutlook
from models.debt.realism import OPTIMISTIC_PERCENTILE, Realism
from models.debt.sensitivity import Sensitivity
from models.debt.stress import DebtStress
from models.shared.scoring import FAN_PERCENTILES
from models.shared.track_record import TrackRecord
from reports import parts
from reports.parts import Caveat, Paragraph, Table, Words, sentences
from reports.wording import chance, count, listing, number, per_cent, period, period_end, points, rand

_SOURCE = "SARB; zarisk"
_SHARE = "Per cent of GDP"
_YEARS_SHOWN = 16
_COLUMN_YEARS = 6
_VISIBLE_PP = 0.05
_PANELS = {"primary_balance": "Primary balance", "gross_financing_needs": "Gross financing needs"}
_CAUSES = {
    "Primary deficit": ["primary_deficit"],
    "Real interest": ["real_interest"],
    "Real growth": ["real_growth"],
    "The rand": ["exchange_rate"],
    "Discounts and other flows": ["discounts", "other_flows", "bias_correction"],
    "Gap to the forecast's debt": ["forecast_gap"],
}
_NOTABLE_SHIFT_POINTS = 2


def outturn_headlines(outturn: DebtOutturn) -> dict[str, Words]:
    latest, when = outturn.quarters.iloc[-1], period_end(outturn.quarters.index[-1])
    sentence = (
        f"National government's gross debt was {rand(latest['debt'])} at the end of {when}, "
        f"or {per_cent(latest['debt_pct'])} of GDP."
    )
    return {"debt_to_gdp": ("Government debt", sentence)}


def outlook_headlines(outlook: DebtOutlook) -> dict[str, Words]:
    final, year = outlook.fan.percentiles("debt", (10, 50, 90)).iloc[-1], period(outlook.fan.central.index[-1])
    sentence = (
        f"The median projection of debt is {per_cent(final[50])} of GDP at the end of {year}, with an 80% chance "
        f"that it lies between {per_cent(final[10], 0)} and {per_cent(final[90], 0)}."
    )
    for debt in _other_median(outlook).values():
        sentence += f" {_gap_words(outlook)} the part of the forecast's debt that its deficits do not explain, "
        sentence += f"it is {per_cent(debt.iloc[-1])}."
    if abs(shift := -outlook.fan.adjustment["debt"].iloc[-1]) > _NOTABLE_SHIFT_POINTS:
        sentence += (
            " The fan is centred on the forecast. Left to lean as its shocks and past errors do, its middle would be "
            f"{per_cent(final[50] + shift, 0)}."
        )
    return {"debt_median": (f"Median debt, {year}", sentence)}


def _gap_words(outlook: DebtOutlook) -> str:
    return "Without" if outlook.financing and outlook.financing.fiscal_years["forecast_gap"].any() else "With"


def _other_median(outlook: DebtOutlook) -> dict[str, pd.Series]:
    """The median the other way, if the gap makes a difference."""
    if not outlook.financing:
        return {}
    word = _gap_words(outlook)
    debt = outlook.financing.fiscal_years[f"debt_{word.lower()}_gap"]
    is_different = (debt - outlook.fan.central["debt"]).abs().max() >= _VISIBLE_PP
    return {f"{word} the forecast's gap": debt} if is_different else {}


def financing_headlines(financing: Financing) -> dict[str, Words]:
    year, row = period(financing.next_year), financing.fiscal_years.loc[financing.next_year]
    sentence = (
        f"Government must raise {per_cent(row['gross_financing_needs'])} of GDP in {year}, of which "
        f"{number(row['maturing'])} points repay bills and bonds."
    )
    return {"gross_financing_needs": (f"Financing needs, {year}", sentence)}


def debt_fan_chart(outlook: DebtOutlook) -> parts.FanChart:
    final, other = outlook.fan.central.iloc[-1], _other_median(outlook)
    return parts.FanChart(
        title=f"Gross debt: a median of {per_cent(final['debt'], 0)} of GDP by {period(final.name)}",
        unit=f"{_SHARE}, end of fiscal year",
        source=_SOURCE,
        percentiles=outlook.fan.percentiles("debt", FAN_PERCENTILES),
        history=outlook.past["debt"].tail(_YEARS_SHOWN),
        paths=pd.DataFrame(other) if other else None,
    )


def debt_pages(
    outturn: DebtOutturn,
    central: CentralForecast,
    outlook: DebtOutlook,
    causes: pd.DataFrame,
    realism: Realism,
    stress: DebtStress | None,
    sensitivity: Sensitivity,
    record: TrackRecord | None,
) -> parts.Section:
    needs = financing_headlines(central.financing) if central.financing else {}
    opening = sentences(outturn_headlines(outturn), outlook_headlines(outlook), needs)
    return parts.Section(
        "debt",
        "Government debt",
        (
            Paragraph(f"{opening} The budget is from {central.source}."),
            debt_fan_chart(outlook),
            _central_table(outlook),
            Paragraph(" ".join([*_rules(outlook), _stabilising(outlook)]), lead="Chances."),
            _budget_fans(outlook),
            _causes_chart(causes, central),
            Paragraph(" ".join(_realism(realism, central)), lead="Realism."),
            *([_stress_table(stress)] if stress else ()),
            Caveat(" ".join([*_method(outlook, sensitivity), *(_track_record(record) if record else ())])),
        ),
    )


def _central_table(outlook: DebtOutlook) -> Table:
    central = outlook.fan.central
    rows = {"Primary balance": central["primary_balance"], "Interest": central["interest"]}
    if financing := outlook.financing:
        years = financing.fiscal_years
        rows |= {"Gross financing needs": years["gross_financing_needs"]}
        if (years["outside_debt"] - central["debt"]).abs().max() >= _VISIBLE_PP:
            rows["Debt before your forecast"] = years["outside_debt"]
    rows["Median debt"] = central["debt"]
    if financing and _other_median(outlook):
        rows["Gap to the forecast's debt"] = years["debt_with_gap"] - years["debt_without_gap"]
        rows |= _other_median(outlook)
    frame = pd.DataFrame(rows).rename(index=period)
    shown = frame if len(frame) <= _COLUMN_YEARS else pd.concat([frame.head(_COLUMN_YEARS - 1), frame.tail(1)])
    return Table(
        title="The central forecast",
        frame=shown.T.rename_axis(index="Fiscal year", columns=None),
        unit=_SHARE,
        bold_rows=("Median debt",),
    )


def _rules(outlook: DebtOutlook) -> Iterator[str]:
    fan, above = outlook.fan, outlook.chance_above.iloc[-1]
    levels = [f"above {level:g}% of GDP is {chance(value)}" for level, value in above.items()]
    yield f"The chance that debt ends {period(above.name)} {listing(levels)}."
    each = [
        f"{chance(row['chance_pct'])} for “{name}” in {period(row['fiscal_year'])}"
        for name, row in fan.rules.iterrows()
    ]
    if each:
        together = f"; together, {chance(fan.all_rules_chance_pct)}" if len(each) > 1 else ""
        yield f"The chance of meeting a rule is {listing(each)}{together}."


def _stabilising(outlook: DebtOutlook) -> str:
    table, past = outlook.stabilising, outlook.past
    planned = (table["primary_balance_pct"] - table["extra_pct"]).iloc[0]
    needs = [f"{per_cent(row['primary_balance_pct'])} for a chance of {level:g}%" for level, row in table.iterrows()]
    return (
        f"To end no higher than the {per_cent(past['debt'].iloc[-1])} of {period(past.index[-1])}, the planned "
        f"primary balance must average {listing(needs)}. The forecast has {per_cent(planned)}."
    )


def _budget_fans(outlook: DebtOutlook) -> parts.SmallMultiples:
    past = outlook.past.join(outlook.financing.portfolio.fiscal_years) if outlook.financing else outlook.past
    panels = tuple(
        parts.FanChart(
            title=label, percentiles=outlook.fan.percentiles(name, FAN_PERCENTILES), history=past[name].tail(8)
        )
        for name, label in _PANELS.items()
        if name in outlook.fan.central
    )
    return parts.SmallMultiples(title="The budget, on the same paths", unit=_SHARE, source=_SOURCE, panels=panels)


def _causes_chart(causes: pd.DataFrame, central: CentralForecast) -> parts.BarChart:
    ahead = central.fiscal_years.index
    years = causes.tail(len(ahead) + 8)
    bars = pd.DataFrame({label: years[columns].sum(axis=1) for label, columns in _CAUSES.items()})
    return parts.BarChart(
        title="Why the debt ratio changes",
        unit="Percentage points of GDP",
        source=_SOURCE,
        bars=bars.loc[:, bars.any()],
        stacked=True,
        lines=years["debt_change"].to_frame("Change in debt"),
        spans=(parts.Span(ahead[0], ahead[-1], "Central forecast"),),
    )


def _realism(realism: Realism, central: CentralForecast) -> Iterator[str]:
    flagged = realism.tests[realism.tests["is_optimistic"]]
    for name, test in flagged.iterrows():
        yield f"{name}: the forecast's {number(test['projected'])} beats {test['percentile']:.0f}% of the past."
    if flagged.empty and len(realism.tests):
        best = realism.tests["percentile"].idxmax()
        yield (
            f"The forecast is most hopeful on one test ({best.lower()}), where it beats "
            f"{realism.tests.loc[best, 'percentile']:.0f}% of the past. "
            f"More than {OPTIMISTIC_PERCENTILE:g}% would count as optimistic."
        )
    if "debt" in realism.errors.index:
        row = realism.errors.loc["debt"].iloc[-1]
        yield (
            f"In year {row.name} of {count(int(row['errors']), 'past Outlook')}, debt ended above the IMF's path in "
            f"{per_cent(row['too_hopeful_pct'], 0)}, and the median error was {points(row['median'], signed=True)}."
        )
    if realism.bias and central.lean.slippage_pct and central.financing:
        added = realism.bias.debt * len(central.quarters) / 4
        yield f"Correcting for its bias would move the last year's median by about {points(added, 0, signed=True)}."


def _stress_table(stress: DebtStress) -> Table:
    by_test = stress.outcomes.groupby("test", sort=False)
    final, year = by_test.last(), period(stress.outcomes.index[-1][1])
    columns = {
        f"Debt, {year}": final["debt"],
        f"Interest, {year}": final["interest"],
        f"Needs, {period(stress.year)}": stress.outcomes["gross_financing_needs"].xs(stress.year, level="fiscal_year"),
        "Highest needs": by_test["gross_financing_needs"].max(),
    }
    basis = "the banks' shortfall in their worst economic scenario" if stress.is_rescue_from_banks else "an assumption"
    return Table(
        title="Stress tests",
        frame=pd.DataFrame(columns).rename_axis("Test"),
        unit=_SHARE,
        note=f"As {period(stress.year)} opens: a liability of {per_cent(stress.liability_pct)} of GDP, a rescue of "
        f"{rand(stress.rescue_rbn)} ({basis}), or long yields up {points(stress.yield_shock_points)} for good. "
        "Debt is at face value, so higher yields add to it mostly through the discount on bonds sold, not interest.",
    )


def _method(outlook: DebtOutlook, sensitivity: Sensitivity) -> Iterator[str]:
    fan, width = outlook.fan, sensitivity.final_debt["width"]
    method = "debt by instrument on the economy's joint shocks" if fan.uncertainty.economy else "the OBR's VAR"
    reacts = "responds" if fan.uncertainty.debt_response else "does not respond"
    shift = -fan.adjustment["debt"].iloc[-1]
    yield f"The fans are {count(fan.paths, 'path')} of {method}. Policy {reacts} to debt."
    yield (
        f"They are centred on the forecast; left alone, their last median would be {points(abs(shift), 0)} "
        f"{'higher' if shift > 0 else 'lower'}. The last 80% band is {number(width.iloc[0], 0)} points wide, and from "
        f"{number(width.min(), 0)} to {number(width.max(), 0)} under other judgements, the OBR's method among them."
    )


def _track_record(record: TrackRecord) -> Iterator[str]:
    made = record.forecasts
    scored = made[(made["method"] == "reported") & (made["variable"] == "debt_to_gdp_index")]
    above, below = scored["outcome"] > scored["p95"], scored["outcome"] < scored["p5"]
    yield (
        f"Of {count(len(scored), 'forecast')} made this way from past Bulletins, debt ended inside the 90% band in "
        f"{per_cent(100 * (~above & ~below).mean(), 0)}, above it in {per_cent(100 * above.mean(), 0)} and below it in "
        f"{per_cent(100 * below.mean(), 0)}. They overlap and cover {count(scored['target'].nunique(), 'fiscal year')}."
    )
