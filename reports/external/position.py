"""The investment position: where it stands, why it moved, and how far the estimate can be trusted."""

import math

import pandas as pd

from models.external.accounts import SIDES, with_totals
from models.external.accuracy import net_errors
from models.external.estimates import Estimates, unpriced_caveat
from models.external.valuation import Valuation
from reports.parts import Band, BarChart, Caveat, LineChart, Paragraph, Part, Reference, Subheading, Table, Words
from reports.wording import count, listing, per_cent, period_end, quarter, rand

SOURCE = "SARB; zarisk"
_SHOWN_YEARS = 15
_RECENT_YEARS = 10
_LIKELY_PCT = 75
_CLASSES = {
    "direct": "Direct investment",
    "portfolio_equity": "Portfolio equity",
    "portfolio_debt": "Portfolio debt",
    "derivatives": "Derivatives",
    "other": "Loans and deposits",
    "reserves": "Reserves",
    "total": "Total",
}
_CAUSES = {"flow": "Transactions", "exchange_rate": "Exchange rates", "price": "Asset prices", "other": "Other changes"}
_FILES = {
    "tencent": "Tencent's daily closes (TENCENT or 0700.HK)",
    "usd": "the rand's daily rate (EXCX135D or DEXSFUS)",
    "shares_za": "the JSE's index (JSE_ALSI or SPASTT01ZAM661N)",
    "shares_us": "US share prices (DJIA or GEM.DSTKMKTXN.USA)",
    "shares_uk": "UK share prices (FTSE100 or GEM.DSTKMKTXN.GBR)",
    "shares_euro": "German share prices (DAX or GEM.DSTKMKTXN.DEU)",
    "shares_japan": "Japanese share prices (NIKKEI225 or GEM.DSTKMKTXN.JPN)",
    "shares_china": "Chinese share prices (SHANGHAI or GEM.DSTKMKTXN.CHN)",
    "bonds_za": "the long bond yield (KBP2003M)",
    "bonds_us": "the ten-year US yield (DGS10)",
    "gold": "the gold price (GDPL201D)",
}
_METHODS = {
    "market": "Market (used here)",
    "denton": "Denton",
    "chow_lin": "Chow–Lin",
    "linear": "Straight line",
    "paper": "Whitehead (2017)",
}


def position_headlines(result: Estimates) -> dict[str, Words]:
    net, published = result.best.totals["net"], result.last_published
    known = f"{rand(net[published], signed=True)} at the end of {period_end(published)}"
    as_published = f"The net international investment position was {known}, as published."
    sentence = as_published
    if published != net.index[-1]:
        value, error = net.iloc[-1], result.best.error["net"].iloc[-1]
        band = f"{result.best.band_pct:g}% band: {rand(value - error, 0)} to {rand(value + error, 0)}"
        caveat = "some market prices are missing" if result.unpriced(published) else ""
        notes = "; ".join(filter(None, ["" if math.isnan(error) else band, caveat]))
        sentence = (
            f"The net international investment position is estimated at {rand(value, signed=True)} at the end of "
            f"{period_end(net.index[-1])}{f' ({notes})' if notes else ''}. "
            f"The last published figure is {known}.{_narrowing(result)}"
        )
    return {
        "net_iip": ("Net investment position", sentence),
        "net_iip_published": ("Net position, last published", as_published),
    }


def _narrowing(result: Estimates) -> str:
    if result.most_useful_price is None:
        return ""
    name, error = result.most_useful_price
    widths = f"from ±{rand(result.best.error['net'].iloc[-1], 0)} to ±{rand(error, 0)}"
    return f" Ingesting {_FILES[name]} would narrow the band most, {widths}."


def net_position_chart(result: Estimates) -> LineChart:
    best = result.best
    net = best.totals["net"].iloc[-4 * _SHOWN_YEARS :]
    error = best.error["net"].loc[result.last_published :]
    ahead = net.reindex(error.index)
    has_band = len(error) > 1 and error.notna().all()
    return LineChart(
        title=f"South Africa is a net {'creditor' if net.iloc[-1] > 0 else 'debtor'} to the rest of the world",
        unit="Foreign assets less foreign liabilities, R billion",
        source=SOURCE,
        lines=net.to_frame("Net position"),
        markers=net[best.is_published].to_frame("Published by SARB"),
        bands=(Band(ahead - error, ahead + error, f"{best.band_pct:g}% band"),) if has_band else (),
        references=(Reference(0),),
        note="Quarters without a marker are estimates. The band comes from past errors and the missing prices.",
    )


def causes_chart(valuation: Valuation) -> BarChart:
    changes = _by_year(valuation.net_changes).rename(columns=_CAUSES)
    return BarChart(
        title=f"{changes.abs().sum().idxmax()} have moved the net position most",
        unit="Change in the net position, R billion",
        source=SOURCE,
        bars=changes,
        stacked=True,
        lines=changes.sum(axis=1).to_frame("Total change"),
        note="Other changes are what flows and market indices leave unexplained: single companies' prices, "
        f"reclassifications and new survey coverage.{_part_year_note(valuation.net_changes)}",
    )


