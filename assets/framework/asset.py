"""How an asset is declared: `result_asset`, and the checks and tables that go with it."""

import inspect
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NewType

import pandas as pd

from assets.framework.code_version import asset_code_version
from assets.framework.settings import SettingsSection
from assets.framework.tasks import TaskRunner
from warehouse.quality.finding import Severity
from warehouse.store.schema import VIEW_COLUMNS

EditionMonth = NewType("EditionMonth", str)
"""'YYYY-MM': the month that the edition speaks for (`Inputs.edition_month`). For defaults that follow the date."""


@dataclass(frozen=True)
class Check:
    name: str
    description: str
    severity: Severity
    problems: Callable[[Any], Iterable[str]]


def error_check(problems: Callable[[Any], Iterable[str]]) -> Check:
    """Yields a sentence for each fault in a result. Any fault blocks what is downstream, and the edition."""
    return Check(problems.__name__, inspect.getdoc(problems) or "", "error", problems)


def warning_check(problems: Callable[[Any], Iterable[str]]) -> Check:
    """As `error_check`, but the refresh goes on and the report shows the sentences."""
    return Check(problems.__name__, inspect.getdoc(problems) or "", "warning", problems)


@dataclass(frozen=True)
class ResultTable:
    """A flat table of a result: shown in the UI, and written to the workbook and the edition's Parquet files."""

    name: str
    description: str
    rows: Callable[[Any], pd.DataFrame]
    columns: Mapping[str, str]
    """Each column's unit, or its meaning if it has none. A named index counts as a column."""
    view: str | None = None
    """The public view that takes these rows. It must then have the view's columns."""

    def __post_init__(self) -> None:
        if self.view and not VIEW_COLUMNS[self.view].keys() <= self.columns.keys():
            raise TypeError(f"table {self.name} lacks columns of the view {self.view}")

    def of(self, result: Any) -> pd.DataFrame:
        frame = self.rows(result)
        frame = frame.reset_index(drop=not any(name in self.columns for name in frame.index.names))
        frame = frame[list(self.columns)].rename_axis(columns=None)
        periods = [column for column in frame if isinstance(frame[column].dtype, pd.PeriodDtype)]
        return frame.assign(**{column: frame[column].dt.start_time for column in periods})


@dataclass(frozen=True)
class Figure:
    """A headline's number. Its label and sentence are the report's business."""

    name: str
    unit: str
    of: Callable[[Any], float]


@dataclass(frozen=True)
class Asset:
    """An asset computed from other assets and settings."""

    name: str
    group: str
    description: str
    compute: Callable[..., Any]
    inputs: dict[str, bool]
    """Upstream asset → whether it is optional."""
    sections: dict[str, type[SettingsSection]] = field(default_factory=dict)
    month_parameter: str | None = None
    tasks_parameter: str | None = None
    checks: tuple[Check, ...] = ()
    tables: tuple[ResultTable, ...] = ()
    headlines: tuple[Figure, ...] = ()
    workings: Callable[[Any], dict[str, float]] | None = None
    """The figures that its headlines are worked from, by label and unit. `explain` shows them then and now."""
    section_order: int | None = None
    is_slow: bool = False
    """A refresh starts it on another core as early as it can, and asks for it last."""

    @property
    def code_version(self) -> str:
        return asset_code_version(self.compute.__module__)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.compute(*args, **kwargs)


@dataclass(frozen=True)
class Saved:
    """An asset whose value is the table that an on-demand job last saved under its name."""

    name: str
    group: str
    description: str
    when_absent: str


def result_asset(
    *,
    group: str = "",
    checks: Sequence[Check] = (),
    tables: Sequence[ResultTable] = (),
    headlines: Sequence[Figure] = (),
    workings: Callable[[Any], dict[str, float]] | None = None,
    is_slow: bool = False,
) -> Callable[[Callable[..., Any]], Asset]:
    """Makes a function an asset, by default in the group named after its folder. See `as_asset` for what it reads."""
    options = {"checks": tuple(checks), "tables": tuple(tables), "headlines": tuple(headlines), "workings": workings}
    return lambda compute: as_asset(compute, group or compute.__module__.split(".")[-2], is_slow=is_slow, **options)


def as_asset(compute: Callable[..., Any], group: str, **options: Any) -> Asset:
    """A parameter typed as a settings section, `EditionMonth` or `TaskRunner` gets that. Any other names an
    upstream asset, which is optional if its type allows None."""
    hints = typing.get_type_hints(compute)
    inputs, sections = {}, {}
    for name in inspect.signature(compute).parameters:
        hint = hints.get(name)
        if hint is EditionMonth:
            options["month_parameter"] = name
        elif hint is TaskRunner:
            options["tasks_parameter"] = name
        elif isinstance(hint, type) and issubclass(hint, SettingsSection):
            sections[name] = hint
        else:
            inputs[name] = type(None) in typing.get_args(hint)
    return Asset(compute.__name__, group, inspect.getdoc(compute) or "", compute, inputs, sections, **options)
