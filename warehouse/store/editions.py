"""Finished refreshes. An edition never changes; publishing one points the public views at it."""

import json
from typing import TYPE_CHECKING, Any

from warehouse.months import now
from warehouse.store.connection import Connection, literal
from warehouse.store.schema import VIEW_COLUMNS

if TYPE_CHECKING:
    import pandas as pd

Manifest = dict[str, Any]


def published(connection: Connection) -> list[tuple[str, str]]:
    """Each edition's name and release, the most recently published first."""
    return connection.execute("""
        SELECT edition, release FROM store.publications JOIN store.editions USING (edition)
        GROUP BY ALL ORDER BY max(sequence) DESC
    """).fetchall()


def manifest(connection: Connection, edition: str) -> Manifest | None:
    rows = connection.execute(f"SELECT manifest FROM store.editions WHERE edition = {literal(edition)}").fetchall()
    return json.loads(rows[0][0]) if rows else None


def latest_manifest(connection: Connection) -> Manifest | None:
    editions = published(connection)
    return manifest(connection, editions[0][0]) if editions else None


def add(connection: Connection, content: Manifest, views: "list[tuple[str, pd.DataFrame]]") -> None:
    edition = content["edition"]
    connection.execute(
        "INSERT INTO store.editions VALUES ($1, $2, $3, $4)",
        [edition, content["release"], content["created"], json.dumps(content)],
    )
    for view, rows in views:
        if len(rows):
            connection.register("rows", rows[list(VIEW_COLUMNS[view])])
            connection.execute(f"INSERT INTO store.edition_{view} SELECT $1, * FROM rows", [edition])


def publish(connection: Connection, edition: str) -> None:
    connection.execute(
        "INSERT INTO store.publications SELECT coalesce(max(sequence), 0) + 1, $1, $2 FROM store.publications",
        [edition, now()],
    )
