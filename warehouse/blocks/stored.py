"""The stored rows behind an input block. Making the block of them needs no warehouse, so any process can."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from warehouse.catalogue.spec import BlockSpec, Family
from warehouse.store.connection import Connection, literal
from warehouse.store.holdings import bulletin_releases


@dataclass(frozen=True)
class Changes:
    """One code's changes, sorted by rank and period."""

    periods: np.ndarray
    values: np.ndarray
    """NaN: the release left the period out."""
    ranks: tuple[str, ...]
    rank_numbers: np.ndarray
    """Each change's place in `ranks`."""
    stamped: np.ndarray
    """Whether it came from a file with no release."""
    releases: tuple[str, ...]
    """Those that carried the code."""
    from_today: bool = False


@dataclass(frozen=True)
class StoredBlock:
    """As of one month, with nothing from later."""

    changes: dict[str, Changes]
    families: dict[str, pd.DataFrame]
    families_from_today: tuple[str, ...]
    newest_bulletin: str | None

    def fingerprint(self) -> str:
        found = hashlib.sha256(repr((self.families_from_today, self.newest_bulletin)).encode())
        for code, one in self.changes.items():
            found.update(repr((code, one.ranks, one.releases, one.from_today)).encode())
            for array in (one.periods, np.nan_to_num(one.values, nan=np.inf), one.rank_numbers, one.stamped):
                found.update(array.tobytes())
        for name, rows in self.families.items():
            found.update(repr((name, [rows[column].astype(str).tolist() for column in rows])).encode())
        return found.hexdigest()[:32]


@dataclass(frozen=True)
class Moment:
    """What can be seen of the store in one month."""

    month: str
    newest_bulletin: str | None
    cut_offs: dict[str, np.datetime64]
    """For a series that was first ingested later: the last period that would have been published."""

    @classmethod
    def read(cls, connection: Connection, month: str) -> "Moment":
        cut_offs = connection.execute(f"""
            SELECT series, max(period) FROM store.stamped_as_of({literal(month)}) WHERE from_today GROUP BY series
        """).fetchall()
        newest = max(bulletin_releases(connection, month), default=None)
        return cls(month, newest, {code: np.datetime64(last, "us") for code, last in cut_offs})


class BlockReader:
    """Reads a block's changes once, however many months it is then asked for."""

    def __init__(self, connection: Connection, spec: BlockSpec) -> None:
        self._spec = spec
        self._codes = _all_changes(connection, spec) if spec.series else {}

    def families(self, connection: Connection, month: str) -> dict[str, pd.DataFrame]:
        return {family.name: _family(connection, family, literal(month)) for family in self._spec.families}

    def at(self, moment: Moment, families: dict[str, pd.DataFrame]) -> StoredBlock:
        visible = {code: held.at(moment.month, moment.cut_offs.get(code)) for code, held in self._codes.items()}
        from_today = tuple(family.name for family in self._spec.families if any(map(family.holds, moment.cut_offs)))
        changes = {code: one for code, one in visible.items() if len(one.periods)}
        return StoredBlock(changes, families, from_today, moment.newest_bulletin)


def read_block(connection: Connection, spec: BlockSpec, as_of: str) -> StoredBlock:
    reader = BlockReader(connection, spec)
    return reader.at(Moment.read(connection, as_of), reader.families(connection, as_of))


@dataclass(frozen=True)
class _Held:
    every: Changes
    months: tuple[str, ...]
    """From which each of the ranks is known."""

    def at(self, month: str, cut_off: np.datetime64 | None) -> Changes:
        every = self.every
        is_known = np.array([since <= month for since in self.months])
        rows = is_known[every.rank_numbers] if cut_off is None else every.periods <= cut_off
        is_used = np.bincount(every.rank_numbers[rows], minlength=len(every.ranks)) > 0
        return Changes(
            every.periods[rows],
            every.values[rows],
            tuple(rank for rank, used in zip(every.ranks, is_used, strict=True) if used),
            (np.cumsum(is_used, dtype=np.int32) - 1)[every.rank_numbers[rows]],
            every.stamped[rows],
            tuple(release for release in every.releases if release <= month),
            from_today=cut_off is not None,
        )


