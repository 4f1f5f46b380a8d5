"""The refresh as a Dagster job: the graph's assets, then the report that publishes them as an edition."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.framework.dagster_assets import graph_assets
from assets.framework.graph import graph, headline_assets, inputs_of
from assets.framework.metadata import home_link, table_metadata
from assets.framework.presentation import headlines
from pipelines.editions.publish import Edition
from pipelines.editions.session import REPORT, Refresh, open_refresh, record_last_run
from pipelines.orchestration.sources import record_sources
from pipelines.studies.track_records import update_track_records
from warehouse.home import Home
from warehouse.store.connection import require_writable

UP_TO_DATE = "up_to_date"
# An unattended run can afford to wait for a long command-line run.
UNATTENDED_WAIT_SECONDS = 900


@dg.resource(
    config_schema={
        "as_of": dg.Field(str, default_value="", description="YYYY-MM: use only what had been published by then."),
        "set": dg.Field([str], default_value=[], description="Overrides of zarisk.toml, each section.key=value."),
    },
    description="The home named by ZARISK_HOME, locked for the length of the run.",
)
def refresh_resource(context: dg.InitResourceContext) -> Iterator[Refresh]:
    config = context.resource_config
    with open_refresh(Home.locate(), config["as_of"], config["set"], wait_seconds=UNATTENDED_WAIT_SECONDS) as refresh:
        require_writable(refresh.inputs.home)
        selected = context.run.asset_selection if context.run else None
        if not selected or dg.AssetKey(REPORT) in selected:
            update_track_records(refresh)
        if context.instance:
            record_sources(context.instance, refresh.inputs)
        try:
            names = [key.to_user_string() for key in selected or ()] or [*graph(), REPORT]
            with refresh.on_all_cores([name for name in names if name in graph() or name == REPORT]):
                yield refresh
        finally:
            record_last_run(refresh.inputs.home, refresh.run)


def edition_metadata(refresh: Refresh, edition: Edition) -> dict[str, Any]:
    """Each headline is also a number of its own, which the UI plots."""
    home, found = refresh.inputs.home, headlines(refresh.run)
    rows = [{"headline": h.label, "value": f"{h.value:,.2f}", "unit": h.unit, "name": h.name} for h in found]
    return {
        "edition": edition.name,
        "data": "synthetic" if refresh.inputs.holdings.synthetic else "real",
        "report": home_link(home, edition.report),
        "Data Docs": home_link(home, edition.report.parent / "data_docs" / "index.html"),
        "headlines": table_metadata(rows),
        **{f"{h.name} ({h.unit})": h.value for h in found},
    }


def _report_asset() -> dg.AssetsDefinition:
    read = {name for node in graph().values() for name in inputs_of(node)}

    @dg.asset(
        name=REPORT,
        group_name="report",
        deps=[name for name in graph() if name not in read or name in headline_assets()],
        check_specs=[dg.AssetCheckSpec(UP_TO_DATE, asset=REPORT, description="No data, setting or code is newer.")],
        required_resource_keys={"refresh"},
        output_required=False,
    )
    def report(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult]:
        """Publishes the edition: the headlines, the HTML report, the workbook and the public views."""
        refresh: Refresh = context.resources.refresh
        refresh.say("  writing  the report")
        edition = refresh.publish()
        # The sensor mark_what_is_stale turns this check once something changes.
        is_current = dg.AssetCheckResult(passed=not refresh.inputs.as_of, severity=dg.AssetCheckSeverity.WARN)
        with refresh.materialising(REPORT):
            yield dg.MaterializeResult(
                data_version=dg.DataVersion(edition.name),
                check_results=[is_current],
                metadata=edition_metadata(refresh, edition),
            )

    return report


def refreshed_assets() -> list[dg.AssetsDefinition]:
    return [*graph_assets(), _report_asset()]


refresh_job = dg.define_asset_job(
    "refresh",
    selection=dg.AssetSelection.assets(REPORT).upstream(),
    description="Computes what is out of date, and publishes an edition.",
    executor_def=dg.in_process_executor,
)
