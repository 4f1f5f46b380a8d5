"""The flags that settle how a file is read, shared by `read` and `ingest`."""

from typing import Annotated

import typer


def _flag(name: str, metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar=metavar, help=help)


SeriesOption = Annotated[
    str | None, _flag("--series", "ID", "Name the series in a file that holds one, or pick one from a file of several.")
]
FrequencyOption = Annotated[
    str | None, _flag("--frequency", "NAME", "annual, fiscal, quarterly, monthly, weekly or daily: what 2024/03 means.")
]
DateOrderOption = Annotated[str | None, _flag("--date-order", "ORDER", "dmy, mdy or ymd: what 01/02/2024 means.")]
DecimalOption = Annotated[str | None, _flag("--decimal", "MARK", "point or comma: what 1,234 means.")]
EncodingOption = Annotated[
    str | None, _flag("--encoding", "NAME", "For text that is not UTF-8, UTF-16 or Windows-1252.")
]
SheetOption = Annotated[str | None, _flag("--sheet", "NAME", "Read only this sheet of a workbook.")]
KindOption = Annotated[
    str | None,
    _flag(
        "--kind", "KIND", "series, forecast, scenario, balance_sheet, bank or exposure, if the file does not show it."
    ),
]
PeriodOption = Annotated[str | None, _flag("--period", "PERIOD", "The date of a table that has no periods.")]
