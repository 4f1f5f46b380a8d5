"""The report's section on banks' capital buffers."""

import pandas as pd

from models.banks.balance_sheets import DEPOSIT_SHARES, LOAN_SHARES, LOANS, BankSystem, by_class
from models.banks.basel_guide import BufferGuide
from models.banks.contagion import Contagion
from models.banks.early_warning import EarlyWarning
from models.banks.income import NET_INTEREST
from models.banks.satellites import Satellites
from models.banks.scenario import MacroScenario
from models.banks.shortfall import BankShortfall
from models.banks.stress_test import BankStressTest, Shortfall
from reports import wording
from reports.banks.contagion import contagion_parts
from reports.banks.credit_cycle import guide_parts, warning_parts
from reports.banks.scenario import scenario_parts
from reports.parts import (
    Caveat,
    LineChart,
    Paragraph,
    Part,
    Reference,
    Section,
    Span,
    Subheading,
    Table,
    WaterfallChart,
)

_SOURCE = "SARB; zarisk"
_OLD_AFTER_MONTHS = 12
_SCENARIOS = {
    "baseline": "Baseline",
    "adverse": "Adverse",
    "sovereign": "Sovereign",
    "sovereign_at_market": "Sovereign, all bonds at market",
    "replay_1998": "1998 again",
    "replay_2008": "2008 again",
    "replay_2020": "2020 again",
}
_INCOME = {
    "Net interest": list(NET_INTEREST),
    "Provisions": ["provisions"],
    "Trading": ["trading_income"],
    "Bond prices": ["bond_revaluation"],
}
# Each input, its items, and what stands in for it.
_INPUTS = {
    "Loans, securities and deposits": (["total_assets", "deposits", "bonds", LOANS[2]], "Zero where not given"),
    "Capital": (["capital"], "A share of book equity"),
    "Risk-weighted assets": (["risk_weighted_assets"], "Loans at their risk weights, and a share of assets"),
    "Risk weights": (by_class("risk_weight"), "The Basel IRB formula"),
    "Default rates": (by_class("default_rate"), "The sector's, from the satellite models"),
    "Loss given default": (by_class("loss_given_default"), "One assumption for each class of loan"),
    "Loans to small firms": (["loans_sme"], "A share of loans to firms"),
    "Loan maturities": (LOAN_SHARES, "One assumed profile"),
    "Deposit maturities": (DEPOSIT_SHARES, "The sector's full return, else an assumed profile"),
    "Share beta and crash loss": (["beta", "lrmes"], "One assumption for all banks"),
    "Shares in other banks": (["bank_shares"], "A share of book equity"),
}


def capital_chart(test: BankStressTest) -> LineChart:
    paths = {_SCENARIOS[name]: path for name, path in test.paths.items() if not name.startswith("replay")}
    return LineChart(
        title="The banks' combined capital ratio",
        unit="Per cent of risk-weighted assets",
        source=_SOURCE,
        lines=pd.DataFrame({name: path.system_ratio_pct for name, path in paths.items()}),
        references=(Reference(test.threshold_pct, "Threshold"),),
        spans=(Span(test.scenario.adverse_start - 1, test.scenario.adverse.index[-1], "Adverse period"),),
    )


def _causes_chart(test: BankStressTest) -> WaterfallChart:
    baseline, adverse = test.baseline, test.adverse
    quarter = adverse.lowest_quarter
    weighted = baseline.risk_weighted_assets_rbn.loc[quarter].sum()
    start, end = baseline.system_ratio_pct[quarter], adverse.system_ratio_pct[quarter]
    on_baseline_weights = 100 * adverse.capital_rbn.loc[quarter].sum() / weighted
    income = 100 * (adverse.income_rbn - baseline.income_rbn).loc[:, :quarter].sum(axis=1) / weighted
    steps = pd.Series({label: income[sources].sum() for label, sources in _INCOME.items()})
    steps["Lower tax and dividends"] = on_baseline_weights - start - steps.sum()
    steps["Risk weights"] = end - on_baseline_weights
    return WaterfallChart(
        title="From the baseline to the adverse capital ratio",
        unit=f"Per cent of risk-weighted assets, {wording.quarter(quarter)}",
        source=_SOURCE,
        start=start,
        steps=steps,
        start_label="Baseline",
        end_label="Adverse",
        digits=2,
    )


