"""What earlier downloads brought, so that the next asks only for what is new."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from warehouse.files import write_atomically
from warehouse.home import Home
from warehouse.store.connection import get_meta, reading

# A few corrected series do not make a chapter held.
_SERIES_IN_A_CHAPTER = 20


@dataclass(frozen=True)
class Seen:
    """`version` is the publisher's own mark of the edition: HTTP conditions, or a date of modification."""

    sha256: str
    version: dict[str, str]
    release: str | None


class Ledger:
    """Kept in the home's downloads.json. The store is the authority: losing this file only costs a download."""

    def __init__(self, home: Home) -> None:
        self._path = home.root / "downloads.json"
        with reading(home) as connection:
            stored = {sha256 for (sha256,) in connection.execute("SELECT sha256 FROM store.files").fetchall()}
            chapters = connection.execute(f"""
                SELECT release, series[4] FROM store.release_series WHERE starts_with(series, 'KBP')
                GROUP BY ALL HAVING count(*) >= {_SERIES_IN_A_CHAPTER}
            """).fetchall()
            self.is_synthetic = get_meta(connection, "data") == "synthetic"
        self._chapters = set(chapters)
        try:
            entries = {name: Seen(**entry) for name, entry in json.loads(self._path.read_bytes()).items()}
            self._seen = {name: seen for name, seen in entries.items() if seen.sha256 in stored}
        except (FileNotFoundError, ValueError, TypeError, AttributeError):
            self._seen = {}

    def seen(self, name: str) -> Seen | None:
        return self._seen.get(name)

    def holds_chapter(self, release: str, chapter: str) -> bool:
        return (release, chapter) in self._chapters

    def has_downloaded(self, release: str) -> bool:
        return any(seen.release == release and not name.startswith("weo") for name, seen in self._seen.items())

    def record(self, entries: Iterable[tuple[str, Seen]]) -> None:
        self._seen |= dict(entries)
        document = {name: asdict(seen) for name, seen in sorted(self._seen.items())}
        write_atomically(self._path, json.dumps(document, indent=1).encode(), durable=False)
