"""Checks an input block, and turns what fails into findings that say where a value came from and what to do."""

import hashlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from warehouse.blocks.assemble import Assembled
from warehouse.catalogue.spec import BlockSpec
from warehouse.overrides import REASON_TO_FILL_IN, setting_lines
from warehouse.quality.finding import PROBLEMS_SHOWN, Finding
from warehouse.quality.origins import origin_problems
from warehouse.quality.own_suites import OwnExpectation
from warehouse.quality.problem import Breach, Problem
from warehouse.quality.rules import RULES, rules_for

# An absent series or period cannot be accepted: the models would read the rest out of step.
_ACCEPTABLE = ("ranges", "unit_jumps", "identities", "renumbering")
_MOST_LINES_OFFERED = 4

Trace = Callable[..., str]
"""`provenance`, less its first two arguments."""


@dataclass(frozen=True)
class Validated:
    findings: tuple[Finding, ...]
    """One for each of the block's rules."""
    results: str
    """Each expectation's result, as JSON, for the Data Docs."""


def untraced(cells: object, **options: object) -> str:
    return ""


def validate(
    spec: BlockSpec,
    assembled: Assembled,
    month: str,
    accepted: Mapping[str, str] | None = None,
    trace: Trace = untraced,
    own: Sequence[OwnExpectation] = (),
) -> Validated:
    """`month` is the month against which freshness is judged."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    from warehouse.quality.runner import run_suite

    failed, results = run_suite(spec, assembled, own)
    said: dict[str, list[str]] = {rule: [] for rule in rules_for(spec, [one.rule for one in own])}
    for problem in (*failed, *origin_problems(spec, assembled, month)):
        standing = []
        for breach in problem.breaches:
            if reason := accepted and problem.rule in _ACCEPTABLE and accepted.get(_name(problem, breach)):
                said.setdefault("accepted", []).append(
                    f"{breach.sentence} This was accepted in zarisk.toml: “{reason}”"
                )
            else:
                standing.append(breach)
        if standing:
            sentences = said.setdefault(problem.rule, [])
            others = f" The check also fails in {len(standing) - 1} earlier period(s)." if standing[1:] else ""
            advice = _advice(problem, standing, trace) if len(sentences) < PROBLEMS_SHOWN else ""
            sentences.append(standing[-1].sentence + others + advice)
    return Validated(tuple(Finding(rule, RULES[rule][0], tuple(found)) for rule, found in said.items()), results)


def _advice(problem: Problem, standing: list[Breach], trace: Trace) -> str:
    last = standing[-1]
    # A result with warnings is reused for the same values, whichever copy of a release brought them.
    advice = trace(last.cells, corrections_only=RULES[problem.rule][0] == "warning")
    if problem.rule not in _ACCEPTABLE:
        return advice + problem.remedy
    if problem.remedy:
        return (
            f"{problem.remedy}If it is not, give your reason as the setting catalogue.accepted.{_name(problem, last)}."
        )
    if len(standing) <= _MOST_LINES_OFFERED:
        lines = [f'accepted.{_name(problem, breach)} = "{REASON_TO_FILL_IN}"' for breach in standing]
    else:
        lines = [last.limit] if last.limit else []
    return advice + (
        f" If the figures are right, add to the end of zarisk.toml:{setting_lines(lines)}" if lines else ""
    )


def _name(problem: Problem, breach: Breach) -> str:
    cell = breach.cells[0]
    place = [re.sub(r"\W", "_", cell.codes[0], flags=re.ASCII), *([f"{cell.period:%Y%m%d}"] if cell.period else [])]
    return "-".join([problem.rule, *place, hashlib.sha256(breach.measured.encode()).hexdigest()[:4]])
