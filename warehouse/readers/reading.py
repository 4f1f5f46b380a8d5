"""From a file's bytes to what it holds."""

import io
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
from python_calamine import CalamineWorkbook

from warehouse.errors import InputError
from warehouse.parsed import Parsed
from warehouse.readers import archive, bulletin, limits, tidy
from warehouse.readers.grid import Grid
from warehouse.readers.observations import combine
from warehouse.readers.options import ReadOptions
from warehouse.readers.releases import name_release


def read_file(path: Path, options: ReadOptions = ReadOptions()) -> list[Parsed]:  # noqa: B008
    """One `Parsed` for a file, or one for each data file in a zip."""
    limits.require_size(path.name, path.stat().st_size, limits.FILE_BYTES, "a file")
    data = path.read_bytes()
    if data.startswith(b"PK") and not archive.is_workbook(zipped := archive.open_zip(path.name, data)):
        members = archive.data_members(path.name, zipped)
        return [_parse(f"{path.name}/{m}", content, [m.name, path.name], options) for m, content in members]
    return [_parse(path.name, data, [path.name, path.parent.name], options)]


def _parse(name: str, data: bytes, names: list[str], options: ReadOptions) -> Parsed:
    if data.startswith(b"PK"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = [Grid(name, book.get_sheet_by_name(sheet).to_python(False), sheet) for sheet in book.sheet_names]
        sheets = [bulletin.read_bulletin(grid, options.frequency) for grid in grids if bulletin.is_bulletin(grid)]
        reading = combine(name, sheets) if sheets else None
    else:
        is_parquet = data.startswith(b"PAR1")
        table = pyarrow.parquet.read_table(pa.BufferReader(data)) if is_parquet else tidy.tidy_csv(name, data)
        reading = None if table is None else tidy.read_tidy(name, table, options)
    if reading is None:
        raise InputError(f"{name}: not a Bulletin workbook or a table of series, period and value")
    return Parsed(name, reading.observations, name_release(names, is_bulletin=reading.is_bulletin))
