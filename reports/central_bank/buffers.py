"""The GFECRA and equity buffers, and what can be distributed."""

from collections.abc import Iterator

import pandas as pd

from models.central_bank.appreciation import implied_appreciation_pct
from models.central_bank.assessment import (
    BufferEvidence,
    Depletion,
    GfecraBuffer,
    ReverseStressTest,
    Simulated,
    Surplus,
    Tolerance,
)
from models.central_bank.reverse import FARTHEST_DEVIATIONS
from reports import wording
from reports.central_bank.stress_test import RBN, SOURCE
from reports.parts import (
    BarChart,
    BufferControl,
    Caveat,
    LineChart,
    Paragraph,
    Part,
    Reference,
    Section,
    SmallMultiples,
    Span,
    Subheading,
    Table,
    Words,
    sentences,
)
from reports.wording import count, ordinal, per_cent, rand

_METHODS = {
    "formula": "IMF formula",
    "correlated": "With correlations",
    "historical": "Historical simulation",
    "expected_shortfall": "Expected shortfall",
}
_BY = {
    "formula": "the IMF's formula",
    "correlated": "the IMF's formula with correlations",
    "historical": "historical simulation",
    "expected_shortfall": "expected shortfall",
}
_BASES = {"any_time": "at any time within", "at_horizon": "at the end of"}
_LARGE_RISE_POINTS = 1.0
_AIMS = {"any_time": "to stay positive throughout", "at_horizon": "to be positive at the horizon"}


def _years(tolerance: Tolerance) -> str:
    return count(tolerance.horizon_years, "year")


def gfecra_headlines(buffer: GfecraBuffer) -> dict[str, Words]:
    tolerance = buffer.tolerance
    loss = f"the loss on the reserves over {_years(tolerance)}"
    meaning = f"{loss} that has a {tolerance.percentile:g}% chance of being exceeded"
    if buffer.method == "expected_shortfall":
        meaning = f"the mean of {loss} in the worst {tolerance.percentile:g}% of cases"
    sentence = f"By {_BY[buffer.method]}, on past trends, GFECRA needs {rand(buffer.value)}: {meaning}."
    return {"gfecra_buffer": ("GFECRA buffer by formula", sentence)}


def surplus_headlines(surplus: Surplus) -> dict[str, Words]:
    chosen, tolerance = surplus.chosen, surplus.equity_tolerance
    equity = (
        f"For earnings and bond prices alone the Bank needs equity of {rand(chosen['equity_buffer'])} for at most a "
        f"{tolerance.percentile:g}% chance of "
        f"negative equity {_BASES[surplus.equity_basis]} {_years(tolerance)}. It has {rand(surplus.equity_rbn)}"
        f"{', counting scheduled transfers' if surplus.scheduled_to_equity_rbn else ''}."
    )
    spare = f"GFECRA is {rand(chosen['gfecra_buffer'] - surplus.gfecra_rbn)} short of its buffer: there is no surplus."
    if chosen["distributable_surplus"] > 0:
        spare = (
            f"At the quarter's end GFECRA held {rand(chosen['distributable_surplus'])} more than that buffer. This is "
            "before scheduled transfers and later prices, and is not the amount to pay out."
        )
    return {"equity_buffer": ("Equity buffer", equity), "distributable_surplus": ("Surplus by formula", spare)}


def depletion_headlines(depletion: Depletion) -> dict[str, Words]:
    lasts = f"for {depletion.years:.1f} years"
    if depletion.years >= depletion.cap_years:
        lasts = f"for at least {depletion.cap_years:g} years, the most that is reported"
    sentence = (
        f"Equity of {rand(depletion.equity_rbn)} lasts {lasts}, with inflation at its "
        f"{ordinal(depletion.inflation_percentile)} percentile for a year and the dollar at its "
        f"{ordinal(depletion.fx_percentile)} {'in every year' if depletion.fx_path == 'chained' else 'throughout'}."
    )
    return {"years_to_depletion": ("Years to deplete equity", sentence)}


