"""Turns a finished run into an edition: its report, workbook, tables and rows in the public views."""

import json
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from assets.framework.asset import Asset
from assets.framework.code_version import digest, project_version
from assets.framework.data_docs import write_data_docs
from assets.framework.graph import graph, inputs_of
from assets.framework.inputs import Inputs
from assets.framework.presentation import headlines
from assets.framework.run import Run
from assets.framework.settings import RandomSettings
from models.shared.errors import ModelError
from pipelines.editions.contents import edition_report
from pipelines.studies.explain.last_quarter import baseline
from reports.painter import Painter
from warehouse.home import Home
from warehouse.months import END_OF_TIME, now
from warehouse.quality.own_suites import own_versions
from warehouse.store import editions
from warehouse.store.connection import reading, writing
from warehouse.store.editions import Manifest
from warehouse.store.holdings import source_files

_PARTIAL = ".partial"


@dataclass(frozen=True)
class Edition:
    name: str
    report: Path
    is_new: bool


def edition_name(run: Run, inputs: Inputs) -> str:
    """The same data, settings and code always give the same name."""
    keys = [run.outcome(name).key for name in graph()]
    compared = baseline(run, inputs)
    content = digest(keys, run.settings.assumptions(), inputs.as_of, compared and compared.label, project_version())
    return f"{inputs.holdings.releases[-1]}-{content[:8]}"


def report_path(home: Home, edition: str) -> Path:
    return home.reports / edition / "report.html"


def publish_edition(run: Run, inputs: Inputs, *, behind: bool = False, painter: Painter | None = None) -> Edition:
    """The views move to it in one transaction, after all its files are in place. If it goes `behind`, they stay."""
    for name in graph():
        if run.outcome(name).status in ("failed", "blocked"):
            raise ModelError(f"No edition was made, because {name} has no result: {run.outcome(name).reason}")
    home, name = inputs.home, edition_name(run, inputs)
    with reading(home) as connection:
        stored = editions.manifest(connection, name)
        published = [edition for edition, _ in editions.published(connection)]
        is_in_place = name in (published if behind else published[:1])
        manifest = stored or _manifest(name, run, inputs, source_files(connection, inputs.as_of or END_OF_TIME))
    needs_files = not stored or not report_path(home, name).exists()
    try:
        views = _write_files(run, inputs, manifest, painter) if needs_files else []
        if needs_files or not is_in_place:
            # The folder gets its name only once the warehouse is ours, so a notebook cannot leave a report orphaned.
            with writing(home) as connection:
                if not stored:
                    editions.add(connection, manifest, views)
                if not is_in_place:
                    editions.publish(connection, name, behind=behind)
                    editions.archive_list(home, connection)
                if needs_files:
                    shutil.rmtree(home.reports / name, ignore_errors=True)
                    (home.reports / _PARTIAL).rename(home.reports / name)
    finally:
        shutil.rmtree(home.reports / _PARTIAL, ignore_errors=True)
    return Edition(name, report_path(home, name), needs_files)


def asset_records(run: Run) -> dict[str, dict[str, Any]]:
    assets: dict[str, dict[str, Any]] = {}
    for asset, node in graph().items():
        outcome = run.outcome(asset)
        assets[asset] = {
            "status": outcome.status, "key": outcome.key, "version": outcome.version, "reason": outcome.reason,
            "inputs": inputs_of(node), "findings": [asdict(finding) for finding in outcome.findings],
            "reads": outcome.reads, "headlines": [figure.name for figure in getattr(node, "headlines", ())],
        }  # fmt: skip
        if isinstance(node, Asset):
            sections = [kind.section for kind in node.sections.values()]
            assets[asset] |= {"sections": sections, "module": node.compute.__module__, "code": node.code_version}
    return assets


def _manifest(name: str, run: Run, inputs: Inputs, files: list[tuple[str, str | None, str]]) -> Manifest:
    done = (node for node in graph().values() if isinstance(node, Asset) and run.outcome(node.name).status == "done")
    views = [["headlines", "headlines"], *([t.view, t.name] for asset in done for t in asset.tables if t.view)]
    return {
        "edition": name,
        "release": inputs.holdings.releases[-1],
        "as_of": inputs.as_of,
        "month": run.month,
        "checked_in": inputs.today,
        "created": now().isoformat(),
        "synthetic": inputs.holdings.synthetic,
        "seed": run.settings[RandomSettings].seed,
        "code_version": project_version()[:12],
        "settings": run.settings.assumptions(),
        "files": [dict(zip(("name", "release", "sha256"), file, strict=True)) for file in files],
        "fingerprints": inputs.holdings.fingerprints,
        "saved": inputs.holdings.saved,
        "headlines": [asdict(headline) for headline in headlines(run)],
        "assets": asset_records(run),
        "expectations": own_versions(inputs.own_expectations),
        "views": views,
    }


def _write_files(
    run: Run, inputs: Inputs, manifest: Manifest, painter: Painter | None
) -> list[tuple[str, pd.DataFrame]]:
    """Returns the rows for the public views."""
    from reports.publish import write_pack

    partial = inputs.home.reports / _PARTIAL
    shutil.rmtree(partial, ignore_errors=True)
    (partial / "tables").mkdir(parents=True)
    report, views = edition_report(run, inputs, manifest)
    for table in report.tables:
        rows = table.frame.assign(data="synthetic") if manifest["synthetic"] else table.frame.copy(deep=False)
        rows.attrs = {"description": table.description, "units": table.units, "edition": manifest["edition"]}
        rows.to_parquet(partial / "tables" / f"{table.name}.parquet", index=False)
    (partial / "manifest.json").write_text(json.dumps(manifest, indent=1), encoding="utf-8")
    write_data_docs(run, inputs, manifest["edition"], partial / "data_docs")
    write_pack(report, partial, inputs.home.results / "charts", painter.finish if painter else lambda: None)
    return views
