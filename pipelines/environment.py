"""What a process and a home need before a run."""

import atexit
import gc
import logging
import os
import sys
from pathlib import Path

from assets.framework.code_version import kernel_version
from warehouse.files import write_atomically
from warehouse.home import Home

_DAGSTER_YAML = """\
telemetry:
  enabled: false
nux:
  enabled: false
# The warehouse takes one run at a time, so the daemon queues the rest.
concurrency:
  runs:
    max_concurrent_runs: 1
"""


def prepare_process() -> None:
    """Call before importing numba, Dagster or Great Expectations."""
    # By default the collector walks the libraries' million objects again and again, and finds next to nothing.
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    os.environ.setdefault("NUMBA_CACHE_DIR", str(_user_cache() / "zarisk" / f"kernels-{kernel_version()}"))
    progress = logging.getLogger("zarisk.progress")
    if not progress.handlers:
        progress.addHandler(logging.StreamHandler())
        progress.setLevel(logging.INFO)
        progress.propagate = False


def prepare_home(home: Home) -> None:
    home.inbox.mkdir(parents=True, exist_ok=True)
    if not (home.dagster / "dagster.yaml").exists():
        write_atomically(home.dagster / "dagster.yaml", _DAGSTER_YAML.encode())
    if not home.settings_file.exists():
        from pipelines.settings import write_default_settings

        write_default_settings(home)


def _user_cache() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
