"""The report's pages on the decision: how much of GFECRA to pay out."""

from collections.abc import Iterator

import pandas as pd

from models.public_sector.capital import Capital
from models.public_sector.decision import Decision
from models.public_sector.distribution import Distributions
from models.public_sector.evidence import MOST_IMPORTANT, DecisionEvidence
from models.public_sector.rules import RuleComparison
from models.shared.scoring import FAN_PERCENTILES
from reports import parts
from reports.parts import Paragraph, Part, Reference, Subheading, Table, Words
from reports.public_sector.capital import capital_parts, rule_parts
from reports.wording import count, day, listing, per_cent, period, quarter, rand

_SOURCE = "SARB; zarisk"
_NAMES = {"gfecra": "GFECRA", "equity": "equity"}
ASSUMPTIONS = {
    "rand_trend": ("the dollar's trend in rand", "{:g}% a year"),
    "gold_trend": ("gold's trend", "{:g}% a year"),
    "volatility": ("the size of shocks", "{:g}%"),
    "pass_through": ("the share of revaluation that reaches GFECRA", "{:g}"),
    "foreign_yield": ("the yield on the reserves", "{:g} point"),
    "policy_rate": ("the policy rate", "{:g} point"),
}


def risk(decision: Decision, balance: str) -> str:
    tolerance = decision.tolerance
    years = count(tolerance.gfecra_years if balance == "gfecra" else tolerance.equity_years, "year")
    at_end = balance == "equity" and tolerance.equity_basis == "at_horizon"
    return f"{_NAMES[balance]} {'is negative after' if at_end else 'turns negative within'} {years}"


def headlines(decision: Decision) -> dict[str, Words]:
    return {"safe_distribution": ("Recommended distribution", finding(decision))}


def finding(decision: Decision) -> str:
    accepted, scheduled = f"{decision.tolerance.chance_pct:g}%", decision.latest.to_come_rbn
    beyond = f" beyond the {rand(scheduled, 0)} already scheduled" if scheduled else ""
    if decision.binding == "available" or decision.limits["available"] <= 0:
        if decision.safe_rbn > 0:
            return f"All that GFECRA holds{beyond}, {rand(decision.safe_rbn, 0)}, can go to the Treasury."
        return f"Pay out nothing: GFECRA holds nothing{beyond}."
    feared = risk(decision, decision.binding)
    if decision.safe_rbn > 0:
        amount = rand(decision.safe_rbn, 0)
        return f"Up to {amount}{beyond} can go to the Treasury before the chance that {feared} passes {accepted}."
    now = per_cent(decision.chances_pct[decision.binding])
    return f"Pay out nothing{beyond}: the chance that {feared} is already {now}, against {accepted} accepted."


def bridge_chart(evidence: DecisionEvidence) -> parts.WaterfallChart:
    steps = evidence.bridge.set_index("label")["value"]
    return parts.WaterfallChart(
        title="From the IMF's formula to the safe amount",
        unit="R billion",
        source=_SOURCE,
        start=float(steps.iloc[0]),
        steps=steps.iloc[1:],
        start_label=str(steps.index[0]),
        end_label="Safe amount" if evidence.before_floor_rbn >= 0 else "Shortfall, so nothing is safe",
        digits=0,
    )


def section(decision: Decision, evidence: DecisionEvidence, capital: Capital, rules: RuleComparison) -> parts.Section:
    return parts.Section(
        "public_balance_sheet",
        "How much can be paid out",
        (
            Paragraph(f"{finding(decision)} {_start(decision)}"),
            Paragraph(_against_the_formula(evidence), lead="Why the IMF's formula differs."),
            bridge_chart(evidence),
            *_range(decision, evidence),
            Table(
                title="The safe distribution at each tolerance",
                frame=decision.safe_by_tolerance.rename(index="{:g}%".format)
                .to_frame("Safe distribution")
                .T.rename_axis(index="Accepted chance of a negative balance", columns=None),
                unit="R billion",
                digits=0,
            ),
            *capital_parts(capital),
            *rule_parts(rules),
        ),
    )


def options_section(decision: Decision, options: Distributions) -> parts.Section:
    contents = (*_gains(options, decision), _chances_chart(decision, options))
    return parts.Section("distribution_options", "What a distribution gains", contents)


def _start(decision: Decision) -> str:
    latest, limits = decision.latest, decision.limits
    bearable = f"The Bank's capital could bear the interest on {rand(limits['equity'], 0)} over its horizon."
    if limits["equity"] >= max(limits["available"], 0):
        bearable = "The Bank's capital does not limit the payment."
    elif limits["equity"] <= 0:
        bearable = "The Bank's capital is too thin to bear the interest on any payment."
    return (
        f"The decision starts from GFECRA of {rand(latest.value_rbn, 0)} at the prices of {day(latest.date)}, of which "
        f"{rand(limits['available'] - limits['gfecra'], 0)} is needed against losses. {bearable}"
    )


def _against_the_formula(evidence: DecisionEvidence) -> str:
    steps = evidence.bridge.set_index("step")["value"]
    return (
        f"The formula leaves a surplus of {rand(steps.iloc[0], 0)}. It looks at one date, from the last quarter's end, "
        "before any scheduled transfer, and it counts on past trends in the rand prices of gold and currencies going "
        f"on. On the baseline's prices it gives {rand(abs(steps['trend']), 0)} "
        f"{'less' if steps['trend'] < 0 else 'more'}. The chart shows every step."
    )


