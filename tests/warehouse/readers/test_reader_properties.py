"""Tables written in random ways read back exactly or are refused as ambiguous, and no damage causes a crash."""

import csv
import io
import json
import random
import zipfile

import numpy as np
import pandas as pd
import pytest

from warehouse.errors import InputError
from warehouse.readers.reading import read_bytes

# pandas' frequency: the ways to write one of its periods.
SPELLINGS = {
    "Y": ["%Y", "%Y-12-31", "%Y-01-01", "31 December %Y"],
    "Y-MAR": [lambda p: f"{p.year - 1}/{p.year % 100:02d}", lambda p: f"{p.year - 1}/{p.year}", "31 March %Y"],
    "Q": ["%YQ%q", "Q%q %Y", "%Y-Q%q", "%Y/0%q", "%b-%y", "%d %B %Y", "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y"],
    "M": ["%Y-%m", "%Y/%m", "%b-%y", "%B %Y", "%YM%m", "%Y%m", "%d %b %Y", lambda p: p.start_time.strftime("%d/%m/%Y")],
    "D": ["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y/%m/%d", "%d %B %Y", "%b %d, %Y", "%Y%m%d"],
}
MARKS = [(".", ""), (".", ","), (".", " "), (",", ""), (",", " "), (",", "\u00a0")]


def random_table(rng):
    """Rows of text, the values that they hold, and the flags that would settle any doubt."""
    frequency = rng.choice(list(SPELLINGS))
    first = pd.Period(pd.Timestamp("1990-01-01") + pd.Timedelta(days=rng.randrange(12_000)), frequency)
    periods = [first + step for step in range(rng.randint(3, 9))][:: rng.choice([1, -1])]
    spelling = rng.choice(SPELLINGS[frequency])
    labels = [spelling(period) if callable(spelling) else period.strftime(spelling) for period in periods]
    decimal, thousands = rng.choice(MARKS)
    places, size = rng.choice([0, 1, 2, 3, 3]), rng.choice([1, 100, 3000, 90_000, 10**7])
    names = rng.sample(["GDP", "Café prices", "debt, gross", "x1"], rng.randint(1, 3))

    truth, cells = {}, {}
    for name in names:
        for at, period in enumerate(periods):
            value = round(rng.uniform(-size / 5, size), places)
            cells[name, at] = f"{value:,.{places}f}".translate(str.maketrans({",": thousands, ".": decimal}))
            if at and rng.random() < 0.15:
                cells[name, at] = rng.choice(["", "..", "NA", "n/a", "-", "#N/A"])
            else:
                truth[name, f"{period.start_time:%Y-%m-%d}"] = value

    case, count = rng.choice([str.lower, str.upper, str.title]), range(len(periods))
    rows = rng.choice(
        [
            [[case(h) for h in ("series", "period", "value")], *([n, labels[at], cells[n, at]] for n, at in cells)],
            [
                [case(rng.choice(["date", "period", ""])), *names],
                *([labels[at], *(cells[n, at] for n in names)] for at in count),
            ],
            [
                [case(rng.choice(["series", "variable", ""])), *labels],
                *([n, *(cells[n, at] for at in count)] for n in names),
            ],
        ]
    )
    if rng.random() < 0.3:
        rows.insert(rng.randint(1, len(rows)), [])
    rows = rng.choice([[], [["Table 3: output, 2024"], []], [["Prepared by", "Research"], [""]]]) + rows
    rows += rng.choice([[], [[], ["Source: own calculations"]]])
    if rng.random() < 0.2:
        rows = [["", *row] for row in rows]
    order = "mdy" if spelling == "%m/%d/%Y" else "ymd" if spelling == "%y/%m/%d" else "dmy"
    stated = {"Y": "annual", "Y-MAR": "fiscal", "Q": "quarterly", "M": "monthly", "D": "daily"}[frequency]
    return rows, truth, {"decimal": "point" if decimal == "." else "comma", "date_order": order, "frequency": stated}


