"""Growth-, Inflation- and FX-at-Risk, and how far they can be trusted."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from models.at_risk.attribution import MethodComparison, TailAttribution
from models.at_risk.economy import SUMMARY_HORIZONS
from models.at_risk.forecast import AtRisk, AtRiskWithTails
from models.shared.scoring import FAN_PERCENTILES
from models.shared.track_record import TrackRecord
from reports import wording
from reports.at_risk.track_record import METHOD_LABELS, NAMES, SOURCE, the_method, track_record_parts
from reports.parts import (
    BarChart,
    Caveat,
    FanChart,
    LineChart,
    Paragraph,
    Reference,
    Section,
    SmallMultiples,
    Subheading,
    Table,
    Words,
    sentences,
)

_UNIT = "Per cent, year on year"
_LABELS = {"growth": "Growth-at-Risk", "inflation": "Inflation-at-Risk", "fx": "FX-at-Risk"}
_DRAWN = ("paper", "pooled", "quantile")
_HISTORY_QUARTERS = 40


def headlines(forecast: AtRiskWithTails) -> dict[str, Words]:
    when = wording.quarter(forecast.origin + forecast.tail_horizon_quarters)
    found = {}
    for variable, percentile in forecast.tail_percentiles.items():
        tail = forecast.tail(variable)
        event = {
            "growth": f"year-on-year GDP growth is below {wording.per_cent(tail)} in {when}",
            "inflation": f"inflation is above {wording.per_cent(tail)} in {when}",
            "fx": f"the rand price of a dollar falls by more than {wording.per_cent(-tail)} in the year to {when}"
            if tail < 0
            else f"the rand price of a dollar rises by less than {wording.per_cent(tail)} in the year to {when}",
        }[variable]
        sentence = f"There is a {min(percentile, 100 - percentile):g}% chance that {event}."
        found[f"{variable}_at_risk"] = _LABELS[variable], sentence
    return found


def section(
    forecast: AtRiskWithTails, comparison: MethodComparison, tails: pd.DataFrame, record: TrackRecord | None
) -> Section:
    methods, attribution = comparison.forecasts, comparison.attribution
    percentiles, horizon_quarters = forecast.tail_percentiles, forecast.tail_horizon_quarters
    parts = (
        Paragraph(sentences(headlines(forecast))),
        Paragraph(
            f"These tails come from {the_method(forecast.method)}, on quarterly data to "
            f"{wording.quarter(forecast.origin)}, and size the scenarios. For the Reserve Bank the risky tail of "
            "the exchange rate is a stronger rand, which cuts the value of its reserves."
        ),
        fans(forecast),
        Subheading("The methods side by side"),
        _tails_table(methods, forecast.method, percentiles, horizon_quarters),
        densities(methods, horizon_quarters),
        _tails_by_horizon(methods, percentiles),
        Subheading("Track record"),
        *track_record_parts(record, forecast.method, SUMMARY_HORIZONS),
        tails_against_outcomes(tails),
        Caveat(
            "A hundred quarters hold only about five outcomes beyond a 5% tail, so each tail is itself uncertain. Only "
            "the pooled method knows the inflation target of the day: at long horizons the others lean on the past."
        ),
        Subheading("What lies behind the IMF method's tails"),
        contributions(attribution),
        _loadings(attribution),
        *_missing_regressors(attribution),
    )
    return Section("at_risk", "Growth, inflation and the rand at risk", parts)


def fans(forecast: AtRisk) -> SmallMultiples:
    panels = tuple(
        FanChart(
            title=name,
            history=forecast.history[variable].tail(_HISTORY_QUARTERS),
            percentiles=forecast.fan(variable, FAN_PERCENTILES),
            y_range=_legible_range(forecast, variable),
        )
        for variable, name in NAMES.items()
    )
    return SmallMultiples(
        title=f"The range of outcomes over five years, by {the_method(forecast.method)}",
        unit=_UNIT,
        source=SOURCE,
        note="Each horizon is estimated on its own, so an edge of a fan is not a path. Outturns far "
        "beyond a fan, as in a lockdown, run off the scale.",
        panels=panels,
        columns=3,
    )


def densities(methods: Mapping[str, AtRisk], horizon_quarters: int) -> SmallMultiples:
    drawn = [methods[name] for name in _DRAWN]
    panels = []
    for variable, name in NAMES.items():
        low = min(forecast.quantile(variable, 0.5, horizon_quarters) for forecast in drawn)
        high = max(forecast.quantile(variable, 99.5, horizon_quarters) for forecast in drawn)
        outcomes = np.linspace(low, high, 160)
        curves = {METHOD_LABELS[forecast.method]: forecast.density(variable, horizon_quarters) for forecast in drawn}
        lines = {key: 100 * np.interp(outcomes, line.index, line, left=0, right=0) for key, line in curves.items()}
        # The pooled method takes in the sample's own quantiles, whose steps would show as noise.
        smooth = pd.DataFrame(lines, outcomes).rolling(7, center=True).mean().dropna()
        panels.append(LineChart(title=name, lines=smooth, x_label=_UNIT, y_range=(0, None)))
    return SmallMultiples(
        title=f"Three views of {wording.quarter(drawn[0].origin + horizon_quarters)}",
        unit="Per cent chance for each percentage point",
        source=SOURCE,
        panels=tuple(panels),
        columns=3,
    )


def contributions(attribution: TailAttribution) -> SmallMultiples:
    panels = tuple(
        BarChart(
            title=f"{_LABELS[str(variable)]}: {wording.per_cent(rows.value_pp.sum())}",
            bars=rows.set_index("part")[["value_pp"]].rename(columns={"value_pp": "Contribution"}),
            horizontal=True,
            digits=1,
        )
        for variable, rows in attribution.contributions.groupby("variable", sort=False)
    )
    return SmallMultiples(
        title=f"What makes up the IMF method's tails, {wording.count(attribution.horizon_quarters, 'quarter')} ahead",
        unit="Percentage points",
        source=SOURCE,
        note="The bars add up to the tail. Themes move the mean; spread and skew are the distance from it to the tail.",
        panels=panels,
    )


def tails_against_outcomes(tails: pd.DataFrame) -> SmallMultiples:
    horizon = tails.horizon_quarters.iloc[0]
    panels = []
    for (variable, percentile), rows in tails.groupby(["variable", "percentile"], sort=False):
        panels.append(
            LineChart(
                title=f"{NAMES[variable]}, {wording.ordinal(percentile)} percentile",
                lines=rows.pivot(index="period", columns="method", values="tail_pct").rename(columns=METHOD_LABELS),
                markers=rows.groupby("period").outcome_pct.first().to_frame("Outcome"),
            )
        )
    return SmallMultiples(
        title=f"Each tail as estimated {wording.count(horizon, 'quarter')} before, against the outcome",
        unit=_UNIT,
        source=SOURCE,
        note="Refitted at each date on today's figures up to then, so unlike the backtest it sees later revisions.",
        panels=tuple(panels),
        columns=1,
    )


def _legible_range(forecast: AtRisk, variable: str) -> tuple[float | None, float | None]:
    fan, history = forecast.fan(variable, (5, 95)), forecast.history[variable].tail(_HISTORY_QUARTERS)
    low, high = float(fan[5].min()), float(fan[95].max())
    margin = (high - low) / 4
    return (low - margin, high + margin) if history.max() - history.min() > 2 * (high - low) else (None, None)


def _tails_table(methods: Mapping[str, AtRisk], driver: str, percentiles: Mapping[str, float], horizon: int) -> Table:
    columns = {}
    for variable, percentile in percentiles.items():
        for label, level in ((wording.ordinal(percentile), percentile), ("median", 50)):
            values = {name: forecast.quantile(variable, level, horizon) for name, forecast in methods.items()}
            columns[f"{NAMES[variable]}, {label}"] = values
    return Table(
        title=f"Tails and medians for {wording.quarter(methods[driver].origin + horizon)}",
        frame=pd.DataFrame(columns).rename(METHOD_LABELS).rename_axis("Method"),
        unit=_UNIT,
        bold_rows=(METHOD_LABELS[driver],),
        source=SOURCE,
        note="The method in bold sizes the scenarios. Pooled is an average of models that also uses the latest "
        "months and changing volatility. The last two are simple benchmarks.",
    )


def _tails_by_horizon(methods: Mapping[str, AtRisk], percentiles: Mapping[str, float]) -> SmallMultiples:
    panels = tuple(
        LineChart(
            title=f"{NAMES[variable]}, {wording.ordinal(percentile)} percentile",
            lines=pd.DataFrame(
                {METHOD_LABELS[name]: methods[name].fan(variable, [percentile])[percentile] for name in _DRAWN}
            ),
            references=(Reference(methods["unconditional"].quantile(variable, percentile, 1), "Unconditional"),),
        )
        for variable, percentile in percentiles.items()
    )
    return SmallMultiples(title="Each tail by horizon", unit=_UNIT, source=SOURCE, panels=panels, columns=3)


def _loadings(attribution: TailAttribution) -> Table:
    used = attribution.loadings.dropna().sort_values("loading", key=abs, ascending=False)
    themes = attribution.loadings.dropna()[["variable", "theme"]].drop_duplicates()
    rows = []
    for variable, theme in themes.itertuples(index=False):
        members = used[(used.variable == variable) & (used.theme == theme)].itertuples()
        weights = "; ".join(f"{row.regressor} {wording.number(row.loading, 2, signed=True)}" for row in members)
        rows.append((NAMES[variable], theme, weights))
    return Table(
        title="Each regressor's loading on its theme",
        frame=pd.DataFrame(rows, columns=["Forecast", "Theme", "Loadings, largest first"]),
        source=SOURCE,
        note="Weights on standardised year-on-year changes. A positive one means that a higher value has been followed "
        "by a higher outcome.",
    )


def _missing_regressors(attribution: TailAttribution) -> list[Caveat]:
    rows = attribution.loadings.query("status != 'used'").drop_duplicates("regressor")
    items = [f"{regressor} ({status})" for regressor, status in zip(rows.regressor, rows.status, strict=True)]
    return [Caveat(f"Regressors of the IMF report that are missing or late: {'; '.join(items)}.")] if items else []
