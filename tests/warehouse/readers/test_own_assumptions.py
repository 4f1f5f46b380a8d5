import pytest

from warehouse.errors import InputError


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("forecast.csv", "year,Growth,Policy rate (%)\n2026,1,7", {"forecast.growth": 1, "forecast.policy_rate": 7}),
        ("Forecasts May.csv", "series,period,value\ngrowth,2026-01-01,1", {"forecast.growth": 1}),
        ("forecast.csv", "variable,2026\ngrowth,1\nWEO.ZAF.NGDP,2", {"forecast.growth": 1, "WEO.ZAF.NGDP": 2}),
        ("any.csv", "series,period,value\nForecast.Growth,2026-01-01,1", {"forecast.growth": 1}),
        ("any.csv", "Scenario,Year,Growth\nOil 2.0,2026,-1", {"scenario.Oil 2.0.growth": -1}),
        (
            "any.csv",
            "scenario,variable,2026\nBad,growth,1\n,inflation,2",
            {"scenario.Bad.growth": 1, "scenario.Bad.inflation": 2},
        ),
        ("scenario_drought.csv", "year,growth\n2026,-1", {"scenario.drought.growth": -1}),
        (
            "scenarios.csv",
            "year,variable,Mild,Bad\n2026,growth,1,-1",
            {"scenario.Mild.growth": 1, "scenario.Bad.growth": -1},
        ),
        ("balance_sheet.csv", "period,GFECRA\n2026,357", {"balance_sheet.gfecra": 357}),
        ("any.csv", "Bank,Year,CET1 capital\nAbsa,2026,120\nTotal,2026,120", {"bank.Absa.cet1_capital": 120}),
        ("any.csv", "lender,borrower,period,amount\nA,B,2026,5", {"exposure.A.B": 5}),
    ],
)
def test_kinds_are_recognised_without_flags(read, name, content, expected):
    assert read(content, name) == {(series, "2026-01-01"): value for series, value in expected.items()}


def test_a_sheet_names_its_kind_or_its_scenario(read, workbook):
    rows = [["year", "growth"], [2026, 1]]
    values = read(workbook({"Forecast": rows, "Drought": rows, "Scenario Mild": rows}), "scenarios.xlsx")
    assert [series for series, _ in values] == ["forecast.growth", "scenario.Drought.growth", "scenario.Mild.growth"]


def test_the_flag_gives_the_kind(read):
    assert read("year,growth\n2026,1", kind="forecast") == {("forecast.growth", "2026-01-01"): 1}
    assert read("year,growth\n2026,1", "forecast.csv", kind="series") == {("growth", "2026-01-01"): 1}


@pytest.mark.parametrize(
    ("corner", "lender", "borrower"), [("lender", "A", "B"), ("borrower", "B", "A"), ("", "A", "B")]
)
def test_exposure_matrix(read, corner, lender, borrower):
    values = read(f"{corner},A,b,Total\nA,0,2000,2000\nB,3,-,3", "exposures_2025-09.csv")
    assert {(series.upper(), period): value for (series, period), value in values.items()} == {
        (f"EXPOSURE.{lender}.{borrower}", "2025-09-01"): 2000,
        (f"EXPOSURE.{borrower}.{lender}", "2025-09-01"): 3,
    }
    assert len({name for series, _ in values for name in series.split(".")[1:]}) == 2


@pytest.mark.parametrize(
    "content",
    [
        "As at 30 September 2025\nR million\nitem,value\nGFECRA,357000",
        "Exported,2026-01-15\nAs at,2025-09-30\n\nitem,value (R million)\nGFECRA,357000",
        "item,unit,2025-09\nGFECRA,R'000,357000000",
        "period,GFECRA (Rm)\n2025-09,357000",
        "period,GFECRA\n,R million\n2025-09,357000",
        "period,GFECRA (R billion)\n2025-09,357",
    ],
)
def test_dates_and_units_of_a_balance_sheet(read, content):
    assert read(content, "balance sheet.csv") == {("balance_sheet.gfecra", "2025-09-01"): 357}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("scenario.csv", "year,growth\n2026,1", "scenario has no name"),
        ("a_2025-09.csv", "lender,A,B\nA,0,-1", "negative"),
        ("a_2025-09.csv", "lender,A,B\nA,1,1", "A cannot lend to itself"),
        ("a_2025-09.csv", "lender,A,B.C\nA,0,1", "full stop"),
        ("a_2025-09.csv", "June 2025\nbank,cet1\nA,1", "both 2025-06 and 2025-09"),
        ("a_2025-09.csv", "R million\nbank,cet1,pd\nA,1000,2", "which figures are amounts"),
    ],
)
def test_faults(read, name, content, message):
    with pytest.raises(InputError, match=message):
        read(content, name)


def test_crises(read):
    assert read("Country,Start,End\nRuritania,1990,1992.0\nRuritania,1992,1992\nFreedonia,2023,") == {
        ("CRISIS.Ruritania", "1990-01-01"): 2,
        ("CRISIS.Ruritania", "1991-01-01"): 1,
        ("CRISIS.Ruritania", "1992-01-01"): 2,
        ("CRISIS.Freedonia", "2023-01-01"): 2,
    }
    with pytest.raises(InputError, match="line 2: the crisis ends in 1989"):
        read("country,start,end\nRuritania,1990,1989")