def as_text(rows, rng):
    buffer = io.StringIO()
    csv.writer(
        buffer,
        delimiter=rng.choice(",;\t"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    return buffer.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("seed", range(4))
def test_no_silent_misread(read, workbook, seed):
    rng = random.Random(seed)
    refused = 0
    for _ in range(200):
        rows, truth, flags = random_table(rng)
        content = workbook({"Data": rows}) if rng.random() < 0.1 else as_text(rows, rng)
        try:
            values = read(content)
        except InputError as error:
            assert "is ambiguous" in str(error), rows
            refused += 1
            values = read(content, **flags)
        assert values == truth, rows
    assert refused < 50


@pytest.mark.parametrize("seed", range(2))
def test_the_fast_path_equals_the_general_reader(parse, seed):
    rng = random.Random(seed)
    for _ in range(60):
        lines = []
        for name in rng.sample(["x", "y", "KBP4599M", "KBP6006K"], 2):
            step = {"KBP4599M": "MS", "KBP6006K": "QS"}.get(name) or rng.choice(
                ["D", "W", "MS", "ME", "QS", "YS", "YS-APR"]
            )
            days = pd.date_range(f"20{rng.randrange(25):02d}-01-01", periods=rng.randint(1, 8), freq=step)
            lines += [
                f"{name},{day:%Y-%m-%d},{rng.uniform(-1e6, 1e6) if at != 2 else ''}" for at, day in enumerate(days)
            ]
        fast, general = (
            parse("\n".join([header, *lines])).observations for header in ("series,period,value", "Series,Period,Value")
        )
        pd.testing.assert_frame_equal(fast, general, check_exact=True)


def samples(workbook):
    table = pd.DataFrame({"series": "x", "period": pd.to_datetime(["2024-01-01", "2024-02-01"]), "value": [1.5, 2]})
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", table.to_csv(index=False))
    row = {"TimeSeriesCode": "KBP6006K", "Period": 20240100, "Value": "1,5", "Specification": "K1"}
    texts = [
        table.to_csv(index=False),
        "Title\nscenario;variable;2024;2025\nBad;growth;1,5;2\n;inflation;3;4\n",
        "Year,Month,a,b\n2024,Jan,1,2\n,Feb,3,4\n",
        "September 2025\nlender,A,B\nA,0,1\nB,2,0\n",
        "country,start,end\nA,1990,1992\nB,2000,\n",
        "Price,Close,High,Low\nTicker,^FTSE,^FTSE,^FTSE\nDate,,,\n2024-01-02,1,2,3\n",
        "Indicator,Description\nRand per Euro,Rate\nDate,Value\n2024-01-02,20\n",
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE\nEXR.D.ZAR.EUR.SP00.A,D,2024-01-02,20\n",
        "FREQ,Frequency,Series,2024-Q1,2024-Q2\nQ,Quarterly,Q:ZA,1,2\n",
        ",KBP6006K\n20240100,1\n20240200,2\n",
        "Date,August 2022\nInstitution,NEDBANK\nForm Type,BA900\nTable 1\nDescription,Item Number,TOTAL\nAll,1,5\n",
        '<SARBForms Type="BA900" TheYear="2020" TheMonth="08" InstitutionCode="1"><Table><Row ItemNumber="1">'
        '<Column ColumnNumber="1" Value="5"/></Row></Table></SARBForms>',
        json.dumps([{"Period": "2024-01-02T00:00:00", "Timeseries": "Rand per Euro", "Value": 20.5}]),
        json.dumps({"xs:ssrsDataResult": {"diffgr:diffgram": {"TsObservations": {"Table": row}}}}),
        json.dumps(
            [{"page": 1}, [{"indicator": {"id": "A"}, "country": {"id": "ZAF"}, "date": "2024M01", "value": 1}]]
        ),
    ]
    binaries = [table.to_parquet(), zipped.getvalue(), workbook({"a": [["year", "x"], [2024, (0.5, "0%")]]})]
    return [text.encode() for text in texts] + binaries


PIECES = [
    b",",
    b";",
    b"\n",
    b'"',
    b"-",
    b"0",
    b"9" * 30,
    b"\xff",
    b"\0",
    b"e999",
    b"2024",
    "²".encode(),
    b"null",
    b"[]",
]


def damaged(content, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        piece = rng.choice([b"", rng.choice(PIECES), rng.randbytes(1)])
        content = content[:at] + piece + content[at + rng.choice([0, len(piece), len(piece), 1, 5, 20, 10_000]) :]
    return content


@pytest.mark.parametrize("seed", range(3))
def test_no_crash_on_damaged_files(workbook, seed):
    rng = random.Random(seed)
    for sample in samples(workbook):
        assert len(read_bytes("file", sample)[0].observations)
        for _ in range(60):
            content = damaged(sample, rng)
            try:
                (parsed,) = read_bytes("file", content)
            except InputError as error:
                assert str(error).startswith("file"), content
            else:
                rows = parsed.observations
                assert np.isfinite(rows["value"]).all() and rows["period"].notna().all(), content
                assert not rows.duplicated(["series", "period", "release"]).any(), content
