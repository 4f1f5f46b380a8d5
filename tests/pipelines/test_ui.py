import signal
import subprocess
import sys

import pytest
import typer

from pipelines.commands import ui
from tests.helpers import free_port


def test_dagster_can_be_stopped_even_if_the_command_was_started_in_the_background(empty_home, monkeypatch):
    start = subprocess.Popen
    stand_in = "import signal, sys; sys.exit(signal.getsignal(signal.SIGINT) == signal.SIG_IGN)"
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: start([sys.executable, "-c", stand_in]))
    handlers = {number: signal.signal(number, signal.SIG_IGN) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with pytest.raises(typer.Exit) as ended:
            ui.command(free_port(), empty_home.root)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    assert ended.value.exit_code == 0
