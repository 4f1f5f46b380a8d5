"""What differs between two sides, and the graph's results with only some of those differences applied."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache

from assets.framework.asset import Asset
from assets.framework.code_version import code_version, digest
from assets.framework.codec import encode
from assets.framework.graph import graph, load_graph, results_version, with_upstream
from assets.framework.results import Outcome, Results
from assets.framework.run import Run
from assets.framework.settings import ComputeSettings, Settings, SettingsSection
from assets.framework.tasks import TaskRunner
from models.shared.helper_process import map_with_helpers
from warehouse.blocks.mixing import with_new_periods, with_revisions
from warehouse.catalogue.spec import BlockSpec

DATE_CAUSE = "assumptions that follow the date"
# Counted over all mixtures. Fewer are done before another process has loaded its libraries.
_ASSETS_WORTH_SHARING = 2000


@dataclass(frozen=True)
class _RootChange:
    causes: tuple[str, ...]
    versions: dict[frozenset[str], Outcome]
    """The root with each subset of its causes applied."""


Mixture = tuple[str, frozenset[str]]
"""An asset, and the causes applied."""


@dataclass(frozen=True)
class _Mixer:
    """Works out mixtures with no need of either side's run, so that another process can."""

    roots: dict[str, _RootChange]
    old_settings: Settings
    new_sections: dict[str, SettingsSection]
    """By cause."""
    months: tuple[str, str]
    results: Results

    def __call__(self, mixtures: Sequence[Mixture]) -> dict[Mixture, dict[str, float]]:
        return {mixture: self._headlines(*mixture) for mixture in mixtures}

    def _headlines(self, asset: str, applied: frozenset[str]) -> dict[str, float]:
        changes = {name: self.roots[name] for name in _reach(asset)[0]}
        roots = {name: change.versions[applied.intersection(change.causes)] for name, change in changes.items()}
        settings = self.old_settings.replacing(*(new for cause, new in self.new_sections.items() if cause in applied))
        return Run(self.results, settings, self.months[DATE_CAUSE in applied], roots).outcome(asset).headlines


class Mixtures:
    """All mixtures draw the same random numbers and share their results, which stay out of the home."""

    def __init__(self, old: Run, new: Run, results: Results) -> None:
        self._old, self._new, self._results = old, new, results
        self._roots: dict[str, _RootChange] = {}
        self._sections = {
            f"assumptions: {name}": section
            for name, section in new.settings.sections.items()
            if section.is_assumption and section != old.settings.sections[name]
        }
        self._mixer = _Mixer(self._roots, old.settings, self._sections, (old.month, new.month), results)
        self._known: dict[Mixture, dict[str, float]] = {}

    def key(self, asset: str) -> str:
        """Of everything that any mixture of this asset depends on."""
        roots, read, _ = _reach(asset)
        sides = [
            [
                [run.outcome(root).version for root in roots],
                [run.settings.sections[s].model_dump_json() for s in read],
                run.month,
            ]
            for run in (self._old, self._new)
        ]
        return digest(asset, sides, results_version([asset]), code_version(__name__))

    def causes_reaching(self, asset: str) -> list[str]:
        roots, read, follows_date = _reach(asset)
        return [
            *(cause for root in roots for cause in self._root(root).causes),
            *(cause for cause, section in self._sections.items() if section.section in read),
            *([DATE_CAUSE] if follows_date and self._old.month != self._new.month else []),
        ]

    def work_out(self, batches: Sequence[Sequence[Mixture]]) -> Iterator[int]:
        """Ahead of `headlines`, and on all cores if there are many. It counts the batches as they are done."""
        size = sum(len(with_upstream([asset])) for batch in batches for asset, _ in batch)
        helpers = TaskRunner(self._new.settings[ComputeSettings]).helpers if size >= _ASSETS_WORTH_SHARING else 0
        # A copy for the helpers: this process adds to its own results while theirs are being sent.
        for_helpers = replace(self._mixer, results=self._results.scratch())
        with closing(map_with_helpers(self._mixer, batches, helpers, load_graph, for_helpers)) as found:
            for done, headlines in enumerate(found, start=1):
                self._known |= headlines
                yield done

    def headlines(self, asset: str, applied: frozenset[str]) -> dict[str, float]:
        """Call `causes_reaching` for the asset first."""
        if (asset, applied) not in self._known:
            self._known |= self._mixer([(asset, applied)])
        return self._known[asset, applied]

    def _root(self, name: str) -> _RootChange:
        if name not in self._roots:
            self._roots[name] = self._root_change(name)
        return self._roots[name]

    def _root_change(self, name: str) -> _RootChange:
        old, new, node = self._old.outcome(name), self._new.outcome(name), graph()[name]
        label = name.replace("_", " ")

        def one_cause(cause: str) -> _RootChange:
            return _RootChange((cause,), {frozenset(): old, frozenset([cause]): new})

        if old.version == new.version:
            return _RootChange((), {frozenset(): new})
        if not isinstance(node, BlockSpec):
            return one_cause(f"{label}: run again")
        added, revised = f"{label}: new observations", f"{label}: revisions"
        if not old.version or not new.version:
            return one_cause(added if new.version else f"{label}: withdrawn")
        before, after = self._old.value(name), self._new.value(name)
        only_revised, only_added = (
            Outcome("done", version=self._results.put_value(encode(mix(before, after))))
            for mix in (with_revisions, with_new_periods)
        )
        if only_revised.version == old.version:
            return one_cause(added if node.series else f"{label}: new issue")
        if only_added.version == old.version:
            return one_cause(revised)
        subsets = {(): old, (added,): only_added, (revised,): only_revised, (added, revised): new}
        return _RootChange((added, revised), {frozenset(subset): root for subset, root in subsets.items()})


@cache
def _reach(asset: str) -> tuple[list[str], list[str], bool]:
    """The roots and the settings sections above an asset, and whether anything there follows the date."""
    nodes = [graph()[name] for name in with_upstream([asset])]
    assets = [node for node in nodes if isinstance(node, Asset)]
    return (
        [node.name for node in nodes if not isinstance(node, Asset)],
        sorted({kind.section for node in assets for kind in node.sections.values()}),
        any(node.month_parameter for node in assets),
    )