def _all_changes(connection: Connection, spec: BlockSpec) -> dict[str, _Held]:
    wanted = f"series IN ({', '.join(literal(code) for series in spec.series for code in series.codes)})"
    changes = f"""
        SELECT series, period, value, release || '/1' AS rank, release AS month, false AS stamped
        FROM store.release_changes WHERE {wanted}
        UNION ALL
        SELECT series, period, value, rank, month, true FROM store.stamped_changes WHERE {wanted}
    """
    # Text is fetched once for each rank, and only numbers for each change.
    by_code = connection.execute(f"""
        SELECT series, list((rank, month, stamped, size) ORDER BY rank)
        FROM (SELECT series, rank, month, stamped, count(*) AS size FROM ({changes}) GROUP BY ALL)
        GROUP BY series ORDER BY series
    """).fetchall()
    columns = connection.execute(f"SELECT period, value FROM ({changes}) ORDER BY series, rank, period").fetchnumpy()
    periods, values = np.asarray(columns["period"], "datetime64[us]"), np.ma.filled(columns["value"], np.nan)
    carried = f"SELECT series, list(release ORDER BY release) FROM store.release_series WHERE {wanted} GROUP BY series"
    releases = dict(connection.execute(carried).fetchall())
    held, end = {}, 0
    for code, groups in by_code:
        ranks, months, stamped, sizes = zip(*groups, strict=True)
        rows = slice(end, end := end + sum(sizes))
        numbers, carriers = np.repeat(np.arange(len(ranks)), sizes), tuple(releases.get(code, ()))
        every = Changes(periods[rows], values[rows], ranks, numbers, np.repeat(stamped, sizes), carriers)
        held[code] = _Held(every, months)
    return held


def _members(family: Family) -> str:
    return f"starts_with(series, {literal(family.prefix)}) AND ends_with(series, {literal(family.suffix)})"


def _family(connection: Connection, family: Family, month: str) -> pd.DataFrame:
    members = _members(family)
    known = f"SELECT series, period, value, '' AS release FROM observations_as_of({month}) WHERE {members}"
    if family.releases != "merged":
        carried = f"FROM store.release_series WHERE release <= {month} AND {members}"
        newest = f"AND release = (SELECT max(release) {carried})" if family.releases == "latest" else ""
        by_release = f"""
            SELECT series, period, arg_max_null(value, c.release) AS value, r.release
            FROM ({carried} {newest}) r JOIN store.release_changes c USING (series)
            WHERE c.release <= r.release GROUP BY series, period, r.release
            HAVING arg_max_null(value, c.release) IS NOT NULL
        """
        # The newest release takes the user's corrections; a forecast filed with no release is used as it stands.
        stamped = f"""
            SELECT series, period, value, coalesce((SELECT max(release) {carried}), month) AS release
            FROM (FROM observations_as_of({month}) WHERE {members})
            JOIN (SELECT series, period, value, max(month) AS month FROM store.stamped_changes
                  WHERE month <= {month} AND {members} GROUP BY ALL) USING (series, period, value)
        """
        known = by_release
        if family.releases == "latest":
            known = f"({stamped}) UNION ALL (FROM ({by_release}) ANTI JOIN ({stamped}) USING (series, period))"
    rows = connection.execute(f"""
        SELECT series AS member, frequency, period, value, release
        FROM ({known}) JOIN store.series USING (series) ORDER BY series, release, period
    """).df()
    rows = rows.astype({"member": "str", "frequency": "str", "release": "str", "period": "datetime64[us]"})
    rows["member"] = rows["member"].str.removeprefix(family.prefix).str.removesuffix(family.suffix)
    rows["value"] = rows["value"] * family.scale
    return rows
