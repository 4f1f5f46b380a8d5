"""GFECRA today, what moves it, and the record of its fan."""

from collections.abc import Iterator

import pandas as pd

from models.central_bank.exposure import Opening
from models.central_bank.latest import BAND_PCT, LatestGfecra
from models.economy.drivers import DOLLAR, GOLD
from models.shared.track_record import TrackRecord
from reports.parts import LineChart, Paragraph, Part, Subheading, Table, Words
from reports.wording import count, day, listing, month, per_cent, rand


def latest_headlines(latest: LatestGfecra) -> dict[str, Words]:
    published = (
        f"The last published balance of GFECRA is {rand(latest.published_rbn)}, for {month(latest.published_month)}."
    )
    since = sum(payment.total_rbn for payment in latest.made if payment.month > latest.start_month)
    notes = [f"give or take {rand(latest.band_rbn, 0)} ({BAND_PCT}% band)"] * (latest.band_rbn >= 0.5)
    notes += [f"after {rand(since, 0)} of transfers since {month(latest.start_month)}"] * bool(since)
    sentence = ", ".join([f"At the prices of {day(latest.date)}, GFECRA is {rand(latest.value_rbn)}", *notes]) + "."
    for date, late in latest.prices[latest.prices["late"]].groupby("date"):
        names = listing("the dollar" if name == DOLLAR else name for name in late.index)
        sentence += f" The price of {names} is held at that of {day(date)}."
    return {"gfecra_latest": ("GFECRA today", sentence), "gfecra_published": ("GFECRA, last published", published)}


def payments_seen(latest: LatestGfecra) -> list[str]:
    """Sentences on the transfers made since the balance sheet."""
    return [
        f"{rand(payment.total_rbn)} is taken as paid in {month(payment.month)}"
        + ", when GFECRA fell by that much more than prices explain"
        * any(i.month == payment.month for i in latest.inferred)
        + "."
        for payment in latest.made
    ]


def exposure_parts(opening: Opening) -> Iterator[Part]:
    fit, held = opening.fit, opening.exposures
    net = held["reserves"] - held["deposits"] - held["hedged"]
    shares = listing(
        f"{code} {per_cent(share, 0)}" for code, share in (100 * net.drop(GOLD) / net.drop(GOLD).sum()).items()
    )
    estimated = ["that share"] * fit.pass_through_estimated + ["the split by currency"] * fit.shares_estimated
    basis = (
        "Both are assumptions" + ", since too few monthly balances are published to estimate them." * fit.months.empty
    )
    if estimated:
        basis = f"The last {len(fit.months)} monthly changes are used to estimate {listing(estimated)}."
    yield Subheading("What moves GFECRA")
    yield Paragraph(
        f"GFECRA takes all of the revaluation of gold, and {per_cent(100 * opening.pass_through, 0)} of that of "
        f"currencies net of the government's deposits; SDRs that are owed are the likely reason for the rest. The "
        f"currencies are {shares}. {basis.removesuffix('.')}."
    )
    if len(fit.months):
        errors = fit.errors_rbn.loc[1]
        months = fit.months.reindex(pd.period_range(fit.months.index[0], fit.months.index[-1]))
        yield LineChart(
            title=f"Prices explain a month's change to within {rand(errors['carried'])}",
            unit="Change in GFECRA over the month, R billion",
            source="SARB; zarisk",
            lines=months.set_axis(["Published", "From prices"], axis=1),
            note=f"Root mean square, on the months fitted; taking no change misses by {rand(errors['unchanged'])}. "
            f"Over three months prices miss by {rand(fit.errors_rbn.loc[3, 'carried'])}. "
            "Months with a transfer are left out.",
        )


def record_table(record: TrackRecord) -> Table:
    scores = record.scores.set_index("horizon").rename(index=lambda ahead: count(ahead, "quarter").capitalize())
    columns = {"origins": "Fans", "coverage_90": "Inside the 90% band", "below_5": "Below it", "above_95": "Above it"}
    return Table(
        title="How GFECRA's fans from past releases came out",
        frame=scores[list(columns)].rename(columns=columns).rename_axis("Ahead"),
        units=dict.fromkeys(list(columns.values())[1:], "%"),
        digits=0,
        note="Given the transfers that followed. The fans overlap, so one episode counts many times.",
    )
