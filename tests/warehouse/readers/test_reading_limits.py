import io
import subprocess
import sys
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter

from warehouse.errors import InputError
from warehouse.readers import limits, list_files, read_file

TABLE = "series,period,value\nx,2024-01-01,1\n"


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_a_zip_gives_each_member_and_its_release(tmp_path, workbook):
    members = {
        "a/Kbp6NA.xlsx": workbook({"K1": [["", "KBP6006K"], [20260100, 1]]}),
        "README.txt": "",
        "__MACOSX/b.csv": "",
    }
    (parsed,) = read_file(write_zip(tmp_path / "05Kbp6 National Accounts June 2026 updated.zip", members))
    assert parsed.name_release == "2026-06"
    assert parsed.name.endswith("a/Kbp6NA.xlsx")


@pytest.mark.parametrize("member", ["../out.csv", "/out.csv", "..\\out.csv", "C:/out.csv"])
def test_a_zip_cannot_write_outside_its_folder(tmp_path, member):
    (tmp_path / "in").mkdir()
    path = write_zip(tmp_path / "in/a.zip", {member: TABLE})
    with pytest.raises(InputError, match="outside the zip"):
        read_file(path)
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [path]


def test_damaged_nested_and_empty_zips(tmp_path):
    whole = write_zip(tmp_path / "a.zip", {"a.csv": TABLE}).read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[:-30])
    write_zip(tmp_path / "nested.zip", {"a.zip": whole})
    write_zip(tmp_path / "empty.zip", {"a.pdf": ""})
    for name, message in {"cut": "cut off", "nested": "zip inside a zip", "empty": "holds no"}.items():
        with pytest.raises(InputError, match=message):
            read_file(tmp_path / f"{name}.zip")


def test_folders_pass_over_what_is_not_data(tmp_path):
    names = ["b.CSV", "a/z.xlsx", "a/~$z.xlsx", ".git/x.csv", "README.txt", "c.csv.crdownload", "Thumbs.db", "d.pdf"]
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert list_files([tmp_path, tmp_path / "b.CSV"]) == [tmp_path / "a/z.xlsx", tmp_path / "b.CSV"]
    with pytest.raises(InputError, match="no such file"):
        list_files([tmp_path / "absent"])


def write_oversized(folder):
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    bomb = zipfile.ZipFile(folder / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with bomb, bomb.open("a.csv", "w") as member:
        member.writelines(bytes(limits.MEGABYTE) for _ in range(limits.UNPACKED_BYTES // limits.MEGABYTE + 1))
    write_zip(folder / "many.zip", {f"{number}.csv": "" for number in range(limits.ZIP_MEMBERS + 1)})
    with xlsxwriter.Workbook(folder / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with zipfile.ZipFile(folder / "stray.xlsx") as archive:
        parts = {name: archive.read(name).replace(b"A1:XFD1048576", b"A1:B2") for name in archive.namelist()}
    write_zip(folder / "understated.xlsx", parts)
    (folder / "ragged.csv").write_text("period,x" + "," * 100_000 + "\n" + "2024,1\n" * 1000)
    pyarrow.parquet.write_table(pa.table({"value": pa.nulls(limits.OBSERVATIONS + 1)}), folder / "long.parquet")


CAPPED = """
import resource, sys, pathlib
from warehouse.errors import InputError
from warehouse.readers import read_file
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 400_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        read_file(path)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_oversized_files_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    write_oversized(tmp_path)
    root = Path(__file__).parents[3]
    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, cwd=root)
    assert done.returncode == 0, done.stderr
    assert ["over the limit of" in line for line in done.stdout.splitlines()] == [True] * 7, done.stdout


def test_formatting_far_from_the_data_is_no_fault(read):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["year", "x"])
        sheet.write_row("A2", [2024, 1])
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    assert read(buffer.getvalue(), "a.xlsx") == {("x", "2024-01-01"): 1}