def _range(decision: Decision, evidence: DecisionEvidence) -> Iterator[Part]:
    table, (low, high) = evidence.sensitivity, evidence.range_rbn
    most = listing(ASSUMPTIONS[name][0] for name in table.index[:MOST_IMPORTANT])
    fresh = evidence.fresh.loc[decision.binding if decision.binding in _NAMES else "gfecra"]
    ends = (rand(amount, 0) if amount >= 0 else f"a shortfall of {rand(-amount, 0)}" for amount in (low, high))
    span = "ranges from {} to {}".format(*ends)
    yield Subheading("How sure the answer is")
    yield Paragraph(
        f"Over the assumptions that matter most ({most}), the safe amount {span}. Its simulation error, on "
        f"{count(decision.paths, 'path')}, is {rand(decision.standard_error_rbn, 0)}. On fresh paths the chance of "
        f"{per_cent(fresh['solved'])} came out as {per_cent(fresh['fresh'])}."
    )
    labels = [ASSUMPTIONS[name] for name in table.index]
    frame = pd.DataFrame(
        {
            "Moved by": [size.format(change) for (_, size), change in zip(labels, table["change"], strict=True)],
            "If lower": table["lower"].to_numpy(),
            "If higher": table["higher"].to_numpy(),
        },
        pd.Index([label[0].upper() + label[1:] for label, _ in labels], name="Assumption"),
    )
    note = f"With none moved it is {rand(decision.before_floor_rbn, 0)}. A negative amount is a shortfall."
    yield Table(title="The safe amount with one assumption moved", frame=frame, unit="R billion", digits=0, note=note)


def _chances_chart(decision: Decision, result: Distributions) -> parts.LineChart:
    labels = {f"{balance}_negative_pct": risk(decision, balance) for balance in _NAMES}
    lines = result.options[list(labels)].rename(
        columns={key: text[0].upper() + text[1:] for key, text in labels.items()}
    )
    amount = decision.safe_rbn
    safe = (Reference(amount, f"Safe: {rand(amount, 0)}", vertical=True),) if amount else ()
    return parts.LineChart(
        title="The chance of a negative balance, by size of distribution",
        unit="Per cent",
        x_label=f"Paid to the Treasury in {quarter(decision.paid_in)}, R billion",
        source=_SOURCE,
        lines=lines,
        references=(Reference(decision.tolerance.chance_pct, "Tolerance"), *safe),
    )


def _gains(result: Distributions, decision: Decision) -> Iterator[Part]:
    options, safe_rbn, tolerance = result.options, decision.safe_rbn, decision.tolerance
    further = "a further " * bool(decision.latest.to_come_rbn)
    shown = safe_rbn or float(options.index[min(1, len(options) - 1)])
    row, year = options.loc[shown], result.debt_fans.index[-1][1]
    median_debt = result.debt_fans[50].xs(year, level="fiscal_year")
    net = row["net_saving_rbn"]
    yield Paragraph(
        f"Paying {further}{rand(shown, 0)} lowers debt at the end of {period(year)} from {per_cent(median_debt[0.0])} "
        f"to {per_cent(median_debt[shown])} of GDP. By borrowing less at {per_cent(result.avoided_yield_pct)}, the "
        f"Treasury saves {rand(row['treasury_saves_rbn'])} of interest a year, with compounding. But the money "
        f"ends up in banks' reserves, on which the Bank pays {rand(row['bank_pays_rbn'])} a year more, so together "
        f"they {'save' if net >= 0 else 'lose'} {rand(abs(net))}. In effect a fixed-rate bond has become overnight "
        f"debt, and the saving rests on the baseline's gap between the two rates. The Treasury is assumed to "
        "borrow less, not to spend more."
    )
    columns = {
        "GFECRA negative": (options["gfecra_negative_pct"], f"% chance in {count(tolerance.gfecra_years, 'year')}"),
        "Equity negative": (options["equity_negative_pct"], f"% chance in {count(tolerance.equity_years, 'year')}"),
        "Either": (options["either_negative_pct"], "chance, %"),
        f"Median debt, {period(year)}": (median_debt, "% of GDP"),
        "Treasury saves": (options["treasury_saves_rbn"], "R billion a year"),
        "Bank pays": (options["bank_pays_rbn"], "R billion a year"),
        "Net saving": (options["net_saving_rbn"], "R billion a year"),
    }

    def label(amount: float) -> str:
        return (
            ("Scheduled only" if further else "None")
            if not amount
            else f"{rand(amount, 0)}{' (safe)' if amount == safe_rbn else ''}"
        )

    yield Table(
        title="Distributions compared on the same paths",
        frame=pd.DataFrame({name: values for name, (values, _) in columns.items()})
        .rename(index=label)
        .rename_axis("Distribution"),
        units={name: unit for name, (_, unit) in columns.items()},
        bold_rows=(label(safe_rbn),),
    )
    largest = float(options.index[-1])
    for title, fans, note in (
        ("Government debt", result.debt_fans, ""),
        (
            "Consolidated interest cost",
            result.interest_fans,
            "The Treasury's interest and the Bank's, less the Bank's rand income and what the two pay each other.",
        ),
    ):
        if len(fans):
            medians = {f"Median with {rand(largest, 0)}": largest, "Median with none": 0.0}
            yield parts.FanChart(
                title=f"{title} after a distribution of {rand(shown, 0)}",
                unit="Per cent of GDP",
                source=_SOURCE,
                note=note,
                percentiles=fans.loc[shown, list(FAN_PERCENTILES)],
                paths=pd.DataFrame({name: fans.loc[amount, 50] for name, amount in medians.items() if amount != shown}),
            )
