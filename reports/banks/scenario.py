"""The banks' macroeconomic scenario and satellite models, in words and charts."""

import numpy as np
import pandas as pd

from models.banks.satellites import Satellites
from models.banks.scenario import VARIABLE_LABELS, MacroScenario, describe_event
from reports import wording
from reports.parts import BarChart, LineChart, Paragraph, Part, SmallMultiples, Span, Subheading

_YEARLY = "Per cent over a year"
_LOANS = {
    "corporate": "loans to large firms",
    "sme": "loans to small firms",
    "mortgage": "mortgages",
    "consumer": "consumer loans",
}
_PANELS = {
    "growth": ("Real GDP", _YEARLY),
    "inflation": ("Consumer prices", _YEARLY),
    "policy_rate": ("Policy rate", "Per cent"),
    "term_spread": ("Bond yield less policy rate", "Percentage points"),
    "house_prices": ("Real house prices", _YEARLY),
    "exchange_rate": ("Rand per dollar", _YEARLY),
}


def _label(variable: str) -> str:
    name = VARIABLE_LABELS[variable].removeprefix("the ")
    return name[0].upper() + name[1:]


def _satellite_label(name: str) -> str:
    first, second, subject = name.split("_", 2)
    return f"{first.capitalize()} {second}: {subject.replace('_', ' ').replace('sme', 'small firms')}"


def scenario_chart(scenario: MacroScenario) -> SmallMultiples:
    baseline, adverse = (scenario.readable(path) for path in (scenario.baseline, scenario.adverse))
    shown = baseline.index[baseline.index > scenario.origin - 12]
    panels = tuple(
        LineChart(
            title=title,
            unit=unit,
            lines=pd.DataFrame(
                {
                    "Outturn and baseline": baseline.loc[shown, name],
                    "Adverse": adverse.loc[scenario.adverse_start - 1 :, name],
                }
            ),
            spans=(Span(scenario.origin, shown[-1], "Projection"),),
        )
        for name, (title, unit) in _PANELS.items()
        if name in baseline
    )
    note = (
        "The baseline's house and share prices only continue their past pattern, booms included, and are no forecast. "
        "Read the distance from them."
    ) * any(name in baseline for name in ("house_prices", "share_prices"))
    return SmallMultiples(title="The scenario for banks", source="SARB; zarisk", note=note, panels=panels, columns=3)


def satellites_chart(satellites: Satellites) -> LineChart | BarChart:
    if satellites.debt_service:
        yearly = satellites.debt_service.provisions_pct.rolling(4, min_periods=1).mean()
        return LineChart(
            title="Banks' provisions, and the losses that debt service and growth explain",
            unit="Per cent of loans, over a year",
            source="SARB; zarisk",
            note="Since 2018 provisions also cover losses that are only expected.",
            lines=yearly.set_axis(["Provisions", "Fitted losses"], axis=1),
        )
    rates = {name: model for name, model in satellites.models.items() if model.is_default_rate}
    return BarChart(
        title="What drives default rates",
        unit="Inclusion probability at any lag, per cent",
        bars=pd.DataFrame({_satellite_label(n): m.driver_inclusion_pct for n, m in rates.items()}).rename(_label),
    )


def _defaults_sentence(satellites: Satellites, scenario: MacroScenario) -> str:
    baseline, adverse = (
        pd.DataFrame(satellites.default_rates_along(scenario.history, path)).iloc[-scenario.design.adverse_quarters :]
        for path in (scenario.baseline, scenario.adverse)
    )
    peaks = []
    for name, label in _LOANS.items():
        stressed, usual = (rates[f"default_rate_{name}"] for rates in (adverse, baseline))
        peaks.append(f"{wording.per_cent(stressed.max())} on {label} ({wording.per_cent(usual[stressed.idxmax()])})")
    assumed = any(rate.is_proxy for rate in satellites.default_rates.values())
    return (
        f"Yearly default rates peak at {wording.listing(peaks)}, with the baseline's in brackets."
        f"{' Their usual levels are assumptions, unless you supplied them.' if assumed else ''}"
    )


def scenario_parts(scenario: MacroScenario, satellites: Satellites | None) -> list[Part]:
    distance = (scenario.adverse - scenario.baseline).loc[scenario.adverse_start :]
    falls = {"growth": "real GDP", "house_prices": "real house prices"}
    worst = [
        f"{label} {wording.per_cent(abs(100 * np.expm1(min(distance[name].cumsum().min(), 0) / 100)))} lower"
        for name, label in falls.items()
        if name in distance
    ]
    worst.append(f"the policy rate {wording.points(max(distance['policy_rate'].max(), 0))} higher")
    text = (
        f"{describe_event(scenario)} At its worst this leaves {wording.listing(worst)} than in the baseline. "
        "It is a what-if, not a forecast."
    )
    if scenario.left_out:
        text += (
            f" For lack of data the model leaves out {wording.listing(VARIABLE_LABELS[n] for n in scenario.left_out)}."
        )
    if "share_prices" in scenario.left_out and scenario.design.share_price_fall_pct:
        text += " The fall in share prices therefore hits only trading books."
    parts: list[Part] = [Subheading("Stress scenario"), Paragraph(text), scenario_chart(scenario)]
    return [*parts, Paragraph(_defaults_sentence(satellites, scenario))] if satellites else parts