def accuracy_chart(scores: pd.DataFrame) -> BarChart:
    first = scores.iloc[0]
    return BarChart(
        title="How far each method misses SARB's own quarterly net position",
        unit="Root mean square error, R billion",
        source=SOURCE,
        bars=net_errors(scores).sort_values().rename(_METHODS).to_frame("Error"),
        horizontal=True,
        digits=0,
        note=f"First three quarters of each year, {quarter(first['first'])} to {quarter(first['last'])}. Denton and "
        "Chow–Lin are given the market method's price indices.",
    )


def position_parts(result: Estimates, valuation: Valuation | None, scores: pd.DataFrame | None) -> list[Part]:
    parts: list[Part] = [
        Paragraph(position_headlines(result)["net_iip"][1]),
        net_position_chart(result),
        _table(result),
    ]
    recent = result.accounts.quarters[-1] - 4 * _RECENT_YEARS
    if caveat := unpriced_caveat(result, recent):
        parts.append(Caveat(caveat, warning=True))
    if valuation:
        parts += [Subheading("Why it moved"), _causes(valuation), causes_chart(valuation), *_channels(valuation)]
    parts += [Subheading("How good the estimate is"), _accuracy(result, scores)]
    return parts if scores is None else [*parts, accuracy_chart(scores)]


def _table(result: Estimates) -> Table:
    stocks = with_totals(result.best.stocks)
    columns = {}
    for period in dict.fromkeys([result.last_published, stocks.index[-1]]):
        for side in SIDES:
            status = "published" if result.best.source.loc[period, side] in ("official", "annual") else "estimate"
            columns[f"{side.capitalize()}, {quarter(period)} ({status})"] = stocks.loc[period, side]
    frame = pd.DataFrame(columns).reindex(list(_CLASSES)).rename(_CLASSES).rename_axis("Class")
    return Table(
        title="What is held and owed", frame=frame, unit="R billion", digits=0, bold_rows=("Total",), source=SOURCE
    )


def _causes(valuation: Valuation) -> Paragraph:
    year = valuation.net_changes.iloc[-4:]
    change = year.sum()
    causes = (f"{_CAUSES[cause].lower()} {rand(amount, 0, signed=True)}" for cause, amount in change.items())
    return Paragraph(
        f"In the year to {period_end(year.index[-1])} the net position {'rose' if change.sum() > 0 else 'fell'} by "
        f"{rand(abs(change.sum()), 0)}: {listing(causes)}."
    )


def _channels(valuation: Valuation) -> list[Part]:
    channels = valuation.channels
    by_channel = pd.DataFrame(
        {
            "Valuation channel": channels["return_less_growth"] + channels["return_differential"],
            "Trade channel": channels["trade"],
            "Transfers and errors": channels["transfers_and_errors"],
        }
    )
    real = valuation.returns.xs("real", axis=1, level="measure").dropna().iloc[-4 * _RECENT_YEARS :]
    annual = 100 * ((1 + real / 100).prod() ** (4 / len(real)) - 1)
    years = _by_year(by_channel)
    larger = "valuation" if years["Valuation channel"].abs().sum() > years["Trade channel"].abs().sum() else "trade"
    return [
        Paragraph(
            f"Over the last {count(round(len(real) / 4), 'year')}, with income and capital gains and after inflation, "
            f"foreign assets returned {per_cent(annual['assets'])} a year, and foreigners earned "
            f"{per_cent(annual['liabilities'])} a year on their claims on South Africa."
        ),
        BarChart(
            title=f"The {larger} channel does most of the external adjustment",
            unit="Change in the net position, percentage points of GDP",
            source=SOURCE,
            bars=years,
            stacked=True,
            lines=years.sum(axis=1).to_frame("Total change"),
            note="The valuation channel is income and capital gains on both sides, less the erosion of the ratio by "
            f"growth.{_part_year_note(channels)}",
        ),
    ]


def _accuracy(result: Estimates, scores: pd.DataFrame | None) -> Paragraph:
    record, sentences = result.best.record, []
    if len(record):
        typical = (record**2).mean() ** 0.5
        sentences.append(
            f"Carried a year beyond a published stock, the estimate has missed the next one by about "
            f"{per_cent(typical['assets'])} for assets and {per_cent(typical['liabilities'])} for liabilities "
            f"(root mean square, {count(len(record), 'year')})."
        )
    sentences += _restructurings(result)
    if scores is None:
        sentences.append("None of SARB's own quarterly figures is held against which to score the quarters between.")
    else:
        errors = net_errors(scores)
        sentences.append(
            f"Between year-ends it misses SARB's own quarterly net position by {rand(errors['market'], 0)}, where a "
            f"straight line misses by {rand(errors['linear'], 0)}."
        )
    return Paragraph(" ".join(sentences))


def _restructurings(result: Estimates) -> list[str]:
    if result.lessons is None:
        return ["It cannot see a restructuring that the flows omit."]
    chances = result.lessons.restructuring_pct.iloc[-4 * _RECENT_YEARS :]
    likely = [quarter(period) for period in chances.index[chances > _LIKELY_PCT]]
    found = f"It finds a likely restructuring, which neither flows nor prices explain, in {listing(likely)}."
    return [found] if likely else []


def _by_year(quarterly: pd.DataFrame) -> pd.DataFrame:
    return quarterly.groupby(quarterly.index.asfreq("Y")).sum().iloc[-_RECENT_YEARS - 1 :]


def _part_year_note(quarterly: pd.DataFrame) -> str:
    last = quarterly.index[-1]
    return "" if last.quarter == 4 else f" The last bar is only part of a year: January to {period_end(last)}."
