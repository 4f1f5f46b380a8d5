"""The graph as Dagster assets and asset checks. Each reads the resource `refresh`, which holds one `Run`."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.framework.asset import Asset
from assets.framework.code_version import digest
from assets.framework.data_docs import kept_page
from assets.framework.graph import Node, graph, group_of, inputs_of, slow_assets, with_upstream
from assets.framework.inputs import Inputs
from assets.framework.metadata import definition_metadata, home_link, result_metadata
from assets.framework.output_checks import checks_of
from assets.framework.results import Outcome
from assets.framework.run import Run
from warehouse.catalogue.spec import BlockSpec
from warehouse.quality.finding import Finding
from warehouse.quality.rules import RULES, rules_for

_NOT_SKIPPED = "not_skipped"
_YOURS, _YOUR_WARNINGS = "your_expectations", "your_warnings"


def source_key(block: str) -> dg.AssetKey:
    return dg.AssetKey(["observations", block])


def graph_assets() -> list[dg.AssetsDefinition]:
    # What a slow asset reads goes first, and the asset itself last, so that it runs beside all the others.
    priorities = dict.fromkeys(with_upstream(slow_assets()), 1) | dict.fromkeys(slow_assets(), -1)
    return [_asset(node, priorities.get(name, 0)) for name, node in graph().items()]


def _check_specs(node: Node) -> list[dg.AssetCheckSpec]:
    declared: list[tuple[str, str, str]] = []
    if isinstance(node, BlockSpec):
        declared = [(rule, *RULES[rule]) for rule in rules_for(node)]
        declared.append((_YOURS, "error", "The expectations in the home's expectations/ hold."))
    elif isinstance(node, Asset):
        declared = [(c.name, c.severity, c.description) for c in checks_of(node)]
    declared.append((_NOT_SKIPPED, "warning", "The data that it needs are held, so it has a result."))
    return [
        dg.AssetCheckSpec(name, asset=node.name, description=description, blocking=severity == "error")
        for name, severity, description in declared
    ]


def _asset(node: Node, priority: int) -> dg.AssetsDefinition:
    spec = dg.AssetSpec(
        node.name,
        deps=[source_key(node.name)] if isinstance(node, BlockSpec) else inputs_of(node),
        description=node.description,
        group_name=group_of(node),
        code_version=node.code_version if isinstance(node, Asset) else digest(repr(node)),
        metadata=definition_metadata(node),
        skippable=True,
    )

    @dg.multi_asset(
        name=node.name,
        specs=[spec],
        check_specs=_check_specs(node),
        can_subset=True,
        op_tags={"dagster/priority": str(priority)},
        required_resource_keys={"refresh"},
    )
    def step(context: dg.AssetExecutionContext) -> Iterator[Any]:
        refresh = context.resources.refresh
        run: Run = refresh.run
        outcome = refresh.outcome(node.name)
        refresh.progress(node.name, outcome)
        if context.selected_asset_keys and (outcome.version or outcome.status == "skipped"):
            key = dg.AssetKey(node.name)
            leave_grey = not outcome.version and not context.instance.get_latest_materialization_event(key)
            # A skip is materialised too: otherwise Dagster would also skip assets that can do without this one.
            with refresh.materialising(node.name):
                yield dg.MaterializeResult(
                    asset_key=node.name,
                    data_version=dg.DataVersion(outcome.version or "skipped"),
                    metadata=result_metadata(node, outcome, run, refresh.inputs, refresh.chart_svg),
                )
                if leave_grey:
                    # The graph draws whatever is materialised in green. An asset with a history keeps it.
                    context.instance.wipe_assets([key])
        selected = {key.name for key in context.selected_asset_check_keys}
        yield from _check_results(node.name, outcome, refresh.inputs, selected)
        if outcome.status in ("failed", "blocked"):
            details = {"traceback": run.tracebacks[node.name]} if node.name in run.tracebacks else {}
            raise dg.Failure(outcome.reason, metadata=details, allow_retries=False)

    return step


def _check_results(asset: str, outcome: Outcome, inputs: Inputs, selected: set[str]) -> Iterator[dg.AssetCheckResult]:
    findings = {finding.check: finding for finding in outcome.findings}
    docs = {"Data Docs": home_link(inputs.home, kept_page(inputs, asset, outcome))} if outcome.validation else {}
    if outcome.validation:
        failed = [findings[rule] for rule in (_YOURS, _YOUR_WARNINGS) if rule in findings and not findings[rule].passed]
        problems = tuple(problem for finding in failed for problem in finding.problems)
        findings[_YOURS] = Finding(_YOURS, failed[0].severity if failed else "error", problems)
    if outcome.status in ("done", "skipped"):
        reasons = (f"Skipped: {outcome.reason}",) if outcome.status == "skipped" else ()
        findings[_NOT_SKIPPED] = Finding(_NOT_SKIPPED, "warning", reasons)
    for finding in (finding for name, finding in findings.items() if name in selected):
        yield dg.AssetCheckResult(
            asset_key=asset,
            check_name=finding.check,
            passed=finding.passed,
            severity=dg.AssetCheckSeverity.ERROR if finding.severity == "error" else dg.AssetCheckSeverity.WARN,
            description=finding.message or None,
            metadata={"problems": len(finding.problems), **docs},
        )
