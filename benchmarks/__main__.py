"""`python -m benchmarks [NAME…] [--json] [--data DIR]`: each benchmark beside its peer, one after another."""

import argparse
import json
import os
import subprocess
import sys
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.data import NoData
from benchmarks.measure import Benchmark
from pipelines.commands.common import print_json, print_table, say
from pipelines.environment import prepare_process
from warehouse.discovery import modules_of


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help="run only benchmarks whose names contain one of these")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--data", help="the folder of real data")
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    prepare_process()
    if options.data:
        os.environ["ZARISK_BENCHMARK_DATA"] = os.path.abspath(options.data)
    if options.child:
        module, name = options.child
        print(json.dumps(_measure(getattr(__import__(module, fromlist=[name]), name))))
        return
    found = [b for module in modules_of("benchmarks") for b in vars(module).values() if isinstance(b, Benchmark)]
    chosen = [b for b in found if not options.names or any(name in b.name for name in options.names)]
    with TemporaryDirectory() as folder:
        os.environ["ZARISK_BENCHMARK_SCRATCH"] = folder
        rows = [_in_own_process(b) for b in chosen]
    if options.json:
        print_json(rows)
    else:
        header = ["name", "ratio", "target", "peak_mb", "seconds", "peer_seconds", "ok", "peer", "note"]
        print_table(header, ([row.get(key) for key in header] for row in rows))
    sys.exit(any(row["ok"] is False for row in rows))


def _in_own_process(benchmark: Benchmark) -> dict[str, Any]:
    say(f"Running {benchmark.name}")
    command = [sys.executable, "-m", "benchmarks", "--child", benchmark.run.__module__, benchmark.name]
    child = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    row = {"name": benchmark.name, "ratio": None, "target": benchmark.target, "peak_mb": None, "peer": benchmark.peer}
    return row | ({"ok": False, "note": "failed"} if child.returncode else json.loads(child.stdout.splitlines()[-1]))


def _measure(benchmark: Benchmark) -> dict[str, Any]:
    try:
        ours, peer = benchmark.run()
    except NoData as reason:
        return {"ok": None, "note": str(reason)}
    peak_mb, limit = _peak_mb(), benchmark.memory_limit_mb
    ok = peer / ours >= benchmark.target and (limit is None or peak_mb <= limit)
    note = f"memory limit {limit:g} MB" if limit else ""
    return {"ratio": peer / ours, "peak_mb": peak_mb, "seconds": ours, "peer_seconds": peer, "ok": ok, "note": note}


def _peak_mb() -> int:
    """Of this process or the largest that it started, the peer's work included."""
    if sys.platform == "win32":
        import psutil

        return round(psutil.Process().memory_info().peak_wset / 2**20)
    import resource

    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10))


if __name__ == "__main__":
    main()
