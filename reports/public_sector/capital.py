"""The capital that the Bank needs, and the rules for paying out."""

from collections.abc import Iterator

import pandas as pd

from models.public_sector.capital import LEFT_OUT, Capital
from models.public_sector.rules import NONE, YEARS, RuleComparison
from reports.parts import Paragraph, Part, ScatterChart, Subheading, Table, Words
from reports.wording import count, listing, number, rand

_RISKS = {
    "earnings": "Earnings",
    "bond_prices": "Prices of bonds and shares",
    "credit_and_last_resort": "Credit and lending of last resort",
    "operational": "Operations",
    "diversification": "They do not all strike at once",
}
_RULES = {"safe": "All that is safe", "smoothed": "Smoothed share", "band": "Band", NONE: "No payout"}


def headlines(capital: Capital) -> dict[str, Words]:
    sentence = (
        f"For all its risks together the Bank needs equity of {rand(capital.needed_rbn, 0)}, which keeps the chance of "
        f"losing it within {count(capital.years, 'year')} to {capital.chance_pct:g}%. Its last balance sheet shows "
        f"{rand(capital.held_rbn, 0)}."
    )
    return {"capital_needed": ("Capital needed", sentence)}


def capital_parts(capital: Capital) -> Iterator[Part]:
    text = headlines(capital)["capital_needed"][1]
    if others := capital.other_risks:
        loan = others.last_resort
        text += (
            f" A banking crisis is given a {others.crisis_chance_pct:g}% chance a year. The Bank then lends "
            f"{rand(loan.lent_rbn, 0)} and loses {rand(loan.lost_rbn, 0)}: {loan.source}."
        )
    yield Subheading("Capital")
    yield Paragraph(f"{text} The figure is for the scheduled transfers alone, and leaves out {listing(LEFT_OUT)}.")
    rows = capital.by_risk.rename(index=_RISKS).set_axis(["Value-at-risk", "Expected shortfall"], axis=1)
    rows.loc["Capital needed"] = rows.sum()
    yield Table(
        title="Equity needed for each risk",
        frame=rows.rename_axis("Risk"),
        unit="R billion",
        digits=0,
        bold_rows=("Capital needed",),
        note=f"Expected shortfall is the mean need in the worst {capital.chance_pct:g}% of cases. The bonds' "
        "maturities "
        "and the chance of a crisis are assumptions.",
    )


def _label(name: str) -> str:
    return _RULES.get(name, f"Yours: {name}")


def _terms(rule: pd.Series) -> str:
    terms = f"{number(rule['share_pct'], 0)}% above {number(rule['keep_pct'], 0)}%"
    if rule["steady_rbn"]:
        terms = f"{rand(rule['steady_rbn'], 0)} above {number(rule['suspend_below_pct'], 0)}%, and {terms}"
    return terms


def rule_parts(found: RuleComparison) -> Iterator[Part]:
    rules = found.rules.set_index("name")
    waterfall, smoothed, none = (rules.loc[name] for name in ("safe", "smoothed", NONE))
    yield Subheading("Rules for the years ahead")
    yield Paragraph(
        f"Over {count(YEARS, 'year')}, paying all that is safe each March gives the Treasury "
        f"{rand(waterfall['payout_rbn'], 0)} a year on average, but nothing in "
        f"{number(waterfall['years_unpaid_pct'], 0)}% "
        f"of years. A smoothed share gives {rand(smoothed['payout_rbn'], 0)}. Even with no payout, GFECRA turns "
        "negative "
        f"at some time on {number(none['gfecra_negative_pct'], 0)}% of paths: the tolerance governs each payment, and "
        "no rule keeps a whole decade within it."
    )
    best = found.best.set_index("name")
    shown = pd.concat([rules.rename(index=_label), best.rename(index=lambda name: f"{_label(name)}, at its best")])
    columns = {
        "payout_rbn": ("Payout", "Rbn a year"),
        "payout_deviation_rbn": ("Varies by", "Rbn"),
        "gfecra_negative_pct": ("GFECRA negative", "chance, %"),
        "recapitalisation_pct": ("Recapitalised", "chance, %"),
        "interest_cost_rbn": ("Interest cost", "Rbn a year"),
    }
    frame = shown[list(columns)].set_axis([name for name, _ in columns.values()], axis=1)
    frame.insert(0, "Pays", ["" if pd.isna(rule["keep_pct"]) else _terms(rule) for _, rule in shown.iterrows()])
    yield Table(
        title=f"Payout rules over {count(YEARS, 'year')}, on the same paths",
        frame=frame.rename_axis("Rule"),
        units=dict(columns.values()),
        digits=0,
        bold_rows=(_label(found.in_force),),
        note="Levels are GFECRA in per cent of the reserves that it bears. At its best, a rule pays the most while "
        f"each payment stays within the {found.chance_pct:g}% tolerance. Interest is the Bank's and the Treasury's "
        "together, against no payout.",
    )
    tried = pd.concat([found.tried, found.rules[found.rules["name"] == NONE]])
    within = tried[tried["is_within_tolerance"]].sort_values("payout_deviation_rbn")
    frontier = within[within["payout_rbn"] >= within["payout_rbn"].cummax()]
    groups = tried["name"].map(_label).where(tried["is_within_tolerance"], "Beyond the tolerance")
    points = pd.DataFrame({"x": tried["payout_deviation_rbn"], "y": tried["payout_rbn"], "group": groups})
    yield ScatterChart(
        title="Each rule's mean payout, and how much it varies",
        unit="Mean payout, R billion a year",
        x_label="Standard deviation from year to year, R billion",
        source="zarisk",
        note="Each point is one choice of a rule's levels, shares and amounts.",
        points=points.iloc[(~tried["is_within_tolerance"]).to_numpy().argsort(kind="stable")],
        lines=frontier.set_index("payout_deviation_rbn")["payout_rbn"].to_frame("Frontier within the tolerance"),
    )
