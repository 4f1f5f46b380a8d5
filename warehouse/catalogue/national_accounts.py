"""GDP and its expenditure side."""

from warehouse.catalogue.spec import AddsUp, BlockSpec, EndTogether, Series

_NOMINAL = "R billion a year, seasonally adjusted"
_REAL = "R billion a year at the release's constant prices, seasonally adjusted"


def _level(name: str, code: str, description: str, unit: str, floor: float = 0.1, jump: float = 2.0) -> Series:
    return Series(
        name, (code,), description, unit=unit, frequency="quarterly", kind="flow", plausible=(floor, 100_000),
        scale=1e-3, zero="missing", since="1960-01-01", history="link", max_jump=jump, large_revision=0.05,
    )  # fmt: skip


def _balancing_item(name: str, code: str, description: str) -> Series:
    return Series(
        name, (code,), description, unit=_NOMINAL, frequency="quarterly", kind="flow", plausible=(-2_000, 2_000),
        scale=1e-3, since="1960-01-01", history="latest", large_revision=10,
    )  # fmt: skip


_EXPENDITURE = (
    "consumption_rbn", "government_consumption_rbn", "investment_rbn", "inventories_rbn", "residual_rbn",
    "exports_rbn", "-imports_rbn",
)  # fmt: skip

NATIONAL_ACCOUNTS = BlockSpec(
    "national_accounts",
    "GDP and its expenditure side, linked across rebasings.",
    series=(
        _level("nominal_gdp_rbn", "KBP6006L", "GDP at current prices", _NOMINAL, floor=2, jump=1.35),
        _level("real_gdp_rbn", "KBP6006D", "Real GDP", _REAL, floor=200, jump=1.3),
        _level("unadjusted_gdp_rbn", "KBP6006K", "GDP, not adjusted", "R billion a quarter", floor=0.5, jump=1.35),
        Series(
            "annual_gdp_rbn", ("KBP6006J",), "GDP by calendar year", unit="R billion", frequency="annual",
            kind="flow", plausible=(2, 100_000), scale=1e-3, zero="missing", since="1960-01-01", history="link",
            max_jump=1.5, large_revision=0.05,
        ),
        _level("consumption_rbn", "KBP6007L", "Household consumption", _NOMINAL),
        _level("government_consumption_rbn", "KBP6008L", "Government consumption", _NOMINAL),
        _level("investment_rbn", "KBP6009L", "Gross fixed capital formation", _NOMINAL),
        _balancing_item("inventories_rbn", "KBP6010L", "Change in inventories"),
        _balancing_item("residual_rbn", "KBP6011L", "Residual between production and expenditure"),
        _level("exports_rbn", "KBP6013L", "Exports of goods and services", _NOMINAL),
        _level("imports_rbn", "KBP6014L", "Imports of goods and services", _NOMINAL),
        _level("real_consumption_rbn", "KBP6007D", "Real household consumption", _REAL, floor=20),
        _level("real_investment_rbn", "KBP6009D", "Real gross fixed capital formation", _REAL, floor=10),
        _level("real_exports_rbn", "KBP6013D", "Real exports of goods and services", _REAL, floor=10),
        _level("real_imports_rbn", "KBP6014D", "Real imports of goods and services", _REAL, floor=10),
        Series(
            "manufacturing_index", ("KBP7085N",), "Volume of manufacturing production, seasonally adjusted",
            unit="index", frequency="monthly", kind="index", plausible=(5, 500), zero="missing", lag_months=2,
            history="link", max_jump=2.5, required=False,
        ),
    ),
    identities=(
        AddsUp("nominal_gdp_rbn", _EXPENDITURE),
        AddsUp("annual_gdp_rbn", ("unadjusted_gdp_rbn",)),
        AddsUp("annual_gdp_rbn", ("nominal_gdp_rbn",), average=True, relative_tolerance=0.005),
        EndTogether(("nominal_gdp_rbn", "real_gdp_rbn", "unadjusted_gdp_rbn", "consumption_rbn", "exports_rbn")),
    ),
)  # fmt: skip
