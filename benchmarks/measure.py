"""How a benchmark is declared and timed."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Benchmark:
    name: str
    target: float
    """The least acceptable ratio. 'At most 3 times as long as the peer' is 1/3."""
    run: Callable[[], tuple[float, float]]
    """Our seconds and the peer's, for the same work. Each benchmark has a process to itself."""
    peer: str
    memory_limit_mb: float | None = None


def benchmark(
    *, target: float, peer: str, memory_limit_mb: float | None = None
) -> Callable[[Callable[[], tuple[float, float]]], Benchmark]:
    return lambda run: Benchmark(run.__name__, target, run, peer, memory_limit_mb)


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs; with more than one, compiling and cold caches drop out."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def run_python(*arguments: object) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def run_zarisk(*arguments: object) -> None:
    run_python("-m", "pipelines", *arguments)
