"""Turns observations into stored changes. Each function reads the relation `incoming` (series, period, value)."""

from warehouse.months import END_OF_TIME
from warehouse.store.connection import Connection, literal


def store_release(connection: Connection, release: str) -> tuple[int, int]:
    """Returns the numbers of observations added and revised.

    A release can arrive between two that are held, so the next release's changes are worked out afresh as well:
    that is what makes the store independent of the order of ingestion.
    """
    this = literal(release)
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE touched AS
        SELECT series, any_value(replaced_whole) AS replaced_whole,
               coalesce(bool_or(release = {this}), false) AS carried,
               min(release) FILTER (release > {this}) AS next_release
        FROM (SELECT DISTINCT series FROM incoming) JOIN store.series USING (series)
        LEFT JOIN store.release_series USING (series)
        GROUP BY series;

        CREATE OR REPLACE TEMP TABLE cells AS
        SELECT series, period, earlier, later, known, next_release, i.value AS given,
               coalesce(i.value, CASE WHEN carried AND NOT replaced_whole THEN held END) AS current
        FROM (
            SELECT series, period,
                   arg_max_null(value, release) FILTER (release < {this}) AS earlier,
                   arg_max_null(value, release) FILTER (release <= {this}) AS held,
                   arg_max(value, release) FILTER (release <= {this}) AS known,
                   arg_max_null(value, release) AS later
            FROM store.release_changes JOIN touched USING (series)
            WHERE release <= coalesce(next_release, {this})
            GROUP BY series, period
        ) FULL JOIN incoming i USING (series, period) JOIN touched USING (series);

        DELETE FROM store.release_changes c USING touched t
        WHERE c.series = t.series AND (c.release = {this} OR c.release = t.next_release);

        INSERT INTO store.release_changes
        SELECT series, period, current, {this} FROM cells WHERE current IS DISTINCT FROM earlier
        UNION ALL
        SELECT series, period, later, next_release FROM cells
        WHERE next_release IS NOT NULL AND later IS DISTINCT FROM current
        ORDER BY 4, 1, 2;

        INSERT INTO store.release_series SELECT series, {this} FROM touched WHERE NOT carried;
    """)
    return _count(connection)


def store_stamped(connection: Connection, month: str, sequence: int) -> tuple[int, int]:
    """Stores what differs from the values now known, ranked after every release held and before any still to come."""
    this = literal(month)
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE touched AS
        SELECT series, any_value(replaced_whole) AS replaced_whole,
               CASE WHEN max(release) >= {this} THEN max(release) || '/2' ELSE {this} || '/0' END AS place
        FROM (SELECT DISTINCT series FROM incoming) JOIN store.series USING (series)
        LEFT JOIN store.release_series USING (series)
        GROUP BY series;

        CREATE OR REPLACE TEMP TABLE cells AS
        SELECT series, period, o.value AS known, i.value AS given, replaced_whole, place
        FROM (FROM observations_as_of('{END_OF_TIME}') WHERE series IN (SELECT series FROM touched)) o
        FULL JOIN (FROM incoming WHERE period IS NOT NULL) i USING (series, period) JOIN touched USING (series);

        INSERT INTO store.stamped_changes
        SELECT series, period, given, {this}, place || '/{sequence:09d}' FROM cells
        WHERE given IS DISTINCT FROM known AND (given IS NOT NULL OR replaced_whole)
        ORDER BY 1, 2;
    """)
    return _count(connection)


def _count(connection: Connection) -> tuple[int, int]:
    query = "SELECT count(given) FILTER (known IS NULL), count(*) FILTER (given <> known) FROM cells"
    added, revised = connection.execute(query).fetchall()[0]
    return added, revised
