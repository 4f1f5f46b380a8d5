"""A table as cells, whether it came from text or from a sheet, and how to name a place in it."""

import re
from dataclasses import dataclass, field
from typing import Any

from warehouse.errors import InputError

# Trimmed text ('' when blank), a number, a date or a truth value.
Cell = Any
Row = list[Cell]


@dataclass
class Grid:
    """Rows of equal length. `lines` holds each row's line in a text file; a sheet's rows are numbered as Excel's."""

    name: str
    rows: list[Row]
    sheet: str | None = None
    lines: list[int] | None = None
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        if self.sheet is None:
            line = "" if row is None else f", line {self.lines[row] if self.lines else row + 1}"
            return self.name + line + ("" if column is None else f", column {column + 1}")
        sheet = f"{self.name}, sheet {self.sheet!r}"
        if column is None:
            return sheet if row is None else f"{sheet}, row {row + 1}"
        return f"{sheet}, column {letters(column)}" if row is None else f"{sheet}, cell {letters(column)}{row + 1}"

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        return InputError(f"{self.place(row, column)}: {cause}")

    def note(self, text: str, row: int | None = None, column: int | None = None) -> None:
        self.notes.append(f"{self.place(row, column)}: {text}")


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text(cell: Cell) -> str:
    """A cell as the user would have typed it: a sheet holds 2024 as 2024.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split())


def shown(cell: Cell) -> str:
    """A cell quoted for a message."""
    typed = text(cell)
    return repr(typed if len(typed) <= 60 else typed[:57] + "...")


def snake(cell: Cell) -> str:
    """'Policy rate' and 'POLICY_RATE' are both policy_rate."""
    return re.sub(r"[\W_]+", "_", text(cell).lower()).strip("_")