def _scenario_table(test: BankStressTest, shortfall: BankShortfall) -> Table:
    paths = {_SCENARIOS[name]: path for name, path in test.paths.items()}
    paths |= {"Adverse, with record defaults throughout": test.peak_defaults}
    paths |= {"Adverse, by the Banque de France's rules": test.adverse_as_in_paper}
    rows = {
        label: {
            "Combined": path.system_ratio_pct[path.lowest_quarter],
            "Weakest bank": path.lowest_ratio_pct.min(),
            "Strongest bank": path.lowest_ratio_pct.max(),
            "Banks below": path.shortfall(test.threshold_pct).banks_below,
            "Shortfall": path.shortfall(test.threshold_pct).total_rbn,
        }
        for label, path in paths.items()
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Scenario")
    judged = test.adverse.system_ratio_pct.index[-test.adverse.judged_quarters :]
    when = f"at their lowest from {wording.quarter(judged[0])}" if len(judged) > 1 else "at the end"
    frame["As many defaults"] = shortfall.chance_pct.drop("baseline").rename(_SCENARIOS)
    return Table(
        title=f"Capital ratios {when}, by scenario",
        frame=frame,
        units=dict.fromkeys(["Combined", "Weakest bank", "Strongest bank"], "%")
        | {"Shortfall": "R billion", "As many defaults": "% of spans"},
        note=f"The last column is the share of the {shortfall.spans} overlapping spans since "
        f"{shortfall.first_span.year} that "
        "would cause as many defaults, and at least one of them. For the sovereign stress, yields must also have risen "
        "by its shock. A replay repeats the episode's cuts in interest rates too, and not the boom before it, so it "
        "costs less than the episode did. Amounts are at the size of the opening balance sheets.",
        source=_SOURCE,
    )


def _bank_table(test: BankStressTest, system: BankSystem) -> Table:
    ratios = {"Opening": test.adverse.ratio_pct.iloc[0]} | {
        _SCENARIOS[name]: test.paths[name].lowest_ratio_pct for name in ("baseline", "adverse", "sovereign")
    }
    frame = pd.DataFrame(
        {"Data of": system.dates.min(axis=1).map(wording.month), "Assets": test.banks.sheets["total_assets"]}
        | ratios
        | {"Adverse shortfall": test.adverse.missing_rbn(test.threshold_pct)}
    )
    return Table(
        title="Capital ratios by bank",
        frame=frame.loc[system.named].rename_axis("Bank"),
        units=dict.fromkeys(ratios, "%") | dict.fromkeys(["Assets", "Adverse shortfall"], "R billion"),
        digits={"Assets": 0},
        note="Model estimates, not the banks' reported ratios.",
        source=_SOURCE,
    )


def _inputs_table(system: BankSystem) -> Table:
    rows = {}
    for label, (items, stand_in) in _INPUTS.items():
        sources = system.banks.sources[items]
        estimated, own = (sources == "stand-in").any(axis=1), (sources == "user").any(axis=1)
        rows[label] = {
            "Your figures": int((own & ~estimated).sum()),
            "BA900 return": int((~own & ~estimated).sum()),
            "Stand-in": int(estimated.sum()),
            "What stands in": stand_in if estimated.any() else "",
        }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Input")
    return Table(title="Where the banks' figures come from", frame=frame, unit="Number of banks")


def _data_caveat(system: BankSystem, month: str) -> Caveat:
    oldest = system.dates.min().min()
    age = (pd.Period(month, "M") - oldest.to_period("M")).n
    text = (
        "This is not a supervisory assessment of any bank. Public returns show no regulatory capital, risk weights, "
        "defaults or counterparties, so stand-ins take their place wherever you have not supplied them. "
        f"The oldest bank data used are of {wording.month(oldest)}"
    )
    text += f", {wording.count(age, 'month')} before this edition" if age > 0 else ""
    text += ": the test treats them as today's, and they are out of date." if age > _OLD_AFTER_MONTHS else "."
    if len(system.named) < len(system.dates):
        text += " A bank is named only if you supply its capital, or set banks.show_names."
    if system.stopped_reporting:
        text += f" Left out for want of a recent return: {wording.count(len(system.stopped_reporting), 'bank')}."
    return Caveat(text, warning=True)


def _shortfall_sentence(shortfall: Shortfall, threshold_pct: float) -> str:
    if not shortfall.banks_below:
        room = wording.points(-shortfall.worst_bank_pp)
        return f"No bank falls below the threshold of {threshold_pct:g}%; the nearest stays {room} above it."
    banks = wording.count(shortfall.banks_below, "bank falls", "banks fall").capitalize()
    return f"{banks} below the threshold of {threshold_pct:g}%, by {wording.rand(shortfall.total_rbn)} in all."


def _stress_parts(test: BankStressTest, system: BankSystem, shortfall: BankShortfall, month: str) -> list[Part]:
    opening, assets, quarter = (
        test.adverse.ratio_pct.iloc[0],
        test.banks.sheets["total_assets"],
        test.adverse.lowest_quarter,
    )
    sovereign, at_market = test.others["sovereign"], shortfall.by_scenario_rbn["sovereign_at_market"]
    scaled = "" if test.sector_ratio_pct is None else " Stand-ins are scaled to the sector's ratio that you gave."
    text = (
        f"The test covers {wording.count(len(assets), 'bank')} with "
        f"{wording.per_cent(100 * assets.sum() / system.sector_assets_rbn, 0)} of the bank assets in the data. Their "
        f"capital ratios start between {wording.per_cent(opening.min())} and {wording.per_cent(opening.max())}, and at "
        f"{wording.per_cent(test.adverse.system_ratio_pct.iloc[0])} combined.{scaled} The adverse scenario takes "
        f"that to {wording.per_cent(test.adverse.system_ratio_pct[quarter])} in {wording.quarter(quarter)}, against "
        f"{wording.per_cent(test.baseline.system_ratio_pct[quarter])} in the baseline. "
        f"{_shortfall_sentence(test.shortfall, test.threshold_pct)} Since {shortfall.first_span.year}, about one span "
        f"of {wording.count(test.scenario.design.adverse_quarters, 'quarter')} in "
        f"{100 / shortfall.chance_pct['adverse']:.0f} was as bad for borrowers."
    )
    sold_off = (
        f"If bond yields also rise by a further {wording.points(test.yield_shock_points)} and stay there, the ratio "
        f"falls to {wording.per_cent(sovereign.system_ratio_pct[sovereign.lowest_quarter])}. "
        f"{_shortfall_sentence(sovereign.shortfall(test.threshold_pct), test.threshold_pct)} That counts the loss on "
        f"{test.assumptions.fair_value_bonds_pct:g}% of their {wording.rand(test.banks.sheets['bonds'].sum())} of "
        f"public-sector bonds. With all at market prices, "
        f"{f'the shortfall is {wording.rand(at_market)}' if at_market else 'there is still no shortfall'}."
    )
    return [
        Subheading("Stress test"),
        Paragraph(text),
        Paragraph(sold_off, lead="A sovereign stress."),
        _data_caveat(system, month),
        capital_chart(test),
        _scenario_table(test, shortfall),
        _causes_chart(test),
        *([_bank_table(test, system)] if len(system.named) else []),
        _inputs_table(system),
    ]


def banks_section(
    guide: BufferGuide,
    warning: EarlyWarning | None,
    scenario: MacroScenario | None,
    satellites: Satellites | None,
    system: BankSystem | None,
    test: BankStressTest | None,
    shortfall: BankShortfall | None,
    contagion: Contagion | None,
    month: str,
) -> Section:
    parts = guide_parts(guide)
    parts += warning_parts(warning) if warning else []
    parts += scenario_parts(scenario, satellites) if scenario else []
    parts += _stress_parts(test, system, shortfall, month) if test and system and shortfall else []
    parts += contagion_parts(contagion) if contagion else []
    absent = {"early warnings": warning, "the stress test": test, "contagion": contagion}
    if names := [name for name, result in absent.items() if result is None]:
        parts.append(Caveat(f"Not in this edition, for lack of data: {wording.listing(names)}."))
    return Section("banks", "Bank capital buffers", tuple(parts))
