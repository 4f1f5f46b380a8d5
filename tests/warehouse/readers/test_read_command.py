import json

import pytest
from typer.testing import CliRunner

from pipelines.cli import build_app


@pytest.fixture
def zarisk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ZARISK_HOME", raising=False)
    return lambda *arguments: CliRunner().invoke(build_app(), arguments)


def test_read_prints_csv_and_stores_nothing(zarisk, tmp_path):
    (tmp_path / "a.csv").write_text("year;=SUM(A1)\n2025;-1,5\n2024;2")
    assert (
        zarisk("read", "a.csv").stdout == "series,period,value\n'=SUM(A1),2024-01-01,2.0\n'=SUM(A1),2025-01-01,-1.5\n"
    )
    assert json.loads(zarisk("read", "a.csv", "--json").stdout)[0]["series"] == "=SUM(A1)"
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.parametrize("command", ["read", "ingest"])
def test_the_flags_settle_an_ambiguous_file(zarisk, tmp_path, command):
    (tmp_path / "a.csv").write_text("date;value\n01/02/2024;1,234")
    refused = zarisk(command, "a.csv")
    assert refused.exit_code == 2 and "--series" in refused.stderr
    assert zarisk(command, "a.csv", "--series=x", "--decimal=comma", "--date-order=dmy").exit_code == 0
    assert "one of point, comma" in zarisk(command, "a.csv", "--decimal=dot").stderr


def test_one_name_is_not_given_to_several_files(zarisk, tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("date,value\n2024,1")
    assert "all 2 files" in zarisk("ingest", ".", "--series=x").stderr
