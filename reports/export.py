"""Result tables as CSV or Parquet files."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from reports import wording
from reports.files import replacing

# What a spreadsheet would run as a formula. A signed number is not one.
_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)(\s*[=+\-@]|[\t\r])")


def looks_like_formula(text: str) -> bool:
    return bool(_FORMULA.match(text))


def flatten(frame: pd.DataFrame) -> pd.DataFrame:
    """Plain columns with text names: the index first, unless it only counts rows, and periods as their first days."""
    columns: list[tuple[str, pd.Series]] = []
    if frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index):
        for depth, name in enumerate(frame.index.names):
            level = frame.index.get_level_values(depth)
            dated = isinstance(level, pd.PeriodIndex | pd.DatetimeIndex)
            columns.append((wording.label(name) or ("period" if dated else "item"), pd.Series(level)))
    columns += [(wording.label(name), column.reset_index(drop=True)) for name, column in frame.items()]
    flat = pd.DataFrame({place: _first_days(column) for place, (_, column) in enumerate(columns)})
    return flat.set_axis([name for name, _ in columns], axis="columns")


def _first_days(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.start_time
    if column.dtype == object:
        return column.map(lambda value: value.start_time if isinstance(value, pd.Period) else value)
    return column


def csv_text(frame: pd.DataFrame) -> str:
    """CSV in which text such as `=1+1` gets a leading apostrophe, so that a spreadsheet shows it and never runs it."""
    flat = flatten(frame)
    for place, dtype in enumerate(flat.dtypes):
        if dtype.kind not in "biufmM":
            flat.isetitem(place, flat.iloc[:, place].astype(object).map(_as_text))
    # With this line ending the writer quotes a carriage return as well as a line feed.
    return flat.rename(columns=_as_text).to_csv(index=False, lineterminator="\r\n")


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and looks_like_formula(value) else value


def write_table(frame: pd.DataFrame, path: Path) -> Path:
    """Writes CSV or Parquet, by the file's suffix."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".parquet"):
        raise ValueError(f"Cannot export to {path}: the name must end in .csv or .parquet")
    with replacing(path) as draft:
        if suffix == ".csv":
            # Excel reads CSV as UTF-8 only after a byte order mark.
            draft.write_bytes(csv_text(frame).encode("utf-8-sig"))
        else:
            flat = flatten(frame)
            flat.attrs = frame.attrs  # the description and units
            flat.to_parquet(draft, index=False)
    return path