def section(
    buffer: GfecraBuffer,
    surplus: Surplus,
    simulated: Simulated,
    depletion: Depletion | None,
    reverse: ReverseStressTest,
    evidence: BufferEvidence,
) -> Section:
    """The surplus, each buffer with its tests, the reverse stress test, and the case for a stronger rand."""
    control = BufferControl(
        title="The surplus by formula",
        gfecra_balance=surplus.gfecra_rbn,
        equity=surplus.equity_rbn,
        grid=surplus.grid.reset_index(),
        percentile=surplus.tolerance.percentile,
        horizon_years=surplus.tolerance.horizon_years,
        note=f"The surplus is GFECRA less its buffer, before the {rand(surplus.scheduled_rbn)} of scheduled transfers "
        "and any top-up of equity. Here one horizon sets both buffers: the headline GFECRA buffer is at "
        f"{_years(surplus.tolerance)}, and the headline equity buffer at {_years(surplus.equity_tolerance)}.",
    )
    parts = (
        Paragraph(sentences(gfecra_headlines(buffer), dict(reversed(surplus_headlines(surplus).items())))),
        control,
        *_gfecra(buffer, surplus, evidence),
        *_equity(surplus, simulated, evidence),
        *(_depletion(depletion) if depletion else ()),
        *(_reverse(reverse) if reverse.cases else ()),
        *_stronger_rand(evidence),
    )
    return Section("buffers", "The IMF's buffers", parts)


def _grid(values: pd.Series) -> pd.DataFrame:
    """Percentiles down and horizons across."""
    table = values.unstack("horizon_years").rename(columns=lambda years: count(years, "year").capitalize())
    return table.rename(index=lambda level: f"{level:g}%").rename_axis(index="Chance", columns=None)


def _gfecra(buffer: GfecraBuffer, surplus: Surplus, evidence: BufferEvidence) -> Iterator[Part]:
    tolerance, exposures = buffer.tolerance, buffer.exposures
    by_method, worst = buffer.grid.loc[tolerance.cell].dropna(), evidence.past_losses
    gold_share = per_cent(100 * exposures["gold"] / exposures.sum(), 0)
    yield Subheading("The GFECRA buffer")
    yield Paragraph(
        f"GFECRA is exposed to {rand(exposures.sum())} of reserves, {gold_share} of it gold. "
        f"The methods put the buffer between {rand(by_method.min())} and {rand(by_method.max())}. All "
        f"count on the trend in prices since {buffer.prices.index[1].year} going on; without it the buffer is "
        f"{rand(evidence.variants['No trend in prices'])}."
    )
    held = (Reference(surplus.gfecra_rbn, "GFECRA"),)
    bars = {"By method": by_method.rename(_METHODS), f"{_METHODS[buffer.method]}, by choice of data": evidence.variants}
    yield SmallMultiples(
        title=f"The {tolerance.percentile:g}% buffer over {_years(tolerance)} depends on how it is measured",
        unit=RBN,
        source=SOURCE,
        columns=1,
        share_y=True,
        panels=tuple(
            BarChart(title=title, bars=values.to_frame("Buffer"), horizontal=True, digits=0, references=held)
            for title, values in bars.items()
        ),
    )
    if worst.empty:
        return
    yield LineChart(
        title=f"Today's reserves would have lost {rand(worst.max())} at worst, to {wording.month(worst.idxmax())}",
        unit=f"R billion lost over the previous {_years(tolerance)}",
        source=SOURCE,
        lines=worst.clip(lower=0).to_frame("Loss"),
        references=(Reference(buffer.value, "Buffer"),),
        note="Gains are shown as zero.",
    )
    record = evidence.breaches.set_index(["horizon_years", "percentile"]).sort_index().loc[[tolerance.cell]]
    shares = record.pivot(index="method", columns="sample", values="breached_pct")
    shares = shares.rename(columns={"full": "Breached, with hindsight", "real_time": "Breached, in real time"})
    yield Table(
        title=f"How often each {tolerance.percentile:g}% buffer would have been breached",
        frame=by_method.to_frame("Buffer").join(shares).rename(index=_METHODS).rename_axis("Method"),
        units={"Buffer": RBN, **dict.fromkeys(shares.columns, "% of windows")},
        digits={"Buffer": 0},
        source=SOURCE,
        note="Windows start every month and overlap, so one episode breaches many. In real time the buffer is set each "
        "year from earlier prices, once there are ten years of them.",
    )


