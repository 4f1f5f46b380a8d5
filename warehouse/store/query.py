"""Users' SQL, which can read the warehouse and nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import duckdb

from warehouse.errors import InputError
from warehouse.home import Home
from warehouse.store.connection import get_meta, reading

_BATCH_ROWS = 10_000


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]
    synthetic: bool


@contextmanager
def run_query(home: Home, sql: str) -> Iterator[Answer]:
    if not home.database.exists():
        raise InputError(f"{home.root} holds no data. Run `zarisk ingest`, `zarisk download` or `zarisk demo` first.")
    with reading(home) as connection:
        synthetic = get_meta(connection, "data") == "synthetic"
        # A read-only database still lets COPY and ATTACH write other files, the warehouse among them.
        connection.execute("SET enable_external_access = false; SET lock_configuration = true")
        try:
            statements = connection.extract_statements(sql)
            if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
                raise InputError("query takes one SELECT statement. It cannot change the store.")
            cursor = connection.execute(statements[0])
            batches = iter(lambda: cursor.fetchmany(_BATCH_ROWS), [])
            columns = [column[0] for column in cursor.description]
            yield Answer(columns, (row for batch in batches for row in batch), synthetic)
        except duckdb.Error as error:
            raise InputError(f"The query failed. {error}") from None
