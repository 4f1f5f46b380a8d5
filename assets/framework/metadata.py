"""What the Dagster UI shows of an asset: its columns and units, the series behind it, and a preview of its result."""

import base64
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import dagster as dg
import pandas as pd

from assets.framework.asset import Asset
from assets.framework.graph import Node, with_upstream
from assets.framework.inputs import Inputs
from assets.framework.lineage import Source, merged, sources
from assets.framework.presentation import shown
from assets.framework.results import Outcome
from assets.framework.run import Run
from reports.parts import Chart
from warehouse import catalogue
from warehouse.catalogue.spec import BlockSpec, Family
from warehouse.home import Home
from warehouse.store.revisions import Revised

_PREVIEW_ROWS = 8


def definition_metadata(node: Node) -> dict[str, Any]:
    if isinstance(node, BlockSpec):
        columns = [
            dg.TableColumn(s.name, s.frequency, f"{s.description}. Unit: {s.unit}. Source: {', '.join(s.codes)}.")
            for s in node.series
        ] + [
            dg.TableColumn(f.name, f.frequency or "any", f"{f.description}. Unit: {f.unit}. Source: {f.prefix}*.")
            for f in node.families
        ]
        return {"dagster/column_schema": dg.TableSchema(columns)}
    if not isinstance(node, Asset):
        return {}
    metadata: dict[str, Any] = {"dagster/column_schema": _schema(node, {})} if node.tables else {}
    return metadata | {"settings": ", ".join(f"[{kind.section}]" for kind in node.sections.values()) or "none"}


def home_link(home: Home, path: Path) -> dg.MetadataValue:
    """`zarisk ui` serves it. It names neither the port nor the home's place, so it outlasts a change of either."""
    return dg.MetadataValue.url(f"/{path.relative_to(home.root).as_posix()}")


def table_metadata(rows: Sequence[Mapping[str, Any]]) -> dg.MetadataValue:
    def cell(value: Any) -> str:
        return f"{value:,.5g}" if isinstance(value, float) else str(value)

    schema = dg.TableSchema([dg.TableColumn(str(name)) for name in (rows[0] if rows else ["none"])])
    records = [dg.TableRecord({str(name): cell(value) for name, value in row.items()}) for row in rows]
    return dg.MetadataValue.table(records, schema)


def revisions_metadata(revised: Sequence[Revised]) -> dict[str, Any]:
    """In the publisher's unit."""
    rows = [
        {
            "series": one.series, "period": one.period, "old": f"{one.old:,.10g}", "new": f"{one.new:,.10g}",
            "size": f"{one.size_pct:,.1f}%", "periods revised": one.periods,
            "description": declared.description if (declared := catalogue.declaration(one.series)) else "",
            "file": one.file,
        }
        for one in revised[:_PREVIEW_ROWS]
    ]  # fmt: skip
    return {"largest revisions": table_metadata(rows)} if rows else {}


def block_revisions(inputs: Inputs, block: str) -> dict[str, Any]:
    return revisions_metadata(inputs.revisions(block))


def result_metadata(
    node: Node, outcome: Outcome, run: Run, inputs: Inputs, svg: Callable[[Chart], bytes]
) -> dict[str, Any]:
    if outcome.status != "done":
        return {"status": outcome.status, "reason": outcome.reason}
    metadata: dict[str, Any] = {"status": "computed" if node.name in run.computed else "reused", "key": outcome.key}
    if isinstance(node, BlockSpec):
        metadata |= block_revisions(inputs, node.name)
    if outcome.ages:
        ages = pd.DataFrame(outcome.ages)[["code", "series", "last_period", "age_months", "stale"]]
        metadata["preview"] = dg.MetadataValue.md(_markdown(ages))
    elif isinstance(node, Asset):
        result = run.value(node.name)
        metadata |= {f"{figure.name} ({figure.unit})": outcome.headlines[figure.name] for figure in node.headlines}
        tables = {table.name: table.of(result) for table in node.tables}
        metadata |= _lineage(node, tables, run, inputs)
        if node.tables:
            rows = tables[node.tables[0].name]
            metadata["dagster/column_schema"] = _schema(node, tables)
            metadata["dagster/row_count"] = len(rows)
            metadata["preview"] = dg.MetadataValue.md(_markdown(rows.tail(_PREVIEW_ROWS)))
        elif node.section_order is not None:
            opening = next((part.text for part in result.parts if hasattr(part, "text")), "")
            metadata["preview"] = dg.MetadataValue.text(f"{result.title}. {opening}")
        if chart := node.name in shown() and shown()[node.name].chart:
            image = base64.b64encode(svg(chart(result))).decode()
            metadata["chart"] = dg.MetadataValue.md(f"![{node.name}](data:image/svg+xml;base64,{image})")
    return metadata


def _lineage(asset: Asset, tables: dict[str, pd.DataFrame], run: Run, inputs: Inputs) -> dict[str, Any]:
    """Reads are seen for an asset as a whole, so each of its columns of figures is given all of them."""
    outcomes = {name: outcome for name in with_upstream([asset.name]) if (outcome := run.known(name))}

    def is_held(one: Source) -> bool:
        held = inputs.held(one.block)
        return any(map(one.holds, held)) if isinstance(one.declared, Family) else not held.keys().isdisjoint(one.codes)

    def read_by(*names: str) -> list[Source]:
        reads = merged(outcomes[name].reads for name in names)
        found = (one for block, read in reads.items() for one in sources(inputs.blocks[block], read))
        return [one for one in found if one.declared.name in outcomes[one.block].columns and is_held(one)]

    direct, behind = read_by(asset.name), read_by(*outcomes)
    rows = [
        {
            "code": one.codes[0],
            "series": one.declared.description,
            "block": one.block,
            "read": "here" if one in direct else "upstream",
        }
        for one in behind
    ]
    metadata: dict[str, Any] = {"series behind it": dg.MetadataValue.md(_markdown(pd.DataFrame(rows)))} if rows else {}
    columns = [dg.TableColumnDep(dg.AssetKey(one.block), one.declared.name) for one in direct]
    names = [column.name for column in _schema(asset, tables).columns if column.type.startswith("float")]
    if names and columns:
        metadata["dagster/column_lineage"] = dg.TableColumnLineage(dict.fromkeys(names, columns))
    return metadata


def _schema(asset: Asset, tables: dict[str, pd.DataFrame]) -> dg.TableSchema:
    """Types are known only once there is a result."""
    return dg.TableSchema(
        [
            dg.TableColumn(
                f"{table.name}.{column}" if asset.tables[1:] else column,
                str(tables[table.name][column].dtype) if tables else "?",
                unit,
            )
            for table in asset.tables
            for column, unit in table.columns.items()
        ]
    )


def _markdown(rows: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        if isinstance(value, pd.Timestamp):
            return f"{value:%Y-%m-%d}"
        return f"{value:,.5g}" if isinstance(value, float) else re.sub(r"([\\`*_\[\]<>|!])", r"\\\1", str(value))

    lines = [map(cell, rows.columns), ["---"] * rows.shape[1], *(map(cell, row) for row in rows.to_numpy(object))]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
