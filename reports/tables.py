"""Tables and the buffer control, as the strings that the page shows."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reports import wording
from reports.parts import BufferControl, Table

_EMPTY_CELL = "–"


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    numeric: bool
    cells: list[str]

    @property
    def style(self) -> str:
        """Figures line up on the right, and short text stays on one line."""
        return "number" if self.numeric else "short" if all(len(cell) <= 22 for cell in self.cells) else "prose"


def columns_of(table: Table) -> list[Column]:
    frame, columns = table.frame, []
    if frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index):
        for depth, name in enumerate(frame.index.names):
            cells = [wording.label(value) for value in frame.index.get_level_values(depth)]
            columns.append(Column(wording.label(name), table.units.get(name, ""), False, cells))
    for name, values in frame.items():
        digits = table.digits if isinstance(table.digits, int) else table.digits.get(name, 1)
        cells = [_cell(value, digits) for value in values]
        # Figures that a section has already written as text still line up on the right.
        figures = sum(cell.lstrip("+−-<>≥≤ R")[:1] in tuple("0123456789∞–") and len(cell) < 16 for cell in cells)
        numeric = values.dtype.kind in "iuf" or (bool(columns) and 2 * figures > len(cells))
        columns.append(Column(wording.label(name), table.units.get(name, ""), numeric, cells))
    return columns


def _cell(value: object, digits: int) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return _EMPTY_CELL
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return wording.number(float(value), 0)
    if isinstance(value, float | np.floating):
        return wording.number(float(value), digits)
    return wording.label(value) if isinstance(value, pd.Period | datetime.date) else str(value)


@dataclass(frozen=True)
class ControlView:
    """Every state of the control is written here, so that the page's script does no arithmetic of its own."""

    percentiles: list[str]
    horizons: list[str]
    chosen: tuple[str, str]
    states: dict[str, dict[str, str]]  # by "percentile|horizon"
    grids: list[Table]


def control_view(control: BufferControl) -> ControlView:
    grid = control.grid.set_index(["percentile", "horizon_years"]).sort_index()
    percentiles, horizons = (sorted(grid.index.unique(level)) for level in (0, 1))
    # One scale for all choices, so that a bar's length can be compared as the choice changes.
    held = {"gfecra": control.gfecra_balance, "equity": control.equity}
    full = {
        name: np.nanmax([amount, *grid[f"{name}_buffer"].replace(np.inf, np.nan), 1e-9])
        for name, amount in held.items()
    }
    states = {}
    for (percentile, years), row in grid.reindex(pd.MultiIndex.from_product([percentiles, horizons])).iterrows():
        surplus = row["distributable_surplus"]
        state = {
            "choice": f"{wording.ordinal(percentile)} percentile, over {wording.count(years, 'year')}",
            "surplus": wording.rand(surplus),
        }
        for name, amount in held.items():
            needed = row[f"{name}_buffer"]
            state |= {
                f"{name}_buffer": wording.rand(needed),
                f"{name}_gap": _gap(amount - needed),
                f"{name}_buffer_width": _width(needed, full[name]),
                f"{name}_held_width": _width(amount, full[name]),
            }
        states[f"{percentile:g}|{years:g}"] = state
    titles = {
        "gfecra_buffer": "GFECRA buffer",
        "equity_buffer": "Equity buffer",
        "distributable_surplus": "Distributable surplus",
    }
    return ControlView(
        percentiles=[f"{percentile:g}" for percentile in percentiles],
        horizons=[f"{years:g}" for years in horizons],
        chosen=(f"{control.percentile:g}", f"{control.horizon_years:g}"),
        states=states,
        grids=[_grid_table(title, grid[column]) for column, title in titles.items()],
    )


def _gap(spare: float) -> str:
    if math.isnan(spare):
        return "Not computed for this choice"
    return f"{wording.rand(spare)} to spare" if spare >= 0 else f"{wording.rand(-spare)} short"


def _width(amount: float, full: float) -> str:
    return f"{np.clip(np.nan_to_num(100 * amount / full), 0, 100):.1f}%"


def _grid_table(title: str, amounts: pd.Series) -> Table:
    wide = amounts.astype(float).unstack().rename(index=wording.ordinal, columns=lambda years: f"{years:g}")
    return Table(title=title, frame=wide.rename_axis("Percentile"), unit="R billion, by horizon in years", digits=0)
