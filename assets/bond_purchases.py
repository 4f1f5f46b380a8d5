"""Bond purchases by the Reserve Bank, in Vermeulen's model."""

from collections.abc import Iterator

import pandas as pd

from assets.framework.stage import ResultTable, error_check, result_asset, section_asset, warning_check
from assets.settings.dsge import BondPurchaseSettings
from models.dsge.bond_purchases import (
    BondMarket,
    PurchaseEffects,
    latest_bond_market,
    purchase_effects,
    purchase_programme,
)
from models.shared.shift import ScenarioShift
from reports.parts import Section
from reports.sections.bond_purchases import purchases_section, responses_chart
from warehouse.block import Block

# The model is linear, and the paper's own purchase is about 2.4% of private holdings.
_LARGE_SHARE_PCT = 20


def _bond_market(bonds_and_loans: Block, fiscal_accounts: Block, national_accounts: Block) -> BondMarket:
    stocks = {
        "money": bonds_and_loans["narrow_money_rbn"],
        "debt": fiscal_accounts["gross_debt_rbn"],
        "long_bonds": bonds_and_loans["long_bonds_rbn"],
        "household_long_bonds": bonds_and_loans["private_long_bonds_rbn"],
        "central_bank_long_bonds": bonds_and_loans["central_bank_long_bonds_rbn"],
    }
    closing = pd.DataFrame(stocks).loc[lambda months: months.index.month % 3 == 0]
    taxes = bonds_and_loans["tax_revenue_rbn"]
    flows = {
        "gdp": national_accounts["unadjusted_gdp_rbn"],
        "taxes": taxes.groupby(taxes.index.asfreq("Q")).sum(min_count=3),
    }
    return latest_bond_market(pd.DataFrame(flows).join(closing.set_axis(closing.index.asfreq("Q"))))


def _changes(settings: BondPurchaseSettings) -> dict[str, float]:
    return {"phi_D": settings.persistence, "phi_L": settings.portfolio_friction}


@warning_check
def purchase_is_small_enough(effects: PurchaseEffects) -> Iterator[str]:
    """The purchase is small enough for a linear model."""
    if (share := 100 * effects.size_rbn / effects.market.household_long_bonds) > _LARGE_SHARE_PCT:
        yield f"The bond purchase is {share:.0f}% of private holdings, too large for a linear model to be trusted."


@result_asset(
    group="bond_purchases",
    checks=[purchase_is_small_enough],
    tables=[
        ResultTable(
            "bond_purchase_responses",
            "Responses to the whole purchase made in one quarter, in the benchmark and each sensitivity analysis.",
            lambda effects: (
                pd.concat(effects.responses, names=["case", "quarter"])
                .rename_axis(columns="variable")
                .stack()
                .to_frame("value")
            ),
            {"case": "name", "quarter": "quarters from the purchase", "variable": "name"}
            | {"value": "% from the steady state; rates in points a quarter"},
        )
    ],
    chart=responses_chart,
)
def bond_purchase_effects(
    bonds_and_loans: Block, fiscal_accounts: Block, national_accounts: Block, settings: BondPurchaseSettings
) -> PurchaseEffects:
    """How output, prices and yields respond to a purchase of long bonds, at the Bulletin's own debt ratios."""
    market = _bond_market(bonds_and_loans, fiscal_accounts, national_accounts)
    if settings.ratios == "paper":
        market = market.as_in_paper(float(national_accounts["nominal_gdp_rbn"][market.quarter]))
    return purchase_effects(market, settings.size_rbn, _changes(settings))


@error_check
def holdings_never_fall_below_todays(shift: ScenarioShift) -> Iterator[str]:
    """The Bank sells no more than the programme bought."""
    held = shift.shifts["bond_purchases_rbn"].cumsum()
    yield from (f"Holdings are below today's {n} quarters ahead." for n in held.index[~(held > -1e-6)][:1])


@result_asset(
    group="bond_purchases",
    checks=[holdings_never_fall_below_todays],
    tables=[
        ResultTable(
            "purchase_programme_shift",
            "The purchase programme as a distance from the central path.",
            lambda shift: shift.shifts,
            {"quarters_ahead": "quarters", "growth_pp": "points", "inflation_pp": "points", "policy_rate_pp": "points"}
            | {"rand_per_usd_pct": "% of the level", "bond_purchases_rbn": "R billion a quarter"},
        )
    ],
)
def purchase_programme_shift(bond_purchase_effects: PurchaseEffects, settings: BondPurchaseSettings) -> ScenarioShift:
    """The purchase programme, in the form that drives the central bank stress test."""
    market = bond_purchase_effects.market
    return purchase_programme(market, settings.size_rbn, settings.buying_quarters, _changes(settings))


@section_asset(order=70)
def bond_purchases_section(bond_purchase_effects: PurchaseEffects, purchase_programme_shift: ScenarioShift) -> Section:
    """The report's pages on bond purchases."""
    return purchases_section(bond_purchase_effects, purchase_programme_shift)
