import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from pipelines.cli import build_app
from warehouse.home import Home
from warehouse.store import editions
from warehouse.store.connection import writing


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Two editions, each with two small tables."""
    home = Home(tmp_path_factory.mktemp("home"))
    for release, value in (("2025-09", 1.25), ("2025-12", -2.5)):
        name = f"{release}-abc"
        frame = pd.DataFrame({"scenario": ["=1+1"], "period": pd.to_datetime(["2026-01-01"]), "value": [value]})
        frame.attrs = {"description": "Equity by scenario.", "units": {"value": "R billion"}}
        (home.reports / name / "tables").mkdir(parents=True)
        for table in ("projection", "fans"):
            frame.to_parquet(home.reports / name / "tables" / f"{table}.parquet")
        with writing(home) as connection:
            editions.add(connection, {"edition": name, "release": release, "created": f"{release}-20"}, [])
            editions.publish(connection, name)
    return home


def export(home, *arguments):
    return CliRunner().invoke(build_app(), ["export", "--home", str(home.root), *map(str, arguments)])


def test_every_table_of_the_latest_edition_is_written_as_csv(home):
    answer = json.loads(export(home, "--json").stdout)
    assert [table["table"] for table in answer["tables"]] == ["fans", "projection"]
    written = home.root / "exports" / "2025-12-abc" / "fans.csv"
    assert answer["tables"][0]["file"] == str(written)
    assert written.read_text(encoding="utf-8-sig").splitlines() == ["scenario,period,value", "'=1+1,2026-01-01,-2.5"]


def test_one_table_of_an_earlier_release_as_parquet_keeps_its_units(home, tmp_path):
    assert export(home, "fans", "--edition", "2025-09", "--format", "parquet", "--to", tmp_path).exit_code == 0
    (written,) = tmp_path.iterdir()
    frame = pd.read_parquet(written)
    assert (frame.at[0, "scenario"], frame.at[0, "value"]) == ("=1+1", 1.25)
    assert frame.attrs["units"] == {"value": "R billion"}


def test_listing_writes_nothing(home, tmp_path):
    assert "Equity by scenario." in export(home, "--list", "--to", tmp_path).stdout
    assert not list(tmp_path.iterdir())


def test_mistakes_are_explained_before_anything_is_written(home, tmp_path):
    for place, arguments, cause in (
        (home, ["projection", "fan", "--to", tmp_path], "Did you mean fans?"),
        (home, ["--edition", "2019-03", "--to", tmp_path], "The latest are 2025-12-abc, 2025-09-abc."),
        (home, ["--to", home.database], "is a file"),
        (home, ["--to", home.reports / "2025-09-abc" / "tables"], "editions never change"),
        (Home(tmp_path / "empty"), [], "Run `zarisk refresh` first."),
    ):
        result = export(place, *arguments)
        assert result.exit_code == 2 and cause in result.stderr
    assert not list(tmp_path.iterdir())
