"""`refresh`: works out what is out of date, runs that through Dagster, and says what happened."""

import difflib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from assets.framework.graph import graph, group_of, with_downstream, with_upstream
from assets.framework.presentation import headlines
from pipelines.editions.publish import report_path
from pipelines.editions.session import REPORT, Refresh, open_refresh, record_last_run
from pipelines.editions.settings_review import likely_fractions, reason_with_settings
from pipelines.studies.track_records import update_track_records
from warehouse.errors import InputError
from warehouse.home import Home
from warehouse.store import editions
from warehouse.store.connection import reading, require_writable


@dataclass
class Refreshed:
    edition: str | None = None
    report: str | None = None
    synthetic: bool = False
    computed: list[str] = field(default_factory=list)
    reused: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    blocked: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    """Why each asset was skipped or failed."""
    warnings: list[dict[str, str]] = field(default_factory=list)
    headlines: list[dict[str, str | float]] = field(default_factory=list)


def refresh(
    home: Home,
    as_of: str | None = None,
    select: Sequence[str] = (),
    overrides: Sequence[str] = (),
    say: Callable[[str], None] = lambda message: None,
    traceback: bool = False,
) -> Refreshed:
    """With `select`, only those assets and what they read are computed, and no edition is made unless all are."""
    names = _selection(select)
    with open_refresh(home, as_of, overrides, say) as session:
        if REPORT in names:
            update_track_records(session)
        waiting = waiting_assets(session, names)
        errors = []
        if REPORT in waiting:
            require_writable(home)
        if waiting:
            with session.on_all_cores(waiting):
                from pipelines.orchestration.execution import execute

                errors = execute(session, waiting)
        elif REPORT in names:
            session.publish()
        record_last_run(home, session.run)
        if traceback:
            for text in session.run.tracebacks.values():
                say(text)
        if session.publishing_error:
            raise session.publishing_error
        result = _summary(session, names)
        if errors and not result.failed:
            raise OSError(errors[0])
        return result


def _selection(select: Sequence[str]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for name, node in graph().items():
        groups.setdefault(f"group:{group_of(node)}", []).append(name)
    chosen: list[str] = []
    for term in (part.strip() for text in select for part in text.split(",")):
        name = term.strip("+*")
        if name == REPORT:
            return [*graph(), REPORT]
        named = [name] if name in graph() else groups.get(name) or groups.get(f"group:{name}")
        if not named:
            nearest = difflib.get_close_matches(name, [*graph(), *groups], n=1, cutoff=0)[0]
            raise InputError(f"--select: there is no asset or group {name!r}. The nearest is {nearest}.")
        chosen += with_downstream(named) if term.endswith(("+", "*")) else named
    return with_upstream(chosen) if select else [*graph(), REPORT]


def waiting_assets(session: Refresh, names: list[str]) -> list[str]:
    """The assets for Dagster to run: a step takes 0.1 s even to reuse, so those that it already shows are left out."""
    waiting = [name for name in names if name != REPORT and not session.is_shown(name)]
    if REPORT in names:
        with reading(session.inputs.home) as connection:
            last = next((name for name, _ in editions.published(connection)), "")
        is_current = not waiting and session.is_shown(REPORT) and session.edition_name == last
        waiting += [] if is_current and report_path(session.inputs.home, last).exists() else [REPORT]
    return waiting


def _summary(session: Refresh, names: list[str]) -> Refreshed:
    run, result = session.run, Refreshed(synthetic=session.inputs.holdings.synthetic)
    if fractions := " ".join(likely_fractions(run.settings)):
        result.warnings.append({"asset": "settings", "check": "per_cent", "message": fractions})
    for name in names:
        outcome = run.known(name) if name != REPORT else None
        if name == REPORT and session.edition:
            result.edition, result.report = session.edition.name, str(session.edition.report)
            (result.computed if session.edition.is_new else result.reused).append(name)
        elif outcome is None or outcome.status == "blocked":
            result.blocked.append(name)
        elif outcome.status == "done":
            (result.computed if name in run.computed else result.reused).append(name)
            result.warnings += [
                {"asset": name, "check": f.check, "message": f.message} for f in outcome.findings if not f.passed
            ]
        else:
            (result.skipped if outcome.status == "skipped" else result.failed).append(name)
            result.reasons[name] = reason_with_settings(run, name)
    selected = {
        figure for name in result.computed + result.reused if name != REPORT for figure in run.outcome(name).headlines
    }
    result.headlines = [
        {"name": h.name, "value": h.value, "unit": h.unit, "sentence": h.sentence}
        for h in headlines(run)
        if h.name in selected
    ]
    return result
