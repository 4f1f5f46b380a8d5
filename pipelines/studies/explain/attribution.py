"""Splits the change in each headline among its causes."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from assets.framework.asset import Asset
from assets.framework.code_version import digest
from assets.framework.codec import decode, encode
from assets.framework.graph import graph, headline_assets
from assets.framework.presentation import headlines
from assets.framework.results import Outcome, Results
from assets.framework.run import Run
from assets.framework.settings import RandomSettings
from assets.operations.settings import ExplainSettings
from models.shared.errors import ModelError
from models.shared.shapley import Attribution, all_subsets, paired_orders, shapley
from pipelines.studies.explain.mixtures import Mixture, Mixtures
from pipelines.studies.explain.sides import Side
from reports.order import reading_order
from reports.parts import Headline
from warehouse import catalogue
from warehouse.blocks.mixing import Revision, revisions
from warehouse.home import Home

CODE_CAUSE = "change of code"
_REVISIONS_SHOWN = 10
# Smaller than this share of a headline is rounding in the last bits.
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Change:
    name: str
    label: str
    unit: str
    old: float
    new: float
    contributions: dict[str, float] = field(default_factory=dict)
    """Largest first; they add up to new − old."""
    standard_errors: dict[str, float] = field(default_factory=dict)
    """Only where the orders of the causes were sampled."""
    note: str = ""
    workings: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Figures that the headline is worked from, old and new."""


@dataclass(frozen=True)
class Explanation:
    old: str
    new: str
    changes: tuple[Change, ...]
    revisions: tuple[Revision, ...]
    notes: tuple[str, ...]


def explain(
    home: Home,
    old: Side,
    new: Side,
    settings: ExplainSettings,
    only: Collection[str] | None = None,
    say: Callable[[str], None] = lambda message: None,
) -> Explanation:
    """Every headline that both sides have; with `only`, the others are compared but not split."""
    before, after = _headlines(old, say), _headlines(new, say)
    shared = sorted((name for name in after if name in before), key=reading_order)
    mixtures = Mixtures(old.run, new.run, Results(home.results, keep=False))
    wanted = {name: after[name][0] for name in shared if only is None or name in only}
    batches = _batches(mixtures, wanted, settings, new.run)
    for done in mixtures.work_out(batches):
        say(f"Mixing old and new inputs: {done} of {len(batches)}")
    changes = []
    for name in shared:
        asset, headline = after[name]
        computed = before[name][1].value, headline.value
        start, end = ((side.published or {}).get(name, value) for side, value in zip((old, new), computed, strict=True))
        label, dated_then = headline.label, before[name][1].label.partition(", ")[2]
        label += f" (then {dated_then})" if label != before[name][1].label and dated_then else ""
        if name not in wanted:
            changes.append(Change(name, label, headline.unit, start, end))
            continue
        split = _split(mixtures, asset, name, settings, new.run)
        amounts = {**split.amounts, CODE_CAUSE: (computed[0] - start) + (end - computed[1])}
        least = _NEGLIGIBLE * max(abs(start), abs(end))
        amounts = {c: amounts[c] for c in sorted(amounts, key=lambda c: -abs(amounts[c])) if abs(amounts[c]) > least}
        errors = {} if split.exact else {cause: split.errors[cause] for cause in amounts if cause in split.errors}
        note = (
            "Some mixtures of old and new inputs have no result, so the split is rougher." if split.incomplete else ""
        )
        workings = _workings(asset, old.run, new.run)
        changes.append(Change(name, label, headline.unit, start, end, amounts, errors, note, workings))
    lone = [
        f"{name} exists in {(old if name in before else new).label} only."
        for name in sorted(before.keys() ^ after.keys())
    ]
    notes = (*filter(None, (old.note, new.note)), *lone)
    return Explanation(old.label, new.label, tuple(changes), _largest_revisions(old.run, new.run), notes)


def _key(mixtures: Mixtures, asset: str, name: str, settings: ExplainSettings, new: Run) -> str:
    return digest(
        mixtures.key(asset), name, settings.exact_up_to, settings.order_pairs, new.settings[RandomSettings].seed
    )


def _batches(mixtures: Mixtures, wanted: dict[str, str], settings: ExplainSettings, new: Run) -> list[list[Mixture]]:
    """The mixtures that `_split` will ask for. Those along one order of the causes share most of their work."""
    walks: dict[int, list[Mixture]] = {}
    exact = []
    unsplit = (
        asset for name, asset in wanted.items() if not new.results.outcome(_key(mixtures, asset, name, settings, new))
    )
    for asset in dict.fromkeys(unsplit):
        causes = mixtures.causes_reaching(asset)
        if len(causes) <= settings.exact_up_to:
            exact.append([(asset, subset) for subset in all_subsets(causes)])
            continue
        for number, order in enumerate(paired_orders(causes, settings.order_pairs, new.settings[RandomSettings].seed)):
            walks.setdefault(number, []).extend((asset, frozenset(order[:size])) for size in range(1, len(order)))
    return [*walks.values(), *exact]


def _split(mixtures: Mixtures, asset: str, name: str, settings: ExplainSettings, new: Run) -> Attribution:
    """Stored like any result, so that a partial re-run explains again only the headlines that it reaches."""
    seed, key = new.settings[RandomSettings].seed, _key(mixtures, asset, name, settings, new)
    if (known := new.results.outcome(key)) and (content := new.results.content(known.version)):
        return decode(content)

    def worth(applied: frozenset[str]) -> float | None:
        return mixtures.headlines(asset, applied).get(name)

    causes = mixtures.causes_reaching(asset)
    split = shapley(worth, causes, paired_orders(causes, settings.order_pairs, seed), settings.exact_up_to)
    new.results.put_outcome(Outcome("done", key, new.results.put_value(encode(split))))
    return split


def _workings(name: str, old: Run, new: Run) -> dict[str, tuple[float, float]]:
    asset = graph()[name]
    if not isinstance(asset, Asset) or asset.workings is None:
        return {}
    before, after = asset.workings(old.value(name)), asset.workings(new.value(name))
    return {label: (float(before[label]), float(value)) for label, value in after.items()}


def _headlines(side: Side, say: Callable[[str], None]) -> dict[str, tuple[str, Headline]]:
    say(f"Computing the headlines of {side.label}")
    owners: dict[str, str] = {}
    for asset in headline_assets():
        outcome = side.run.outcome(asset)
        if outcome.status in ("failed", "blocked"):
            raise ModelError(f"{side.label} has no result for {asset}: {outcome.reason}")
        owners |= dict.fromkeys(outcome.headlines, asset)
    return {headline.name: (owners[headline.name], headline) for headline in headlines(side.run)}


def _largest_revisions(old: Run, new: Run) -> tuple[Revision, ...]:
    found = []
    for name, spec in catalogue.blocks().items():
        if spec.series and all(run.outcome(name).status == "done" for run in (old, new)):
            thresholds = {series.codes[0]: series.large_revision for series in spec.series}
            # Balancing items swing by multiples of their size, so each series is judged by its own threshold.
            found += [(r.size_pct / thresholds[r.code], r) for r in revisions(old.value(name), new.value(name))]
    largest = [revision for _, revision in sorted(found, key=lambda pair: -pair[0])[:_REVISIONS_SHOWN]]
    return tuple(sorted(largest, key=lambda revision: -revision.size_pct))
