"""An edition's result tables, which are Parquet files beside its report."""

import difflib
from pathlib import Path

import pandas as pd

from warehouse.errors import InputError
from warehouse.home import Home
from warehouse.store.connection import get_meta, reading
from warehouse.store.editions import published

__all__ = ["read_table"]


def read_table(name: str, home: Path | str | None = None, edition: str | None = None) -> pd.DataFrame:
    """A table of the latest edition, or of the one named by `edition` or its release month.

    The database is closed again before this returns. Units are in `.attrs["units"]`.
    """
    located = Home.locate(home)
    return pd.read_parquet(choose_tables(located, choose_edition(located, edition)[0], [name])[name])


def choose_edition(home: Home, wanted: str | None) -> tuple[str, bool]:
    """The edition's name, and whether its data are synthetic."""
    with reading(home) as connection:
        held, synthetic = published(connection), get_meta(connection, "data") == "synthetic"
    if not held:
        raise InputError(f"{home.root} has no edition yet. Run `zarisk refresh` first.")
    for name, release in held:
        if wanted in (None, name, release):
            return name, synthetic
    raise InputError(f"There is no edition {wanted!r}. The latest are {', '.join(name for name, _ in held[:8])}.")


def choose_tables(home: Home, edition: str, wanted: list[str]) -> dict[str, Path]:
    folder = home.reports / edition / "tables"
    held = {path.stem: path for path in sorted(folder.glob("*.parquet"))}
    if not held:
        raise InputError(f"The tables of edition {edition} are missing from {folder}.")
    for name in wanted:
        if name not in held:
            near = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(name, held, n=1))
            raise InputError(f"Edition {edition} has no table {name!r}.{near} `zarisk export --list` names them all.")
    return {name: held[name] for name in wanted or held}
