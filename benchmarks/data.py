"""Where benchmarks find real data."""

import os
from pathlib import Path


class NoData(Exception):
    """The benchmark is reported as skipped, with this reason."""


def real_data() -> Path:
    folder = Path(os.environ.get("ZARISK_BENCHMARK_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
    if not folder.is_dir():
        raise NoData("needs real data: pass --data DIR")
    return folder


def scratch_folder() -> Path:
    """For what is slow to set up. The benchmarks of one run share it."""
    return Path(os.environ["ZARISK_BENCHMARK_SCRATCH"])
