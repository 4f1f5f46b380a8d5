import pandas as pd
import pytest

from warehouse.errors import InputError
from warehouse.readers import list_files, read_file

NAME = "Kbp6NA-March 2022.xlsx"


@pytest.mark.parametrize(
    ("sheet", "key", "period", "frequency"),
    [
        ("J1", 20210000, "2021-01-01", "annual"),
        ("J2", 20210000, "2020-04-01", "fiscal"),
        ("K1", 20210400, "2021-10-01", "quarterly"),
        ("M1", 20210400, "2021-04-01", "monthly"),
        ("W5", 20210403, "2021-04-15", "weekly"),
        ("W3", 20210205, "2021-02-28", "weekly"),
        ("D6", 20210403, "2021-04-03", "daily"),
    ],
)
def test_the_sheet_decides_what_a_key_means(parse, workbook, sheet, key, period, frequency):
    rows = parse(workbook({sheet: [["", "KBP1000M"], [key, 7.5]]}), NAME).observations
    assert rows[["period", "frequency", "value"]].to_numpy().tolist() == [[pd.Timestamp(period), frequency, 7.5]]


def test_a_misnamed_sheet_is_told_by_its_keys_and_codes(parse, workbook):
    parsed = parse(workbook({"Sheet3": [["", "KBP6006K"], [20210400, 1]]}), NAME)
    assert parsed.observations["period"].tolist() == [pd.Timestamp("2021-10-01")]
    assert "quarterly" in parsed.notes[0]
    with pytest.raises(InputError, match=r"monthly or quarterly.*--frequency"):
        parse(workbook({"Sheet3": [["", "KBP6006A"], [20210400, 1]]}), NAME)


def test_late_starts_repeated_columns_and_columns_without_a_code(parse, workbook):
    blank = [[(1900 + month // 12) * 10_000 + (month % 12 + 1) * 100] for month in range(1200)]
    rows = [["", "KBP1000M", "", "KBP1000M"], *blank, [20210100, 123.25, 9, 123.25]]
    parsed = parse(workbook({"M1": rows}), NAME)
    assert parsed.observations["value"].tolist() == [123.25]
    assert "column C: 1 values under no code" in parsed.notes[0]


def test_zero_is_kept_except_in_a_fifth_week(read, workbook):
    rows = [["", "KBP1405W"], [20210104, 0], [20210105, 0]]
    assert read(workbook({"W5": rows}), NAME) == {("KBP1405W", "2021-01-22"): 0}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["", "KBP6006K", "KBP6006K"], [20210100, 1, 2]], "cell C1: KBP6006K appears twice"),
        ([["", "KBP6006K"], [20210100, 1], [20210500, 2]], "cell A3: 20210500 is not a key of a quarterly"),
        ([["", "KBP6006K"], [20210100, 1], [20210100, 2]], "cell A3: the key 20210100 appears twice"),
        ([["", "KBP6006K"], [20210100, 1], ["", 2]], "cell A3: the row has values but no period key"),
        ([["", "KBP6006K"], [20210100, "about 5"]], "cell B2: 'about 5' is not a number"),
        ([["", "KBP6006K"], [20210100, True]], "cell B2: 'True' is not a number"),
    ],
)
def test_faults_name_their_cell(parse, workbook, rows, message):
    with pytest.raises(InputError, match=message):
        parse(workbook({"K1": rows}), NAME)


@pytest.mark.parametrize(
    ("path", "release"),
    [
        ("Kbp2FMDecember2021.xlsx", "2021-12"),
        ("Kbp5BoP-September  2021.xlsx", "2021-09"),
        ("2021-09/Kbp6NA-October 2021 .xlsx", "2021-10"),
        ("2022-03/Kbp6NA.xlsx", "2022-03"),
        ("National accounts June 2026.xlsx", "2026-06"),
        ("2022-03/my copy.xlsx", None),
    ],
)
def test_release_of_a_workbook(tmp_path, workbook, path, release):
    (tmp_path / path).parent.mkdir(exist_ok=True)
    (tmp_path / path).write_bytes(workbook({"K1": [["", "KBP6006K"], [20210100, 1]]}))
    assert read_file(tmp_path / path)[0].name_release == release


@pytest.mark.parametrize(
    ("name", "release"), [("qb_2025-12.csv", "2025-12"), ("jse_2025-12.csv", None), ("KBP4599M March 2025.csv", None)]
)
def test_other_files_have_a_release_only_if_named_as_a_bulletin(parse, name, release):
    assert parse("series,period,value\nKBP4599M,2025-01-01,1\n", name).name_release == release


@pytest.mark.parametrize("release", ["2021-03", "2021-09", "2022-03"])
def test_real_workbooks_equal_the_parquet_release(shared_data, release):
    parsed = [read_file(path)[0] for path in list_files([shared_data / "bulletin/workbooks" / release])]
    theirs = pd.read_parquet(shared_data / f"bulletin/releases/qb_{release}.parquet").replace("fiscal year", "fiscal")

    def cells(rows):
        rows = rows.loc[rows["frequency"] != "weekly", ["series", "frequency", "period", "value"]]
        return rows.astype({"period": "datetime64[s]"}).sort_values(["series", "period"], ignore_index=True)

    assert {part.name_release for part in parsed} == {release}
    pd.testing.assert_frame_equal(
        cells(pd.concat(part.observations for part in parsed)), cells(theirs), check_exact=True
    )
