"""`explain` and the backtests on all the real releases: beside version 1, and on one Dask worker and two."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.data import NoData, real_data, scratch_folder
from benchmarks.measure import benchmark, best_seconds

_VERSION_1 = "f96cd4d"
_PEER = f"commit {_VERSION_1}"
_CHECKOUT = Path(__file__).resolve().parents[1]
_MONTHS = ("2021-06", "2021-12")
_HEADLINES_OF_VERSION_1 = (
    "gfecra_balance gfecra_buffer distributable_surplus safe_distribution equity_buffer years_to_depletion debt_to_gdp "
    "debt_median growth_at_risk inflation_at_risk fx_at_risk net_iip net_iip_published ccyb_guide"
)


def _zarisk(code: Path, home: Path, *arguments: object) -> None:
    command = [sys.executable, "-m", "pipelines", *map(str, arguments), "--home", str(home)]
    subprocess.run(command, check=True, capture_output=True, cwd=code, env={**os.environ, "PYTHONPATH": str(code)})


def _version_1() -> Path:
    code, packed = scratch_folder() / _VERSION_1, scratch_folder() / "version 1.zip"
    if not code.exists():
        try:
            subprocess.run(["git", "archive", "-o", packed, _VERSION_1], check=True, capture_output=True, cwd=_CHECKOUT)
        except (OSError, subprocess.CalledProcessError):
            raise NoData(f"needs git, and a clone that has commit {_VERSION_1}") from None
        with zipfile.ZipFile(packed) as archive:
            archive.extractall(code)
    return code


def _home(code: Path) -> Path:
    """With no results, and with the kernels of that code compiled."""
    home = scratch_folder() / f"home of {code.name}"
    if not home.exists():
        folders = ("bulletin/releases", "market", "forecasts", "banks", "crises")
        _zarisk(code, home, "ingest", *(real_data() / name for name in folders))
        _seconds(code, "explain", _MONTHS[0], _MONTHS[0])
    return home


def _seconds(code: Path, *arguments: str) -> float:
    with TemporaryDirectory() as folder:
        home = shutil.copytree(_home(code), Path(folder, "home"))
        return best_seconds(lambda: _zarisk(code, home, *arguments), repeats=1)


def _beside_version_1(*arguments: str) -> tuple[float, float]:
    versions = _CHECKOUT, _version_1()
    for code in versions:
        _home(code)
    return _seconds(versions[0], *arguments), _seconds(versions[1], *arguments)


@benchmark(target=2, peer=_PEER)
def explain() -> tuple[float, float]:
    return _beside_version_1("explain", *_MONTHS, *(f"--headline={name}" for name in _HEADLINES_OF_VERSION_1.split()))


@benchmark(target=2, peer=_PEER)
def at_risk_backtest() -> tuple[float, float]:
    return _beside_version_1("backtest", "at_risk")


@benchmark(target=2, peer=_PEER)
def debt_backtest() -> tuple[float, float]:
    return _beside_version_1("backtest", "debt")


@benchmark(target=2, peer=_PEER)
def position_backtest() -> tuple[float, float]:
    return _beside_version_1("backtest", "position")


@benchmark(target=1.5, peer="one Dask worker")
def backtests_on_two_workers() -> tuple[float, float]:
    """The whole command, for all the models. Each worker has one core, and is up before the clock starts."""
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise NoData("needs the dask extra") from None
    from assets.framework.past_release import load_libraries

    def seconds_on(workers: int) -> float:
        options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "env": {"NUMBA_NUM_THREADS": "1"}}
        with LocalCluster(n_workers=workers, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
            client.run(load_libraries)
            return _seconds(_CHECKOUT, "backtest", f"--set=compute.scheduler={cluster.scheduler_address}")

    _home(_CHECKOUT)
    return seconds_on(2), seconds_on(1)
