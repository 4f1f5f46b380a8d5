"""A refresh in progress: the home's lock, its settings and one run."""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import cached_property

from assets.framework.code_version import digest
from assets.framework.graph import graph, headline_assets, inputs_of, slow_assets
from assets.framework.inputs import Inputs
from assets.framework.results import Outcome, Results
from assets.framework.run import Run
from assets.framework.settings import ComputeSettings
from assets.framework.tasks import TaskRunner
from pipelines.editions.ahead import Ahead
from pipelines.editions.materialised import Materialised
from pipelines.editions.publish import Edition, edition_name, publish_edition
from pipelines.environment import prepare_home
from pipelines.settings import load_settings
from pipelines.studies.explain.last_quarter import baseline
from reports.charts import preview_svg
from reports.painter import Painter
from reports.parts import Chart
from warehouse.errors import InputError
from warehouse.files import write_atomically
from warehouse.home import Home
from warehouse.months import END_OF_TIME, parse_month, this_month
from warehouse.store.connection import reading
from warehouse.store.holdings import bulletin_releases

REPORT = "report"
# So few are done before a helper has started.
_FEW_ASSETS = 10


@dataclass
class Refresh:
    run: Run
    inputs: Inputs
    say: Callable[[str], None]
    edition: Edition | None = None
    publishing_error: Exception | None = None
    _ahead: Ahead | None = None
    _painter: Painter | None = None

    @contextmanager
    def on_all_cores(self, names: Collection[str]) -> Iterator[None]:
        """While these assets are computed, charts are drawn, and slow work is done, beside them."""
        home, has_helpers = self.inputs.home, TaskRunner(self.run.settings[ComputeSettings]).helpers > 0
        unknown = [name for name in names if name != REPORT and not self.run.known(name)]
        slow = [name for name in slow_assets() if name in unknown and len(unknown) > _FEW_ASSETS]
        earlier = baseline(self.run, self.inputs) if REPORT in names and len(unknown) > _FEW_ASSETS else None
        if earlier and all(map(earlier.run.known, headline_assets())):
            earlier = None
        with ExitStack() as stack:
            if has_helpers and (slow or earlier):
                self._ahead = stack.enter_context(
                    closing(Ahead(self.run, home.results, slow, earlier.run if earlier else None))
                )
            if REPORT in names:
                painter = Painter(
                    home.results / "charts", synthetic=self.inputs.holdings.synthetic, with_helper=has_helpers
                )
                self._painter = stack.enter_context(closing(painter))
                if len(unknown) > _FEW_ASSETS:
                    painter.warm_up()
            try:
                yield
            finally:
                self._ahead = self._painter = None

    def outcome(self, name: str) -> Outcome:
        if self._ahead:
            self._ahead.wait_for(name)
        outcome = self.run.outcome(name)
        if self._ahead:
            self._ahead.start_what_is_ready()
        if self._painter and outcome.status == "done" and getattr(graph()[name], "section_order", None) is not None:
            for part in self.run.value(name).parts:
                if isinstance(part, Chart):
                    self._painter.queue(part)
        return outcome

    def chart_svg(self, chart: Chart) -> bytes:
        return (
            self._painter.svg(chart) if self._painter else preview_svg(chart, synthetic=self.inputs.holdings.synthetic)
        )

    def progress(self, name: str, outcome: Outcome) -> None:
        verb = ("computed" if name in self.run.computed else "reused") if outcome.status == "done" else outcome.status
        self.say(f"{verb:>9}  {name}")

    def is_shown(self, name: str) -> bool:
        """Whether the UI already has this asset as it now is, with the inputs that it now has."""
        state = self._state(name)
        return bool(state) and state == self._materialised.states.get(name)

    @contextmanager
    def materialising(self, name: str) -> Iterator[None]:
        self._materialised.note(name, "")
        yield
        self._materialised.note(name, self._state(name))

    @cached_property
    def edition_name(self) -> str:
        """Asking for it computes every asset."""
        return edition_name(self.run, self.inputs)

    @cached_property
    def _materialised(self) -> Materialised:
        return Materialised(self.inputs.home)

    def _state(self, name: str) -> str:
        """Empty for an asset that is yet to be computed, or has failed."""
        outcomes = [self.run.known(one) for one in (graph() if name == REPORT else [name])]
        if not all(outcome and outcome.status in ("done", "skipped") for outcome in outcomes):
            return ""
        read = list(graph()) if name == REPORT else inputs_of(graph()[name])
        versions = [outcome.version if (outcome := self.run.known(one)) else None for one in read]
        return digest(self.edition_name if name == REPORT else self.run.outcome(name).key, versions)

    def publish(self) -> Edition:
        try:
            if self._ahead:
                self._ahead.finish()
            self.edition = publish_edition(self.run, self.inputs, painter=self._painter)
        except Exception as error:
            # Dagster swallows a step's exception; the command line still has to tell a full disk from a fault.
            self.publishing_error = error
            raise
        return self.edition


@contextmanager
def open_refresh(
    home: Home,
    as_of: str | None = None,
    overrides: Sequence[str] = (),
    say: Callable[[str], None] = lambda message: None,
    wait_seconds: float | None = None,
) -> Iterator[Refresh]:
    as_of = parse_month(as_of, "--as-of") if as_of else None
    if as_of and as_of > this_month():
        raise InputError(f"--as-of {as_of} is in the future. Leave it out to use the latest data.")
    settings = load_settings(home, overrides)
    if not home.database.exists():
        raise _no_bulletin(home, as_of)
    with home.lock(wait_seconds):
        inputs = Inputs(home, as_of, settings)
        if not inputs.holdings.releases:
            raise _no_bulletin(home, as_of)
        prepare_home(home)
        run = Run(Results(home.results), settings, inputs.edition_month, inputs)
        yield Refresh(run, inputs, say)


def record_last_run(home: Home, run: Run) -> None:
    """For `status`, which shows the checks even of a run that made no edition."""
    outcomes = {name: outcome for name in graph() if (outcome := run.known(name))}
    checks = [
        {"asset": name, "check": f.check, "severity": f.severity, "passed": f.passed, "message": f.message}
        for name, outcome in outcomes.items()
        for f in outcome.findings
    ]
    failed = {name: outcome.reason for name, outcome in outcomes.items() if outcome.status == "failed"}
    write_atomically(home.last_run_file, json.dumps({"checks": checks, "failed": failed}).encode(), durable=False)


def _no_bulletin(home: Home, as_of: str | None) -> InputError:
    with reading(home) as connection:
        held = bulletin_releases(connection, END_OF_TIME)
    if held:
        return InputError(f"No Quarterly Bulletin held had been published by {as_of}. The earliest is {held[0]}.")
    return InputError(
        f"{home.root} holds no Quarterly Bulletin. To get data, run `zarisk download`, or `zarisk ingest PATH` on "
        "SARB's workbooks (add --vintage YYYY-MM if their names do not give the release). `zarisk demo` needs no data."
    )