def _equity(surplus: Surplus, simulated: Simulated, evidence: BufferEvidence) -> Iterator[Part]:
    cells = evidence.fresh_draws.set_index(["basis", "horizon_years", "percentile"]).sort_index()
    chosen = cells.loc[(surplus.equity_basis, *surplus.equity_tolerance.cell)]
    yield Subheading("The equity buffer")
    yield Paragraph(
        f"Solved on {simulated.result.paths:,} paths with no further help from GFECRA, the buffer is "
        f"{rand(chosen['value'])}, with a Monte Carlo error of {rand(chosen['standard_error'])}. Opened with that "
        f"equity and run on fresh paths, the Bank fell below zero on {per_cent(chosen['breached_pct'])} of them. "
        "Equity that is paid out is replaced by reserves that bear interest, and the solution allows for that."
    )
    in_use, other = cells.loc[surplus.equity_basis], next(basis for basis in _BASES if basis != surplus.equity_basis)
    yield Table(
        title=f"Opening equity needed {_AIMS[surplus.equity_basis]}",
        frame=_grid(in_use["value"]),
        unit=RBN,
        source=SOURCE,
        note=f"Monte Carlo errors are at most {rand(in_use['standard_error'].max())}. The equity needed {_AIMS[other]} "
        f"differs by at most {rand((cells.loc[other, 'value'] - in_use['value']).abs().max())}."
        + " A negative amount is a deficit that profits would make good."
        * bool(in_use["value"].min() < 0),
    )
    yield Caveat("The equity buffer covers earnings and bond prices. The capital needed adds the Bank's other risks.")


def _depletion(depletion: Depletion) -> Iterator[Part]:
    yield Paragraph(sentences(depletion_headlines(depletion)), lead="Years to depletion.")
    ways = {"final_year": "Last year's slope", "average": "Average slope"}
    wide = depletion.grid.pivot(index="inflation_percentile", columns="fx_percentile", values=list(ways)).iloc[::-1]
    names = [f"{ways[way]}, dollar at {ordinal(level)}" for way, level in wide.columns]
    yield Table(
        title="Years until equity reaches zero",
        frame=wide.set_axis(names, axis=1).rename(index=ordinal).rename_axis("Inflation percentile"),
        unit="Years",
        source=SOURCE,
        note=f"Past the projection, equity follows a straight line. {depletion.cap_years:g} means at least that long.",
    )


def _loss_on_bonds(path: pd.DataFrame) -> str:
    """Means hide a late rise in yields, which can cost more than the earnings lost."""
    yields, dollar = path["foreign_yield_pct"], path["rand_per_usd"]
    if (rise := yields.iloc[-1] - yields.min()) < _LARGE_RISE_POINTS:
        return ""
    return (
        f"; that yield ends {wording.points(rise)} above its low, which cuts the price of the reserves' bonds, with "
        f"the dollar at R{dollar.iloc[-1]:.2f}"
    )


