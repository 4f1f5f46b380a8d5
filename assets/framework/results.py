"""Where results are kept: an outcome under each key, and a value under each data version."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from assets.framework.code_version import digest
from assets.framework.lineage import Reads
from warehouse.files import write_atomically
from warehouse.quality.finding import Finding


@dataclass(frozen=True)
class Outcome:
    """What came of an asset. `blocked`: something upstream failed, so it was never tried."""

    status: Literal["done", "skipped", "failed", "blocked"]
    key: str = ""
    version: str = ""
    reason: str = ""
    findings: tuple[Finding, ...] = ()
    headlines: dict[str, float] = field(default_factory=dict)
    ages: list[dict[str, Any]] = field(default_factory=list)
    reads: Reads = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    """Of a block: the version of each series and family."""
    validation: str = ""
    """Of a block: each expectation's result, as JSON."""


def data_version(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def reader_name(asset: str, code_version: str) -> str:
    return f"{asset}-{code_version[:12]}"


class Results:
    """With no folder, or with `keep` off, new results stay in memory."""

    def __init__(self, folder: Path | None, *, keep: bool = True) -> None:
        self._folder, self._keep = folder, keep
        self._outcomes: dict[str, Outcome] = {}
        self._values: dict[str, bytes] = {}
        self._reads: dict[str, list[Reads]] = {}

    def scratch(self) -> "Results":
        """With all that is known here, and whatever is added to it stays in its own memory."""
        copy = Results(self._folder, keep=False)
        copy._outcomes, copy._values = dict(self._outcomes), dict(self._values)
        copy._reads = {reader: list(reads) for reader, reads in self._reads.items()}
        return copy

    def adopt(self, other: "Results") -> None:
        """Keeps what a scratch copy has added."""
        for content in other._values.values():
            self.put_value(content)
        for reader, choices in other._reads.items():
            for reads in choices:
                self.put_reads(reader, reads)
        for key, outcome in other._outcomes.items():
            if not self.outcome(key):
                self.put_outcome(outcome)

    def outcome(self, key: str) -> Outcome | None:
        """None for a key that is unknown, or whose files are damaged: either way it is computed again."""
        if key in self._outcomes or self._folder is None:
            return self._outcomes.get(key)
        try:
            stored = json.loads((self._folder / "keys" / f"{key}.json").read_bytes())
            stored["findings"] = tuple(
                Finding(f["check"], f["severity"], tuple(f["problems"])) for f in stored["findings"]
            )
            outcome = Outcome(**stored)
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None
        if outcome.version and self.content(outcome.version) is None:
            return None
        self._outcomes[key] = outcome
        return outcome

    def content(self, version: str) -> bytes | None:
        if version not in self._values and self._folder and (self._folder / "values" / version).is_file():
            content = (self._folder / "values" / version).read_bytes()
            if data_version(content) == version:
                self._values[version] = content
        return self._values.get(version)

    def put_value(self, content: bytes) -> str:
        version = data_version(content)
        if self.content(version) is None:
            if self._folder and self._keep:
                write_atomically(self._folder / "values" / version, content, durable=False)
            self._values[version] = content
        return version

    def put_outcome(self, outcome: Outcome) -> None:
        if self._folder and self._keep:
            content = json.dumps(asdict(outcome)).encode()
            write_atomically(self._folder / "keys" / f"{outcome.key}.json", content, durable=False)
        self._outcomes[outcome.key] = outcome

    def past_reads(self, reader: str) -> list[Reads]:
        """Each choice of series that this version of an asset has made. Losing one only costs a computation."""
        if reader not in self._reads:
            self._reads[reader] = []
            for path in sorted((self._folder / "reads" / reader).glob("*.json")) if self._folder else ():
                with suppress(FileNotFoundError, ValueError):
                    if digest(reads := json.loads(path.read_bytes())) == path.stem:
                        self._reads[reader].append(reads)
        return self._reads[reader]

    def put_reads(self, reader: str, reads: Reads) -> None:
        if reads not in self.past_reads(reader):
            self._reads[reader].append(reads)
            if self._folder and self._keep:
                path = self._folder / "reads" / reader / f"{digest(reads)}.json"
                write_atomically(path, json.dumps(reads).encode(), durable=False)
