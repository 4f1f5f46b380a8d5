"""Tables that an on-demand job, such as a backtest or an estimation, leaves for later refreshes to read."""

import hashlib
import io

import pandas as pd

from warehouse.home import Home
from warehouse.store.connection import reading, writing


def save(home: Home, name: str, month: str, frame: pd.DataFrame) -> None:
    """`month` is that of the newest data behind `frame`: a run as of an earlier month does not see it."""
    content = frame.to_parquet()
    with writing(home) as connection:
        connection.execute("DELETE FROM store.saved WHERE name = $1 AND month = $2", [name, month])
        connection.execute(
            "INSERT INTO store.saved SELECT coalesce(max(sequence), 0) + 1, $1, $2, $3, $4 FROM store.saved",
            [name, month, hashlib.sha256(content).hexdigest(), content],
        )


def load(home: Home, sha256: str) -> pd.DataFrame:
    with reading(home) as connection:
        rows = connection.execute("SELECT parquet FROM store.saved WHERE sha256 = $1 LIMIT 1", [sha256]).fetchall()
    return pd.read_parquet(io.BytesIO(rows[0][0]))
