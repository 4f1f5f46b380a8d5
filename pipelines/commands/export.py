"""`zarisk export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines.commands.common import HomeOption, JsonOption, print_json, print_table, say
from warehouse.errors import InputError
from warehouse.home import Home


class FileFormat(StrEnum):
    csv = "csv"
    parquet = "parquet"


def command(
    tables: Annotated[list[str] | None, typer.Argument(help="Result tables. Default: all of them.")] = None,
    to: Annotated[
        Path | None, typer.Option(help="The folder to write to. Default: exports/EDITION in the home.")
    ] = None,
    file_format: Annotated[FileFormat, typer.Option("--format", help="The files' format.")] = FileFormat.csv,
    edition: Annotated[str | None, typer.Option(help="An edition, or a release month. Default: the latest.")] = None,
    list_only: Annotated[bool, typer.Option("--list", help="Describe the tables and write nothing.")] = False,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write an edition's result tables as CSV or Parquet files."""
    import pandas as pd

    from pipelines.tables import choose_edition, choose_tables
    from reports.edition import SYNTHETIC_NOTICE
    from reports.export import write_table

    place = Home.locate(home)
    name, synthetic = choose_edition(place, edition)
    folder = (to.expanduser() if to else place.root / "exports" / name).resolve()
    if not list_only:
        _check_destination(place, folder)
    entries = []
    for table, source in choose_tables(place, name, tables or []).items():
        frame = pd.read_parquet(source)
        entry = {"table": table, "rows": len(frame)} | {key: frame.attrs[key] for key in ("description", "units")}
        if not list_only:
            entry["file"] = str(write_table(frame, folder / f"{table}.{file_format}"))
        entries.append(entry)
    if synthetic:
        say(SYNTHETIC_NOTICE)
    if as_json:
        print_json({"edition": name, "synthetic": synthetic, "tables": entries})
    else:
        shown = ("table", "rows", "description" if list_only else "file")
        print_table(shown, ([entry[key] for key in shown] for entry in entries))


def _check_destination(home: Home, folder: Path) -> None:
    if any(path.is_file() for path in (folder, *folder.parents)):
        raise InputError(f"--to names a folder to write into, and {folder} is a file or lies under one.")
    for kept, reason in ((home.reports, "editions never change"), (home.inbox, "they would be ingested as data")):
        if folder.is_relative_to(kept):
            raise InputError(f"Results cannot be exported into {kept}: {reason}.")
