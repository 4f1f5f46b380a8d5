"""Every series that a model uses, declared once. Each module here declares one or more `BlockSpec`s."""

from functools import cache

from warehouse.catalogue.spec import BlockSpec, Family, Series
from warehouse.discovery import modules_of


@cache
def blocks() -> dict[str, BlockSpec]:
    declared = (value for module in modules_of(__name__) for value in vars(module).values())
    return {spec.name: spec for spec in declared if isinstance(spec, BlockSpec)}


@cache
def series_by_code() -> dict[str, Series]:
    return {code: series for block in blocks().values() for series in block.series for code in series.codes}


@cache
def families() -> tuple[Family, ...]:
    return tuple(family for block in blocks().values() for family in block.families)


def declaration(code: str) -> Series | Family | None:
    return series_by_code().get(code) or next((family for family in families() if family.holds(code)), None)
