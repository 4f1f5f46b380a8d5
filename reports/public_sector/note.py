"""The two-page decision note. It is for a governor: no test statistic, and amounts in steps of R5 billion."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.central_bank.assessment import Simulated
from models.central_bank.exposure import Opening
from models.central_bank.verdict import Verdict
from models.economy.drivers import DOLLAR, GOLD
from models.public_sector.capital import Capital
from models.public_sector.decision import Decision
from models.public_sector.evidence import MOST_IMPORTANT, DecisionEvidence
from reports.central_bank.stress_test import balance_fan
from reports.parts import Bullets, HeatMap, KeyFigures, Paragraph, Part, Section, Subheading
from reports.public_sector.pages import ASSUMPTIONS, risk
from reports.wording import chance, count, day, listing, period_end, rand

KEY, CHANGES = "note", "What changed"
_STEP_RBN = 5


def _rounded(billions: float) -> float:
    return _STEP_RBN * round(billions / _STEP_RBN)


def about(billions: float) -> str:
    return rand(_rounded(billions), 0)


def _payable(billions: float) -> str:
    """Rounded down, so that the amount named is itself safe."""
    return rand(_STEP_RBN * math.floor(billions / _STEP_RBN) or math.floor(billions), 0) if billions >= 1 else "nothing"


def note(
    opening: Opening,
    decision: Decision,
    evidence: DecisionEvidence,
    capital: Capital,
    simulated: Simulated,
    verdict: Verdict,
) -> Section:
    """The edition adds what changed, under the heading `CHANGES`."""
    latest = decision.latest
    beyond = f" beyond the {rand(latest.to_come_rbn, 0)} already scheduled" if latest.to_come_rbn else ""
    amount = _payable(decision.safe_rbn)
    title = f"Pay out nothing{beyond}" if amount == "nothing" else f"Up to {amount} can be paid out{beyond}"
    parts = (
        _key_figures(decision, evidence, capital, verdict),
        *_reasons(decision, capital, simulated),
        balance_fan(opening, simulated, "gfecra", "GFECRA moves with the rand and gold, by far more than any payment"),
        Subheading(CHANGES),
        Subheading("What would change the advice"),
        Bullets(tuple(_triggers(decision, evidence))),
        price_map(decision, evidence),
    )
    return Section(KEY, title, parts)


def _key_figures(decision: Decision, evidence: DecisionEvidence, capital: Capital, verdict: Verdict) -> KeyFigures:
    low, high = (
        _payable(amount) if _rounded(amount) >= 0 else f"{about(-amount)} short" for amount in evidence.range_rbn
    )
    span = f"From {low} to {high}" if low != high else "The same"
    kept = chance(verdict.paths.loc["scheduled_only", "insolvency_chance_pct"])
    insolvent = chance(verdict.insolvency_chance_pct)
    return KeyFigures(
        (
            (
                "Recommended distribution",
                _payable(decision.safe_rbn).replace("nothing", "Nothing"),
                f"{span} on other plausible assumptions.",
            ),
            (
                "Capital needed",
                about(capital.needed_rbn),
                f"Before any further payout. The Bank holds about {about(capital.held_rbn)}.",
            ),
            (
                "Chance of policy insolvency",
                insolvent,
                f"That the Bank makes a loss on average to {verdict.end.year}"
                + (f", paying out each year; {kept} if it does not." if kept != insolvent else "."),
            ),
        )
    )


def _reasons(decision: Decision, capital: Capital, simulated: Simulated) -> Iterator[Part]:
    latest, limits, tolerance = decision.latest, decision.limits, decision.tolerance
    # So that the rounded figures add up.
    left = _rounded(limits["gfecra"])
    kept = _rounded(latest.value_rbn) - _rounded(latest.to_come_rbn) - left
    promised = f", and {about(latest.to_come_rbn)} is already promised" * bool(latest.to_come_rbn)
    outcome = f"That leaves about {rand(left, 0)}." if left > 0 else "That leaves next to nothing."
    outcome = f"That leaves it about {rand(-left, 0)} short." if left < 0 else outcome
    if limits["gfecra"] < 0:
        who = (
            "The promised transfers already breach the tolerance"
            if latest.to_come_rbn
            else "It already breaches the tolerance"
        )
        outcome += f" {who}: the chance is {chance(decision.chances_pct['gfecra'])}."
        if 0 < -left <= latest.to_come_rbn:
            horizon = period_end(latest.today + 4 * tolerance.gfecra_years)
            outcome += (
                f" Deferring about {rand(-left, 0)} of them beyond {horizon} "
                f"would bring it back to about {tolerance.chance_pct:g}%."
            )
    band = f", give or take {about(latest.band_rbn)}" * bool(_rounded(latest.band_rbn))
    late = latest.prices[latest.prices["late"]]
    held = f" ({listing(late.index)}: {day(late['date'].min())})" if len(late) else ""
    yield Paragraph(
        f"At the prices of {day(latest.date)}{held}, GFECRA, the Treasury's gains on the gold and currency reserves, "
        f"holds about {about(latest.value_rbn)}{band}. It must keep about {about(kept)} to hold the chance that it "
        f"turns negative within {count(tolerance.gfecra_years, 'year')} to {tolerance.chance_pct:g}%{promised}. "
        f"{outcome}",
        lead="Why.",
    )
    spare = "enough, so capital does not limit the payment"
    if decision.binding == "equity":
        spare = "too little for any payment" if limits["equity"] <= 0 else "what limits the payment"
    elif capital.held_rbn < capital.needed_rbn:
        spare = "too little as well"
    yield Paragraph(
        "Money paid out ends up in banks' reserves, on which the Bank pays interest. Its equity must cover that, "
        f"losses on bonds and a banking crisis. What it holds is {spare}.",
        lead="Capital.",
    )
    negative = simulated.result.chance_negative.query("basis == 'any_time' and variable == 'gfecra'")
    last = negative[negative["policy"] == "scheduled_only"].iloc[-1]
    yield Paragraph(
        f"Even with no further payout, the chance that GFECRA is negative at some time by {period_end(last['period'])} "
        f"is {chance(last['chance_pct'])}. The government would then owe the Bank the deficit.",
        lead="Further ahead.",
    )


def _kept_rbn(decision: Decision) -> float:
    return decision.limits["available"] - decision.limits["gfecra"]


def _break_even(amounts: pd.Series) -> float | None:
    """The price at which the safe amount passes zero, if it does so on the map."""
    amounts = amounts.sort_index()
    passes = amounts.iloc[0] < 0 < amounts.iloc[-1] and amounts.is_monotonic_increasing
    return float(np.interp(0, amounts, amounts.index)) if passes else None


def _triggers(decision: Decision, evidence: DecisionEvidence) -> Iterator[str]:
    grid, prices = evidence.by_prices, decision.latest.prices["rand"]
    dollar, gold = _break_even(grid.iloc[len(grid) // 2]), _break_even(grid.iloc[:, grid.shape[1] // 2])
    side, then = ("below", "nothing would be safe") if decision.safe_rbn else ("above", "a payment would be safe")
    moves = [f"the dollar {side} R{dollar:.1f}0 (now R{prices[DOLLAR]:.2f})"] if dollar else []
    moves += (
        [f"gold {side} ${round(gold, -2):,.0f} (now ${round(prices[GOLD] / prices[DOLLAR], -2):,.0f})"] if gold else []
    )
    yield f"With {' or '.join(moves)}, {then}." if moves else "No move in one price on the map below would change it."
    others = decision.safe_by_tolerance.drop(decision.tolerance.chance_pct).sort_index()
    if len(others):
        amounts = (f"{_payable(others[level])} at {level:g}%" for level in dict.fromkeys(others.index[[0, -1]]))
        yield f"Another tolerance than {decision.tolerance.chance_pct:g}% would allow {listing(amounts)}."
    most = listing(ASSUMPTIONS[name][0] for name in evidence.sensitivity.index[:MOST_IMPORTANT])
    yield f"The assumptions that matter most are {most}."


def price_map(decision: Decision, evidence: DecisionEvidence) -> HeatMap:
    grid = evidence.by_prices
    cells = (_STEP_RBN * np.floor(grid / _STEP_RBN)).clip(lower=0)
    cells = cells.rename(index=lambda usd: f"{round(usd, -1):,.0f}", columns="{:.2f}".format)
    return HeatMap(
        title="The safe amount if the rand and gold moved today",
        unit="R billion",
        source="zarisk",
        note=f"Beyond the transfers already scheduled, before the chance that {risk(decision, 'gfecra')} passes "
        f"{decision.tolerance.chance_pct:g}% or capital runs short.",
        cells=cells.rename_axis(index="Gold, dollars an ounce", columns="Rand per dollar"),
        marked=(cells.index[len(cells) // 2], cells.columns[cells.shape[1] // 2]),
        marked_label="Today",
    )


def what_changed(since: str, old: Decision, new: Decision, advised_rbn: float) -> Paragraph:
    """`advised_rbn` is the recommendation that readers saw then."""
    was, now = _payable(advised_rbn), _payable(new.safe_rbn)
    sentences = [f"In {since} the answer was {was}; it is {'still' if was == now else 'now'} {now}."]
    moves = {
        "GFECRA": new.latest.value_rbn - old.latest.value_rbn,
        "the transfers still to come": new.latest.to_come_rbn - old.latest.to_come_rbn,
        "what GFECRA must keep against losses": _kept_rbn(new) - _kept_rbn(old),
    }
    moved = [
        f"{name} {'rose' if change > 0 else 'fell'} by about {about(abs(change))}"
        for name, change in moves.items()
        if _rounded(change)
    ]
    before, after = (each.latest.prices["rand"] for each in (old, new))
    gold_pct = 100 * (after[GOLD] / after[DOLLAR] / (before[GOLD] / before[DOLLAR]) - 1)
    sentences.append(
        f"The dollar went from R{before[DOLLAR]:.2f} to R{after[DOLLAR]:.2f}, and gold "
        f"{'rose' if gold_pct >= 0 else 'fell'} {abs(gold_pct):.0f}% in dollars."
    )
    if moved:
        sentences.append(f"Over that time {listing(moved)}.")
    if "equity" in (old.binding, new.binding):
        bearable = (_payable(each.limits["equity"]) for each in (old, new))
        sentences.append("The most that capital allows went from {} to {}.".format(*bearable))
    return Paragraph(" ".join(sentences))
