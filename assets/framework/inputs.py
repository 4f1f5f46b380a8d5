"""The roots of the graph: input blocks and saved tables, read from a home as of one month."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cached_property

from assets.framework.asset import Saved
from assets.framework.code_version import code_version, digest
from assets.framework.codec import encode
from assets.framework.reads import column_versions
from assets.framework.results import Outcome, Results
from assets.framework.settings import CatalogueSettings, Settings
from warehouse import catalogue
from warehouse.blocks.assemble import Assembled, assemble
from warehouse.catalogue.spec import BlockSpec
from warehouse.home import Home
from warehouse.months import END_OF_TIME, add_months, this_month
from warehouse.quality.origins import ages
from warehouse.quality.own_suites import OwnExpectation, own_expectations
from warehouse.quality.provenance import Cell, provenance
from warehouse.quality.validation import Trace, untraced, validate
from warehouse.store import saved
from warehouse.store.connection import reading
from warehouse.store.holdings import Holdings, read_holdings
from warehouse.store.revisions import Revised, last_revisions


class Inputs:
    """Use it under the home's lock, so that no ingest lands between two of its reads."""

    def __init__(self, home: Home, as_of: str | None, settings: Settings | None = None) -> None:
        self.home, self.as_of = home, as_of
        self._overrides = settings[CatalogueSettings] if settings else CatalogueSettings()
        self._held: dict[str, dict[str, str]] = {}
        self._revisions: dict[str, list[Revised]] = {}

    @cached_property
    def holdings(self) -> Holdings:
        with reading(self.home) as connection:
            return read_holdings(connection, self.as_of or END_OF_TIME, self._overrides.new_codes.values())

    @cached_property
    def blocks(self) -> dict[str, BlockSpec]:
        """The catalogue with the user's changes."""
        return {name: self._overrides.applied_to(block) for name, block in catalogue.blocks().items()}

    @cached_property
    def own_expectations(self) -> dict[str, list[OwnExpectation]]:
        return own_expectations(self.home, self.blocks.values())

    @cached_property
    def today(self) -> str:
        """The month against which ages are judged. The invented economy stops at its last release."""
        return self.as_of or (max(self.holdings.releases) if self.holdings.synthetic else this_month())

    @property
    def edition_month(self) -> str:
        """The as-of month, else this one. On old data it stops where the next Bulletin fell due, so that an old
        balance sheet is not projected under rules announced years later."""
        if self.as_of:
            return self.as_of
        newest = max(self.holdings.releases, default=self.today)
        return max(newest, min(self.today, add_months(newest, 2)))

    def held(self, block: str) -> dict[str, str]:
        """The fingerprint of each of the block's codes that is held."""
        if block not in self._held:
            self._held[block] = self.holdings.of_block(self.blocks[block])
        return self._held[block]

    def source_version(self, block: str) -> str:
        return digest(self.held(block))

    def revisions(self, block: str) -> list[Revised]:
        """Those of the last release or correction that revised any of the block's series, the largest first."""
        if block not in self._revisions:
            with reading(self.home) as connection:
                found = last_revisions(connection, self.held(block), self.as_of or END_OF_TIME)
            last = max((one.order for one in found), default="")
            self._revisions[block] = [one for one in found if one.order == last]
        return self._revisions[block]

    def key(self, node: BlockSpec | Saved) -> str:
        if isinstance(node, Saved):
            return digest(node.name, self.holdings.saved.get(node.name), code_version(__name__))
        node = self._overrides.applied_to(node)
        newest = self.holdings.releases[-1:] if "bulletin" in node.publishers else None
        held, accepted = self.holdings.of_block(node), self._overrides.accepted
        own = repr(self.own_expectations.get(node.name))
        return digest(node.name, held, self.today, newest, repr(node), accepted, own, code_version(__name__))

    def read(self, node: BlockSpec | Saved, results: Results) -> Outcome:
        key = self.key(node)
        if isinstance(node, Saved):
            if node.name not in self.holdings.saved:
                return Outcome("skipped", key, reason=node.when_absent)
            return Outcome(
                "done", key, results.put_value(encode(saved.load(self.home, self.holdings.saved[node.name])))
            )
        node = self._overrides.applied_to(node)
        with reading(self.home) as connection:
            assembled = assemble(connection, node, self.as_of or END_OF_TIME)
        own = self.own_expectations.get(node.name, ())
        outcome = checked_block(node, assembled, self.today, self._overrides.accepted, own, results, self._provenance)
        # A failure is not filed under its own key: its message names files by id, so it is made afresh each time.
        return replace(outcome, key=digest(key, "failed") if outcome.status == "failed" else key)

    def _provenance(self, cells: list[Cell], *, corrections_only: bool) -> str:
        if not cells:
            return ""
        with reading(self.home) as connection:
            return provenance(connection, self.as_of or END_OF_TIME, cells, corrections_only=corrections_only)


def checked_block(
    spec: BlockSpec,
    assembled: Assembled,
    month: str,
    accepted: Mapping[str, str],
    own: Sequence[OwnExpectation],
    results: Results,
    trace: Trace = untraced,
) -> Outcome:
    """The block's outcome, with no key yet."""
    block = assembled.block
    is_empty = not block.series and all(rows.empty for rows in block.families.values())
    if is_empty and not any(series.required for series in spec.series):
        advice = f": {spec.when_absent}" if spec.when_absent else ""
        return Outcome("skipped", reason=f"no data for {spec.name} is held{advice}")
    checked = validate(spec, assembled, month, accepted, trace, own)
    faults = [finding.message for finding in checked.findings if finding.blocks]
    return Outcome(
        "failed" if faults else "done",
        version=results.put_value(encode(block)),
        reason=" ".join(faults),
        findings=checked.findings,
        ages=[asdict(age) for age in ages(spec, assembled, month)],
        columns=column_versions(block),
        validation=checked.results,
    )