def _reverse(reverse: ReverseStressTest) -> Iterator[Part]:
    rows, sentences = reverse.summary().set_index("case"), []
    for case in reverse.cases:
        row, what = rows.loc[case.name], f"{case.label} ({rand(case.amount_rbn)})"
        if case.found is None:
            sentences.append(f"{what}: no path was found within {FARTHEST_DEVIATIONS:g} standard deviations.")
        elif case.found.deviations == 0:
            sentences.append(f"{what}: the base scenario itself uses it up, in {count(row['quarters'], 'quarter')}.")
        else:
            cause = f"the dollar goes to R{case.found.path['rand_per_usd'].iloc[-1]:.2f}"
            if "equity" in case.found.path:
                cause = (
                    f"the reserves yield {per_cent(row['foreign_yield_pct'])} on average, against a policy rate of "
                    f"{per_cent(row['policy_rate_pct'])}{_loss_on_bonds(case.found.path)}"
                )
            sentences.append(f"{what}: over {count(row['quarters'], 'quarter')}, {cause}.")
    yield Subheading("What it would take to exhaust them")
    yield Paragraph(" ".join(sentences), lead="The most plausible paths.")
    columns = {
        "deviations": ("Distance", "std. deviations"),
        "chance_pct": ("Chance", "%"),
        "rand_per_usd_change": ("Dollar in rand", "% change"),
        "gold_usd_change": ("Gold in dollars", "% change"),
        "inflation_pct": ("Inflation", "mean %"),
        "policy_rate_pct": ("Policy rate", "mean %"),
        "foreign_yield_pct": ("Foreign yield", "mean %"),
    }
    frame = rows[list(columns)].astype(float).set_axis([name for name, _ in columns.values()], axis=1)
    frame["Chance"] = [
        "–" if pd.isna(value) else "<0.1" if value < 0.1 else wording.number(value) for value in frame["Chance"]
    ]
    yield Table(
        title="The reverse stress test",
        frame=frame.set_axis(pd.Index([case.label for case in reverse.cases], name="Exhausted")),
        units=dict(columns.values()),
        source=SOURCE,
        note="The chance is of being exhausted in that path's last quarter, with normal shocks around the base. "
        "Both losses of GFECRA are from today's balance, with no transfer on the way. The formula's buffer counts on "
        "past trends, so its chance here is not its percentile.",
    )


def _stronger_rand(evidence: BufferEvidence) -> Iterator[Part]:
    episodes, months = evidence.episodes, evidence.rand_and_inflation
    yield Subheading("Can the rand strengthen that much?")
    text = (
        f"Since {months.index[0].year} there {'has' if len(episodes) == 1 else 'have'} been "
        f"{count(len(episodes), 'episode')} of a stronger rand together with inflation above "
        f"{per_cent(evidence.high_inflation_pct)}, the Bank's worst combination. "
    )
    if regression := evidence.regression:
        dollar, spread = evidence.assumed_falls_pct
        gain = implied_appreciation_pct(regression.coefficients["estimate"], dollar, spread)
        text += (
            f"On daily data from {wording.month(regression.sample[0])}, falls of {dollar:g}% in the dollar index and "
            f"{spread:g}% in South Africa's CDS spread would raise the rand by {per_cent(gain, 0)}."
        )
    else:
        text += f"The effect of the dollar and of country risk is not estimated: {evidence.regression_absent}"
    yield Paragraph(text.removesuffix(".") + ".")
    yield LineChart(
        title="When a stronger rand met high inflation",
        unit="Per cent over twelve months",
        source=SOURCE,
        lines=months.rename(columns={"rand": "Rand per dollar", "inflation": "Inflation"}),
        spans=tuple(Span(episode.start, episode.end + 1, "Both at once") for episode in episodes.itertuples()),
        references=(Reference(0),),
    )
    if regression:
        names = {"constant": "Constant", "dollar_index": "Dollar index", "cds": "CDS spread"}
        frame = regression.coefficients.rename(index=names).set_axis(["Estimate", "Standard error"], axis=1)
        yield Table(
            title="Daily per cent change in dollars per rand",
            frame=frame.rename_axis("Per cent change in"),
            digits=3,
            source="Federal Reserve; CDS data supplied by the user; zarisk",
            note=f"{regression.days:,} days; adjusted R² {regression.adjusted_r_squared:.2f}; Durbin–Watson "
            f"{regression.durbin_watson:.2f}.",
        )
